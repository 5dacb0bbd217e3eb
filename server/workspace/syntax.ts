import { ts } from 'ts-morph';
import { groupBy } from '../model/group-by';
import type { Point, Span } from '../model/source';

export function spanOf(node: ts.Node): Span {
  const source = node.getSourceFile();
  return spanBetween(source, node.getStart(source), node.end);
}

export function spanBetween(source: ts.SourceFile, start: number, end: number): Span {
  return { file: source.fileName, start: pointAt(source, start), end: pointAt(source, end) };
}

function pointAt(source: ts.SourceFile, offset: number): Point {
  const { line, character } = source.getLineAndCharacterOfPosition(offset);
  return { line: line + 1, column: character + 1 };
}

/** A point past the end of its line, or of the file, is moved back to that end. */
export function offsetOf(source: ts.SourceFile, point: Point): number {
  const starts = source.getLineStarts();
  const start = starts[point.line - 1] ?? source.text.length;
  return Math.min(start + point.column - 1, (starts[point.line] ?? source.text.length + 1) - 1);
}

/** The innermost node at an offset. A cursor just past a node still counts. */
export function nodeAt(source: ts.SourceFile, offset: number): ts.Node {
  for (let node: ts.Node = source; ;) {
    let inner: ts.Node | undefined;
    node.forEachChild((child) => {
      if (child.pos <= offset && offset <= child.end && child.getStart(source) <= offset) {
        inner = child;
      }
    });
    if (!inner) return node;
    node = inner;
  }
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return (
    outer.pos <= inner.pos &&
    inner.end <= outer.end &&
    outer.getSourceFile() === inner.getSourceFile()
  );
}

/** The nodes below `root` that pass the test, in source order. */
export function descendants<Found extends ts.Node>(
  root: ts.Node,
  test: (node: ts.Node) => node is Found,
): Found[] {
  const found: Found[] = [];
  // A long chain of calls or `+` is as deep as it is long, which recursion would not survive.
  const pending = [root];
  const children: ts.Node[] = [];
  const collect = (child: ts.Node): void => void children.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node !== root && test(node)) found.push(node);
    ts.forEachChild(node, collect);
    for (let child = children.pop(); child; child = children.pop()) pending.push(child);
  }
  return found;
}

/** Keeps a function's result for as long as the node lives, which is until its file is edited. */
export function perNode<Node extends ts.Node, Result>(
  compute: (node: Node) => Result,
): (node: Node) => Result {
  const results = new WeakMap<Node, Result>();
  return (node) => {
    let result = results.get(node);
    if (result === undefined && !results.has(node)) results.set(node, (result = compute(node)));
    return result as Result;
  };
}

export const identifiersIn = perNode(
  (node): ReadonlySet<string> =>
    new Set(descendants(node, ts.isIdentifier).map(({ text }) => text)),
);

/** Looks through what changes no value: parentheses, `!`, `as`, `satisfies` and `await`. */
export function unwrap(expression: ts.Expression): ts.Expression {
  return isWrapper(expression) ? unwrap(expression.expression) : expression;
}

export function isWrapper(node: ts.Node): node is ts.Expression & { expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isAwaitExpression(node)
  );
}

/** The `a` of `a.b().c[0]`. */
export function chainStart(expression: ts.Expression): ts.Expression {
  for (let node = unwrap(expression); ; node = unwrap(node.expression)) {
    if (!isAccess(node) && !ts.isCallExpression(node)) return node;
  }
}

export function isAccess(
  node: ts.Node,
): node is ts.PropertyAccessExpression | ts.ElementAccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** Whether a member is read in order to call it. */
export function isCalled(access: ts.Node): boolean {
  const { parent } = outermostWrapper(access);
  return ts.isCallExpression(parent) && unwrap(parent.expression) === access;
}

export type TextPiece = ts.StringLiteralLike | ts.TemplateLiteralToken;

export function isText(node: ts.Node): node is TextPiece {
  return ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node);
}

export type Invocation = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;

/** The name in `name(…)`, `a.name(…)`, `new Name(…)` or a tagged template. */
export function calleeName(call: Invocation): ts.MemberName | undefined {
  const callee = unwrap(ts.isTaggedTemplateExpression(call) ? call.tag : call.expression);
  if (ts.isPropertyAccessExpression(callee)) return callee.name;
  return ts.isIdentifier(callee) ? callee : undefined;
}

/** A declared name, unless it is computed or a pattern. */
export function nameOf(node: ts.Node): string | undefined {
  const { name } = node as ts.NamedDeclaration;
  return name && (ts.isMemberName(name) || ts.isLiteralExpression(name)) ? name.text : undefined;
}

/** A class's members. Overloads, a getter and its setter, or a static twin share a name. */
export const membersByName = perNode(
  ({
    members,
  }: ts.ClassLikeDeclaration): ReadonlyMap<string | undefined, readonly ts.ClassElement[]> =>
    groupBy(members, nameOf),
);

export function hasModifier(node: ts.Node, kind: ts.ModifierSyntaxKind): boolean {
  return (node as ts.HasModifiers).modifiers?.some((modifier) => modifier.kind === kind) ?? false;
}

export function decoratorsOf(node: ts.Node): ts.Decorator[] {
  return (node as ts.HasDecorators & ts.HasModifiers).modifiers?.filter(ts.isDecorator) ?? [];
}

/** A node's text on one line, short enough to name it in a message. */
export const excerpt = perNode((node: ts.Node): string => {
  const text = node
    .getText()
    .slice(0, 400)
    .replace(/\s*\n\s*(?=[.?)])/g, '')
    .replace(/\s+/g, ' ');
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
});

/** The prose of the doc comment before a declaration, without its tags. */
export function docOf(node: ts.Node): string | undefined {
  const { text } = node.getSourceFile();
  if (!text.slice(node.pos, node.end).includes('/**')) return undefined;
  const comment = ts
    .getLeadingCommentRanges(text, node.pos)
    ?.map((range) => text.slice(range.pos, range.end))
    .findLast((candidate) => candidate.startsWith('/**'));
  const prose = comment
    ?.slice(3, -2)
    .replace(/\r/g, '')
    .replace(/^[ \t]*\*? ?/gm, '')
    .replace(/^@description\s*/m, '');
  return prose?.split(/^@\w/m)[0]?.trim() || undefined;
}

/** The first syntax error of a file. */
export function syntaxErrorOf(
  source: ts.SourceFile | undefined,
): { message: string; span: Span } | undefined {
  if (!source) return undefined;
  // The parser leaves its diagnostics here, and the public way to them needs a whole Program.
  const { parseDiagnostics } = source as { parseDiagnostics?: ts.DiagnosticWithLocation[] };
  const first = parseDiagnostics?.[0];
  return (
    first && {
      message: ts.flattenDiagnosticMessageText(first.messageText, ' '),
      span: spanBetween(source, first.start, first.start + first.length),
    }
  );
}

/** The node with the parentheses, assertions and `await` around it. */
export function outermostWrapper(node: ts.Node): ts.Node {
  return node.parent && isWrapper(node.parent) ? outermostWrapper(node.parent) : node;
}

export function isAssignment(kind: ts.SyntaxKind): boolean {
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

/** The `b` of `a.b` or `{ b: 1 }`, which is no variable. */
export function isMemberName(name: ts.Identifier): boolean {
  const { parent } = name;
  return (
    (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) &&
    parent.name === name
  );
}

/** The uses of a parameter or a local variable. Those of a namesake in an inner scope count too. */
export function readsOf(name: ts.Identifier): ts.Identifier[] {
  const scope = ts.findAncestor(name, (node) => ts.isBlock(node) || ts.isFunctionLike(node));
  return (scope ? descendants(scope, ts.isIdentifier) : []).filter(
    (use) => use !== name && use.text === name.text && !isMemberName(use),
  );
}

/** The outermost function around a node: callbacks share its variables. */
export function homeOf(node: ts.Node): ts.Node {
  let home: ts.Node | undefined;
  for (let outer = node; !ts.isSourceFile(outer); outer = outer.parent)
    if (ts.isFunctionLike(outer)) home = outer;
  return home ?? node.getSourceFile();
}
