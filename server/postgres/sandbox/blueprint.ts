import { memoize } from 'es-toolkit';
import { createEnums, createIndex, createNamespaces, createView } from '../../formats/ddl';
import type { TableSize } from '../../model/plan';
import type { Column, Definition, Table } from '../../model/schema';
import type { TableStatistics } from '../../model/snapshot';
import { mentions } from '../../sql/mentions';
import type { SqlParser } from '../../sql/parse';
import { storedName } from '../../sql/stored-name';
import { findRelations } from '../../sql/tree';
import { RowGenerator } from './row-generator';
import type { SandboxSchema } from './sandbox-schema';
import type { TableSizer } from './table-sizer';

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
  /** The size to plan at. Missing for a view, which has that of its query. */
  readonly size?: TableSize;
  /** The number of values of some columns, at that size. */
  readonly distinct: Readonly<Record<string, number>>;
  /** A server's statistics of the table and its partitions. It then gets no rows. */
  readonly measured?: readonly TableStatistics[];
  /** How many are generated. */
  readonly rows: number;
  /** The SQL for each column's value in row `n`. */
  readonly values: ReadonlyMap<Column, string>;
  /** Equal for two blueprints that build the same thing. */
  readonly fingerprint: string;
}

/** Gives the blueprints that statements need, each after those that it needs itself. */
export function createPlanner(
  schema: SandboxSchema,
  sizer: TableSizer,
  parser: SqlParser,
): (statements: readonly string[]) => Blueprint[] {
  const generator = new RowGenerator(sizer, parser);
  const blueprintOf = memoize((table: Table) => draw(table, sizer, generator, schema));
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
        table.partitioning?.key ?? '',
        ...table.columns.flatMap(({ sqlType, computed = '' }) => [sqlType, computed]),
        ...table.indexes.flatMap(({ expressions = [], where = '' }) => [...expressions, where]),
      ];
      return [
        ...neededBy(table.view?.sql ?? ''),
        ...definedIn(parts.join(' ')),
        blueprintOf(table),
      ];
    };
    return statements.flatMap(neededBy);
  };
}

/** The sandbox has its own extensions, and a function in C would run outside of SQL's bounds. */
function isBuildable({ kind, language = 'sql' }: Definition): boolean {
  return kind !== 'extension' && /^(?:plpg)?sql$/.test(language);
}

function draw(
  declared: Table,
  sizer: TableSizer,
  generator: RowGenerator,
  schema: SandboxSchema,
): TableBlueprint {
  const isView = declared.kind === 'view';
  const { measured, ...wanted } = sizer.sizeOf(declared);
  const hasSize = !isView || (declared.view?.materialized && wanted.origin !== 'assumed');
  const size = hasSize ? { ...wanted, rows: generator.plannedRows(declared) } : undefined;
  const table = measured ? withCollations(declared, schema.measured?.collation) : declared;
  const rows = isView || measured ? 0 : generator.rowCount(table);
  const values = new Map(
    isView && table.view?.sql
      ? []
      : table.columns.map((column) => [
          column,
          measured ? 'NULL' : generator.value(table, column, 'n'),
        ]),
  );
  const distinct = isView || measured ? {} : generator.distinctKeys(table);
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
    measured && [measured, table.foreignKeys, table.constraints],
  ]);
  return { id: table.id, table, size, distinct, measured, rows, values, fingerprint };
}

/** The sandbox has few collations. All that a plan depends on is whether one goes by bytes. */
function withCollations(table: Table, ofDatabase = 'C'): Table {
  const collate = (name: string): string =>
    `COLLATE "${/^"?(C|POSIX|ucs_basic|pg_\w+)"?$/.test(name) ? 'C' : 'unicode'}"`;
  const columns = table.columns.map((column) =>
    /^(text|citext|character)\b/.test(column.type)
      ? { ...column, sqlType: `${column.sqlType} ${collate(column.collation ?? ofDatabase)}` }
      : column,
  );
  const indexes = table.indexes.map((index) => ({
    ...index,
    expressions: index.expressions?.map((key) =>
      key.replace(/\bCOLLATE ("[^"]+"|\w+)/g, (_, name: string) => collate(name)),
    ),
  }));
  return { ...table, columns, indexes };
}
