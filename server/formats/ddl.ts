import { groupBy } from '../model/group-by';
import type {
  Column,
  Definition,
  ForeignKey,
  Index,
  Partitioning,
  Schema,
  Table,
  TableConstraint,
} from '../model/schema';
import { quoteIdentifier, quoteLiteral, quoteQualified } from '../sql/quote';
import { withPostgresTypes } from './postgres-types';
import { callsOwnFunction, hasSeparateType, isSelfContained, isSureDefault } from './sure-column';

/**
 * A script that builds the schema in an empty database. Each item is a statement of its own, so a
 * loader that keeps going loses only what Postgres rejects.
 */
export function schemaToDdl(schema: Pick<Schema, 'tables' | 'definitions'>): string {
  const all = schema.tables.map(withPostgresTypes);
  const tables = all.filter((table) => table.kind !== 'view');
  const byId = new Map(all.map((table) => [table.id, table]));
  const { definitions = [] } = schema;
  const isView = (id: string): boolean => byId.get(id)?.kind === 'view';
  const stageOf = ({ kind, followsTables, uses }: Definition): string =>
    kind === 'extension'
      ? kind
      : !followsTables
        ? 'first'
        : uses.some(isView)
          ? 'last'
          : 'after tables';
  const staged = groupBy(definitions, stageOf);
  const define = (stage: string): string[] => staged.get(stage)?.flatMap(createDefinition) ?? [];
  const sections = [
    [...extensionsOf(tables), ...(staged.get('extension') ?? []).map(({ name }) => name)].map(
      (name) => `CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(name)}`,
    ),
    all.flatMap(createNamespaces),
    tables.flatMap(createEnums),
    define('first'),
    ...tables.map((table) => [
      ...createTable(table),
      ...createPartitions(table),
      ...table.indexes.flatMap((index) => createIndex(table, index) ?? []),
      ...table.constraints.map((constraint) => addConstraint(table, constraint)),
    ]),
    tables.flatMap((table) =>
      table.foreignKeys
        .filter((key) => byId.get(key.table)?.kind !== 'view')
        .map((key) => addForeignKey(table, key, byId)),
    ),
    define('after tables'),
    ...viewsInOrder(all).map((view) => [
      ...(view.view?.sql ? createView(view) : createEmptyView(view)),
      ...(view.view?.materialized ? view.indexes : []).flatMap(
        (index) => createIndex(view, index) ?? [],
      ),
    ]),
    define('last'),
  ];
  return sections
    .filter((statements) => statements.length > 0)
    .map((statements) => [...new Set(statements)].map((sql) => `${sql};\n`).join(''))
    .join('\n');
}

export function tableName(table: Pick<Table, 'schema' | 'name'>): string {
  return quoteQualified(table.schema, table.name);
}

/** The schemas that hold a table and its enums. */
export function createNamespaces(table: Table): string[] {
  const ofEnums = table.columns.map((column) =>
    column.enum ? /^("(?:[^"]|"")+")\./.exec(column.sqlType)?.[1] : undefined,
  );
  return [table.schema && quoteIdentifier(table.schema), ...ofEnums]
    .filter((name) => name && name !== '"public"')
    .map((name) => `CREATE SCHEMA IF NOT EXISTS ${name}`);
}

/** A function's body may name what comes later in a script. */
export function createDefinition({ kind, schema, sql }: Definition): string[] {
  return [
    ...createSchema(schema),
    ...(kind === 'function' ? ['SET check_function_bodies = off'] : []),
    endLine(sql),
  ];
}

function createSchema(name: string | null): string[] {
  return name && name !== 'public' ? [`CREATE SCHEMA IF NOT EXISTS ${quoteIdentifier(name)}`] : [];
}

export function partitionClause({ partitioning }: { partitioning?: Partitioning }): string {
  return partitioning ? ` PARTITION BY ${partitioning.key}` : '';
}

export function createPartitions(
  parent: Pick<Table, 'schema' | 'name' | 'partitioning'>,
): string[] {
  return (parent.partitioning?.partitions ?? []).flatMap((partition) => [
    ...createSchema(partition.schema),
    `CREATE TABLE ${tableName(partition)} PARTITION OF ${tableName(parent)} ${partition.bound}${partitionClause(partition)}`,
    ...createPartitions(partition),
  ]);
}

export function createEnums(table: Table): string[] {
  return table.columns.flatMap((column) => {
    const labels = column.enum && [...new Set(column.enum.values)].map(quoteLiteral).join(', ');
    return labels === undefined ? [] : `CREATE TYPE ${elementType(column)} AS ENUM (${labels})`;
  });
}

/** A column's type as DDL spells it, without `[]`. */
export function elementType(column: Column): string {
  return column.sqlType.replace(/(\[\])+$| array$/i, '');
}

/** Undefined for an index that the code names without describing it. */
export function createIndex(table: Table, index: Index): string | undefined {
  if (index.columns.length === 0) return undefined;
  if (index.kind !== 'index') {
    const kind = index.kind === 'primary-key' ? 'PRIMARY KEY' : 'UNIQUE';
    return `${alter(table, index.name)} ${kind} (${columnList(index.columns)})`;
  }
  const keys = index.expressions ?? index.columns.map(quoteIdentifier);
  return [
    `CREATE ${index.unique ? 'UNIQUE INDEX' : 'INDEX'} ${quoteIdentifier(index.name)}`,
    `ON ${tableName(table)}`,
    ...(index.method && index.method !== 'btree' ? [`USING ${index.method}`] : []),
    `(${keys.join(', ')})`,
    ...(index.included ? [`INCLUDE (${columnList(index.included)})`] : []),
    ...(index.where ? [`WHERE ${endLine(index.where)}`] : []),
  ].join(' ');
}

/** Short and without its name, so equal for two indexes that the planner cannot tell apart. */
export function describeIndex(index: Index): string {
  const { unique, method = 'btree', expressions, columns, included, where } = index;
  return [
    ...(unique ? ['UNIQUE'] : []),
    ...(method === 'btree' ? [] : [`USING ${method}`]),
    `(${(expressions ?? columns).join(', ')})`,
    ...(included?.length ? [`INCLUDE (${included.join(', ')})`] : []),
    ...(where ? [`WHERE ${where.replace(/\s+/g, ' ').trim()}`] : []),
  ].join(' ');
}

export function createView(table: Table): string[] {
  const sql = table.view?.sql.trim().replace(/\s*;$/, '');
  if (!sql) return [];
  const kind = table.view?.materialized ? 'MATERIALIZED VIEW' : 'VIEW';
  return [`CREATE ${kind} ${tableName(table)} AS\n${endLine(sql)}`];
}

/** A view that a migration creates has only its columns in the code. Queries on it can still be prepared. */
function createEmptyView(table: Table): string[] {
  const columns = table.columns.map(
    (column) => `NULL::${column.enum ? 'text' : column.sqlType} AS ${quoteIdentifier(column.name)}`,
  );
  const sql = `-- The code does not hold this view's SQL.\nSELECT ${columns.join(', ')} WHERE false`;
  return createView({ ...table, view: { materialized: false, ...table.view, sql } });
}

const SERIALS = new Map([
  ['smallint', 'smallserial'],
  ['integer', 'serial'],
  ['bigint', 'bigserial'],
]);

/**
 * What Postgres may refuse is added afterwards, so that the table does not fail with it: a type whose
 * extension may be missing, a doubtful default, or a call of a function that the model may not hold.
 */
function createTable(table: Table): string[] {
  const additions: string[] = [];
  const later = (change: string): void =>
    void additions.push(`ALTER TABLE ${tableName(table)} ${change}`);
  const definitions = table.columns.map((column) => {
    const { computed, default: value, sqlType } = column;
    const name = quoteIdentifier(column.name);
    const isSeparate = hasSeparateType(column);
    const plain = {
      ...column,
      computed: undefined,
      default: undefined,
      sqlType: isSeparate ? 'text' : sqlType,
    };
    if (computed) {
      if (!isSeparate && !callsOwnFunction(computed)) return defineColumn(column);
      later(`DROP COLUMN ${name}, ADD COLUMN ${defineColumn(column)}`);
      return defineColumn(plain);
    }
    if (isSeparate) later(`ALTER COLUMN ${name} TYPE ${sqlType} USING NULL`);
    const comment = isSeparate ? ' /* until its own type is set, below */' : '';
    if (!value || column.generated === 'increment' || isSureDefault(value, column))
      return defineColumn({ ...plain, default: value }) + comment;
    if (!isSelfContained(value)) return `${defineColumn(plain)} /* its default is not valid SQL */`;
    later(`ALTER COLUMN ${name} SET DEFAULT ${endLine(value)}`);
    return defineColumn(plain) + comment;
  });
  const body = definitions.map((definition) => `\n  ${definition}`).join(',');
  return [`CREATE TABLE ${tableName(table)} (${body}\n)${partitionClause(table)}`, ...additions];
}

export function defineColumn(column: Column): string {
  const serial = column.generated === 'increment' ? SERIALS.get(column.type) : undefined;
  const fallback = column.generated === 'uuid' ? 'uuid_generate_v4()' : undefined;
  const value = column.default ?? fallback;
  const parts = [quoteIdentifier(column.name), serial ?? column.sqlType];
  if (!column.nullable) parts.push('NOT NULL');
  if (column.computed) parts.push(generatedClause(endLine(column.computed), column));
  else if (column.generated === 'identity') parts.push('GENERATED BY DEFAULT AS IDENTITY');
  else if (value && !serial) parts.push(`DEFAULT ${value}`);
  return parts.join(' ');
}

export function generatedClause(expression: string, { virtual }: Column): string {
  return `GENERATED ALWAYS AS (${expression}) ${virtual ? 'VIRTUAL' : 'STORED'}`;
}

export function addConstraint(table: Table, { kind, name, expression }: TableConstraint): string {
  const text = endLine(expression);
  return `${alter(table, name)} ${kind === 'check' ? `CHECK (${text})` : `EXCLUDE ${text}`}`;
}

export function addForeignKey(
  table: Table,
  key: ForeignKey,
  byId: ReadonlyMap<string, Table>,
): string {
  const target = byId.get(key.table) ?? { schema: null, name: key.table };
  const action = (event: string, rule = 'NO ACTION'): string[] =>
    rule === 'NO ACTION' ? [] : [`ON ${event} ${rule === 'DEFAULT' ? 'SET DEFAULT' : rule}`];
  return [
    `${alter(table, key.name)} FOREIGN KEY (${columnList(key.columns)})`,
    `REFERENCES ${tableName(target)} (${columnList(key.references)})`,
    ...action('DELETE', key.onDelete),
    ...action('UPDATE', key.onUpdate),
  ].join(' ');
}

const EXTENSION_OF_TYPE = new Map([
  ...['citext', 'hstore', 'ltree', 'cube', 'vector'].map((name) => [name, name] as const),
  ['halfvec', 'vector'],
  ['geometry', 'postgis'],
  ['geography', 'postgis'],
]);

function extensionsOf(tables: readonly Table[]): string[] {
  return tables.flatMap(({ columns, constraints }) => [
    ...columns.flatMap((column) => EXTENSION_OF_TYPE.get(column.type) ?? []),
    ...(columns.some((column) => defineColumn(column).includes('uuid_generate_v'))
      ? ['uuid-ossp']
      : []),
    ...(constraints.some(({ kind }) => kind === 'exclude') ? ['btree_gist'] : []),
  ]);
}

/** A view comes after the views that its text names after FROM, JOIN or a comma. */
function viewsInOrder(tables: readonly Table[]): Table[] {
  const views = tables.filter((table) => table.kind === 'view');
  const visited = new Set<Table>();
  const ordered: Table[] = [];
  const add = (view: Table): void => {
    if (visited.has(view)) return;
    visited.add(view);
    const sources = view.view?.sql.matchAll(
      /(?:\bfrom|\bjoin|,)[\s(]*(?:(?:"[^"]+"|\w+)\.)?(?:"([^"]+)"|(\w+))(?![\w."])/gi,
    );
    const names = Array.from(sources ?? [], ([, quoted, bare]) => quoted ?? bare?.toLowerCase());
    views.filter((other) => names.includes(other.name)).forEach(add);
    ordered.push(view);
  };
  views.forEach(add);
  return ordered;
}

function alter(table: Table, constraint: string): string {
  return `ALTER TABLE ${tableName(table)} ADD CONSTRAINT ${quoteIdentifier(constraint)}`;
}

function columnList(columns: readonly string[]): string {
  return columns.map(quoteIdentifier).join(', ');
}

/** Keeps a closing `--` comment from swallowing what follows. */
function endLine(sql: string): string {
  return /--.*$/.test(sql) ? `${sql}\n` : sql;
}
