import { ts } from 'ts-morph';
import type { AliasFacts, QueryFacts } from '../../model/facts';
import type { Span } from '../../model/source';
import {
  descendants,
  isText,
  nodeAt,
  offsetOf,
  spanOf,
  type TextPiece,
} from '../../workspace/syntax';

/** A piece of text that a builder is given, with the aliases that mean something in it. */
export interface BuilderString {
  readonly node: TextPiece;
  readonly method: string;
  readonly aliases: readonly (AliasFacts & { readonly definition?: Span })[];
}

/** The strings among the arguments of a query's calls in one file. */
export function builderStringsOf(query: QueryFacts, source: ts.SourceFile): BuilderString[] {
  const pieces = query.calls
    .filter(
      ({ method, span }) =>
        span.file === source.fileName &&
        !/Parameters?$|^(?:query|execute|comment|values|set|find\w*)$/.test(method),
    )
    .flatMap(({ method, span }) =>
      argumentsAt(source, span)
        .flatMap(textsIn)
        .map((node) => ({ node, method })),
    );
  const aliases = [...query.aliases, ...query.otherAliases].map((alias) => {
    const introduction = pieces.find(
      ({ node, method }) =>
        node.text === alias.name && /[jJ]oin|[fF]rom$|QueryBuilder$/.test(method),
    );
    return { ...alias, definition: introduction && spanOf(introduction.node) };
  });
  return pieces.map((piece) => ({ ...piece, aliases }));
}

/** The arguments of the call whose method name is at `span`. */
export function argumentsAt(source: ts.SourceFile, span: Span): readonly ts.Expression[] {
  return (
    ts.findAncestor(nodeAt(source, offsetOf(source, span.start)), ts.isCallExpression)?.arguments ??
    []
  );
}

/** Callbacks make calls of their own, and the values of an object are parameters. */
function textsIn(node: ts.Node): TextPiece[] {
  if (isText(node)) return [node];
  if (ts.isFunctionLike(node) || ts.isNewExpression(node)) return [];
  if (ts.isObjectLiteralExpression(node))
    return node.properties.flatMap(({ name }) => (name && isText(name) ? [name] : []));
  return descendants(node, isText).filter(
    (text) => ts.findAncestor(text, (outer) => outer === node || ts.isFunctionLike(outer)) === node,
  );
}
