import type { ts } from 'ts-morph';
import type { QueryFacts } from '../../model/facts';
import type { Completion } from '../../model/reference';
import type { Schema } from '../../model/schema';
import type { Span } from '../../model/source';
import { spanBetween } from '../../workspace/syntax';
import { builderStringsOf, type BuilderString } from './builder-strings';

/** Aliases, and after `alias.` its relations and columns, inside a builder's string. */
export function completionsInQuery(
  query: QueryFacts,
  schema: Schema,
  source: ts.SourceFile,
  offset: number,
): Completion[] | undefined {
  const text = builderStringsOf(query, source).find(
    ({ node }) => node.getStart() < offset && offset < node.end,
  );
  if (!text) return undefined;

  const [, isParameter, alias, typed = ''] =
    /(:\.*)?(?:([\w$]+)\.)?([\w$.]*)$/.exec(source.text.slice(text.node.getStart() + 1, offset)) ??
    [];
  const rest = /^[\w$]*/.exec(source.text.slice(offset, text.node.end))?.[0] ?? '';
  const span = spanBetween(source, offset - typed.length, offset + rest.length);
  if (isParameter) return [];
  return alias === undefined ? aliasesIn(text, span) : membersOf(schema, text, alias, span);
}

function aliasesIn({ aliases }: BuilderString, span: Span): Completion[] {
  const named = new Map(
    aliases.flatMap(({ name, entity }) => (entity ? [[name, entity] as const] : [])),
  );
  return [...named].map(([label, detail]) => ({ label, kind: 'alias', detail, span }));
}

function membersOf(
  schema: Schema,
  { aliases, method, node }: BuilderString,
  alias: string,
  span: Span,
): Completion[] {
  const entity = schema.entities.find(
    ({ name }) => name === aliases.find((candidate) => candidate.name === alias)?.entity,
  );
  const table = schema.tables.find(({ id }) => id === entity?.table);
  const relations = (entity?.relations ?? []).map(({ property, kind, target }): Completion => ({
    label: property,
    kind: 'relation',
    detail: `${kind} ${target}`,
    span,
  }));
  const columns = (entity?.fields ?? []).map(({ property, column }): Completion => {
    return {
      label: property,
      kind: 'column',
      detail: table?.columns.find(({ name }) => name === column)?.sqlType ?? '',
      span,
    };
  });
  const isJoinTarget = /[jJ]oin(?:AndSelect)?$/.test(method) && /^[\w$]+\.[\w$.]*$/.test(node.text);
  return isJoinTarget ? relations : [...columns, ...relations];
}
