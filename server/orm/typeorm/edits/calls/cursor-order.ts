import { textOf } from '../../../../checks/support/queries';
import type { ExplainedCall } from '../../../../edits/library-edits';
import type { Column, Entity } from '../../../../model/schema';
import { ownCalls } from '../../rules/support/calls';
/** A Date drops a timestamp's microseconds, and a cursor made of it would skip or repeat rows. */
const EXACT_IN_JAVASCRIPT =
  /^(uuid|text|character varying|citext|smallint|integer|bigint|numeric|date|timestamp\([0-3]\))/i;

export interface Order {
  readonly entity: Entity;
  readonly alias: string;
  /** No two rows agree on all of these. */
  readonly properties: readonly string[];
  /** Those that the code does not sort by yet. */
  readonly tieBreakers: readonly string[];
  readonly direction: string;
}

/** An order by columns of the main entity that are never NULL, all in one direction, and the same in every branch. */
export function orderOf(call: ExplainedCall): Order | undefined {
  const { facts, schema, query, branches, hasMoreBranches } = call;
  const texts = [query, ...branches.map((each) => each.query)].map(
    ({ statements }) => statements[0]?.sql ?? '',
  );
  const orders = new Set(texts.map((sql) => / ORDER BY .*?(?= LIMIT | OFFSET |$)/s.exec(sql)?.[0]));
  if (hasMoreBranches || orders.size > 1) return undefined;
  const [main] = facts.aliases;
  const entity = schema.entities.find(({ name }) => name === main?.entity);
  const table = schema.tables.find(({ id }) => id === entity?.table);
  const calls = ownCalls(facts).filter(({ method }) => /orderBy$/i.test(method));
  const isPlain = calls.every(
    ({ method, via, arguments: [, direction, nulls] }, at) =>
      (at === 0 || method === 'addOrderBy') &&
      !via[0] &&
      !nulls &&
      (!direction || textOf(direction)),
  );
  const [direction, ...others] = new Set(calls.map((call) => textOf(call.arguments[1]) ?? 'ASC'));
  if (!main || !entity || !table || !isPlain || !direction || others.length > 0) return undefined;

  const sorted = calls.map((call) =>
    table.columns.find(({ property }) => `${main.name}.${property}` === textOf(call.arguments[0])),
  );
  const isFixed = (name: string): boolean =>
    sorted.some((each) => each?.name === name) ||
    texts.every((sql) => pins(sql, `"${main.name}"."${name}"`));
  const isUnique = table.indexes.some(
    ({ unique, where, columns }) => unique && !where && columns[0] && columns.every(isFixed),
  );
  const added = isUnique
    ? []
    : table.columns.filter((each) => each.primary && !sorted.includes(each));
  const isCursor = (column: Column | undefined): column is Column & { property: string } =>
    !!column &&
    !column.nullable &&
    !column.array &&
    EXACT_IN_JAVASCRIPT.test(column.sqlType) &&
    entity.fields.some(({ property, selected }) => selected && property === column.property) &&
    !entity.relations.some(({ property }) => property === column.property) &&
    /^\w+$/.test(column.property ?? '');
  const columns = [...sorted, ...added];
  if (!columns.every(isCursor) || (!isUnique && added.length === 0)) return undefined;
  const properties = columns.map(({ property }) => property);
  return {
    entity,
    alias: main.name,
    properties,
    tieBreakers: properties.slice(sorted.length),
    direction,
  };
}

/** Whether a WHERE of plain conjuncts sets a column equal to a parameter. */
function pins(sql: string, column: string): boolean {
  const [, where, ...more] = sql.split(' WHERE ');
  if (!where || more.length > 0 || /\b(OR|NOT|CASE)\b/i.test(where)) return false;
  return where
    .split(' AND ')
    .some((each) => each.replace(/^[( ]+/, '').startsWith(`${column} = $`));
}
