import { createEnums, createIndex, createNamespaces, createView } from '../../formats/ddl';
import type { Column, Definition, Schema, Table } from '../../model/schema';
import { mentions } from '../../sql/mentions';
import type { SqlParser } from '../../sql/parse';
import { storedName } from '../../sql/stored-name';
import { findRelations } from '../../sql/tree';
import { RowGenerator } from './row-generator';

export type SandboxSchema = Pick<Schema, 'tables' | 'entities' | 'definitions'>;

export type Blueprint = TableBlueprint | DefinitionBlueprint;

/** A function, type or sequence that a migration makes. */
export interface DefinitionBlueprint {
  /** Its SQL, since overloads share a name. */
  readonly id: string;
  readonly definition: Definition;
  readonly fingerprint: string;
}

/** All that it takes to build one table or view. */
export interface TableBlueprint {
  readonly id: string;
  readonly table: Table;
  readonly rows: number;
  /** The SQL for each column's value in row `n`. */
  readonly values: ReadonlyMap<Column, string>;
  /** Equal for two blueprints that build the same thing. */
  readonly fingerprint: string;
}

/** Gives the blueprints that statements need, each after those that it needs itself. */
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
    const visited = new Set<Table | Definition>();
    const neededBy = (sql: string): Blueprint[] => [
      ...namedIn(sql).flatMap(expand),
      ...definedIn(sql),
    ];
    const definedIn = (sql: string): Blueprint[] =>
      (schema.definitions ?? []).flatMap((definition) => {
        const { name, uses, sql: text } = definition;
        if (visited.has(definition) || !isBuildable(definition) || !mentions(sql, name)) return [];
        visited.add(definition);
        const used = schema.tables.filter(({ id }) => uses.includes(id));
        return [
          ...used.flatMap(expand),
          ...definedIn(text),
          { id: text, definition, fingerprint: text },
        ];
      });
    const expand = (table: Table): Blueprint[] => {
      if (visited.has(table)) return [];
      visited.add(table);
      const parts = [
        ...table.columns.flatMap(({ sqlType, computed = '' }) => [sqlType, computed]),
        ...table.indexes.flatMap(({ expressions = [], where = '' }) => [...expressions, where]),
      ];
      return [
        ...neededBy(table.view?.sql ?? ''),
        ...definedIn(parts.join(' ')),
        draw(table, generator),
      ];
    };
    return statements.flatMap(neededBy);
  };
}

/** The sandbox has its own extensions, and a function in C would run outside of SQL's bounds. */
function isBuildable({ kind, language = 'sql' }: Definition): boolean {
  return kind !== 'extension' && /^(?:plpg)?sql$/.test(language);
}

function draw(table: Table, generator: RowGenerator): TableBlueprint {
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
    table.partitioning,
    table.doubt,
  ]);
  return { id: table.id, table, rows, values, fingerprint };
}
