import { createEnums, createIndex, createNamespaces, createView } from '../../formats/ddl';
import type { Column, Schema, Table } from '../../model/schema';
import type { SqlParser } from '../../sql/parse';
import { storedName } from '../../sql/stored-name';
import { findRelations } from '../../sql/tree';
import { RowGenerator } from './row-generator';

export type SandboxSchema = Pick<Schema, 'tables' | 'entities'>;

/** All that it takes to build one table or view. */
export interface Blueprint {
  readonly table: Table;
  readonly rows: number;
  /** The SQL for each column's value in row `n`. */
  readonly values: ReadonlyMap<Column, string>;
  /** Equal for two blueprints that build the same thing. */
  readonly fingerprint: string;
}

/** Gives the blueprints that statements need, those behind a view before the view. */
export function createPlanner(
  schema: SandboxSchema,
  parser: SqlParser,
): (statements: readonly string[]) => Blueprint[] {
  const generator = new RowGenerator(schema, parser);
  const namedIn = (sql: string): Table[] => {
    try {
      // An unqualified name may be in any schema, since a query can set the search path.
      return findRelations(parser.parse(sql)).flatMap(({ schemaname, relname }) =>
        schema.tables.filter(
          (table) =>
            storedName(table.name) === relname &&
            (!schemaname || schemaname === (table.schema ?? 'public')),
        ),
      );
    } catch {
      return [];
    }
  };
  return (statements) => {
    const visited = new Set<Table>();
    const expand = (table: Table): Blueprint[] => {
      if (visited.has(table)) return [];
      visited.add(table);
      return [...namedIn(table.view?.sql ?? '').flatMap(expand), draw(table, generator)];
    };
    return statements.flatMap(namedIn).flatMap(expand);
  };
}

function draw(table: Table, generator: RowGenerator): Blueprint {
  const isView = table.kind === 'view';
  const rows = isView ? 0 : generator.rowCount(table);
  const values = new Map(
    isView && table.view?.sql
      ? []
      : table.columns.map((column) => [column, generator.value(table, column, 'n')]),
  );
  const fingerprint = JSON.stringify([
    rows,
    [...values.values()],
    table.columns.map(({ name, sqlType, nullable, computed, virtual }) => [
      name,
      sqlType,
      nullable,
      computed,
      virtual,
    ]),
    table.indexes.map((index) => createIndex(table, index)),
    createNamespaces(table),
    createEnums(table),
    createView(table),
  ]);
  return { table, rows, values, fingerprint };
}
