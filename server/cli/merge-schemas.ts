import { isDeepStrictEqual } from 'node:util';
import type { Schema, Table } from '../model/schema';

export interface ListedTable {
  readonly table: Table;
  /** The applications that have it. */
  readonly apps: Schema[];
}

/** Each table once. Two applications share one that has the same name and the same declaration. */
export function listTables(schemas: readonly Schema[]): ListedTable[] {
  const namesakes = new Map<string, ListedTable[]>();
  for (const schema of schemas) {
    for (const table of schema.tables) {
      const listed = namesakes.get(table.id) ?? [];
      const shared = listed.find((other) => isSameTable(other.table, table));
      if (shared) shared.apps.push(schema);
      else namesakes.set(table.id, [...listed, { table, apps: [schema] }]);
    }
  }
  return [...namesakes.values()].flat();
}

/**
 * Several applications as one schema, for formats in which a name stands once. Of two different
 * tables of one name the larger application's is kept, and the other is `leftOut`.
 */
export function mergeSchemas(
  largest: Schema,
  others: readonly Schema[],
): { schema: Schema; leftOut: ListedTable[] } {
  const kept = new Map<string, ListedTable>();
  const leftOut: ListedTable[] = [];
  for (const listed of listTables([largest, ...others])) {
    if (kept.has(listed.table.id)) leftOut.push(listed);
    else kept.set(listed.table.id, listed);
  }
  const tables = [...kept.values()].map(({ table }) => table);
  const entities = [largest, ...others].flatMap((app) =>
    app.entities.filter((entity) => kept.get(entity.table)?.apps[0] === app),
  );
  const definitions = [largest, ...others].flatMap((app) => app.definitions ?? []);
  return { schema: { ...largest, tables, entities, definitions }, leftOut };
}

function isSameTable(left: Table, right: Table): boolean {
  return left.span && right.span
    ? isDeepStrictEqual(left.span, right.span)
    : isDeepStrictEqual(left.columns, right.columns);
}
