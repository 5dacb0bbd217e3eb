import {
  addConstraint,
  addForeignKey,
  createDefinition,
  createEnums,
  createPartitions,
  partitionClause,
  createIndex,
  createNamespaces,
  createView,
  defineColumn,
  tableName,
} from '../../formats/ddl';
import type { Column, ForeignKey, Index, Table } from '../../model/schema';
import type { TableStatistics } from '../../model/snapshot';
import { quoteIdentifier } from '../../sql/quote';
import { explain } from '../plan/explain';
import { type Channel, sqlState } from '../session';
import type { DefinitionBlueprint, TableBlueprint } from './blueprint';
import { isSpatial, SPATIAL_STAND_INS } from './spatial';

const DUPLICATE_OBJECT = '42710';
const UNIQUE_VIOLATION = '23505';
/** A planner's cost of a few seconds. A fill cannot be interrupted. */
const DEAREST_REFRESH = 200_000;
const STAND_IN_ROWS = 1000;

const LACKS: Record<NonNullable<TableStatistics['lacks']>[number], string> = {
  statistics: 'lacks the statistics that the role could not see, so the planner guesses them',
  'row policies': 'lacks its row policies, which add conditions on the server',
  children: 'lacks the tables that inherit from it',
  'foreign rows': 'is a plain table, though it is a foreign one on the server',
};

/** Runs a statement, and gives Postgres's complaint instead of throwing it. */
type Try = (sql: string) => Promise<(Error & { code: string }) | undefined>;

/**
 * Creates, fills, indexes and analyzes one table or view. It builds as much as it can, and returns
 * a sentence for each thing that it could not. Checks and defaults are left out: the rows respect
 * them, and plans do not depend on them.
 */
export async function buildTable(channel: Channel, blueprint: TableBlueprint): Promise<string[]> {
  const { table, measured } = blueprint;
  const attempt = tryOn(channel);
  const losses: string[] = [];
  for (const sql of [
    ...createNamespaces(table),
    ...(table.kind === 'view' ? [] : createEnums(table)),
  ]) {
    const error = await attempt(sql);
    if (error && error.code !== DUPLICATE_OBJECT) losses.push(`lacks a type: ${error.message}`);
  }
  losses.push(
    ...(await (table.kind === 'view'
      ? buildView(channel, attempt, blueprint)
      : buildRows(attempt, blueprint))),
  );
  const exists = !(await attempt(`SELECT FROM ${tableName(table)} LIMIT 0`))?.code.startsWith('42');
  const takesIndexes =
    exists && (table.kind !== 'view' || (table.view?.materialized && table.view.sql));
  for (const part of takesIndexes ? partsOf(table) : []) {
    for (const index of part.indexes) losses.push(...(await buildIndex(attempt, part, index)));
  }
  const unknown = table.indexes.filter(({ columns }) => columns.length === 0);
  if (unknown.length > 0) {
    const names = unknown.map(({ name }) => `"${name}"`).join(', ');
    losses.push(`lacks the indexes that the code names without describing them: ${names}`);
  }
  if (measured) {
    const exclusions = table.constraints.filter(({ kind }) => kind === 'exclude');
    for (const constraint of exclusions) await attempt(addConstraint(table, constraint));
    const lacks = new Set(measured.flatMap(({ lacks = [] }) => lacks));
    losses.push(...[...lacks].map((lack) => LACKS[lack]));
  } else if (table.partitioning && !table.partitioning.key.startsWith('HASH'))
    losses.push(
      'has rows that were made without regard to its partitions, so most may be in a default one',
    );
  if (table.doubt) losses.push('may lack what a migration that could not be followed makes');
  if (!measured) await attempt(`VACUUM ANALYZE ${tableName(table)}`);
  return losses.map((loss) => `In the sandbox, "${table.id}" ${loss}.`);
}

/** The planner estimates a join on several columns by its foreign key. No row is checked. */
export async function buildForeignKey(
  channel: Channel,
  table: Table,
  key: ForeignKey,
  parent: Table,
): Promise<void> {
  await tryOn(channel)(`${addForeignKey(table, key, new Map([[parent.id, parent]]))} NOT VALID`);
}

export async function buildDefinition(
  channel: Channel,
  { definition }: DefinitionBlueprint,
): Promise<string[]> {
  const error = await inOrder(tryOn(channel), createDefinition(definition));
  return error
    ? [`In the sandbox, the ${definition.kind} "${definition.name}" is missing: ${error.message}.`]
    : [];
}

/** Partitions come first, so that their parent's indexes adopt theirs, with the server's names. */
function partsOf(table: Table): Table[] {
  const below = (table.partitioning?.partitions ?? []).flatMap(
    ({ schema, name, indexes = [], partitioning }) =>
      partsOf({ ...table, schema, name, indexes, partitioning }),
  );
  return [...below, table];
}

function tryOn(channel: Channel): Try {
  return (sql) =>
    channel.query(sql).then(
      () => undefined,
      (error: Error & { code: string }) => (sqlState(error) ? error : Promise.reject(error)),
    );
}

async function inOrder(attempt: Try, statements: readonly string[]): ReturnType<Try> {
  for (const sql of statements) {
    const error = await attempt(sql);
    if (error) return error;
  }
  return undefined;
}

/** Generated rows know nothing of the bounds, so each level gets a partition for the rest. */
function withRoomForAnyRow<Parent extends Pick<Table, 'schema' | 'name' | 'partitioning'>>(
  parent: Parent,
): Parent {
  if (!parent.partitioning) return parent;
  const { key, partitions } = parent.partitioning;
  const isCovered = key.startsWith('HASH') || partitions.some(({ bound }) => bound === 'DEFAULT');
  const rest = { schema: parent.schema, name: `rest of ${parent.name}`, bound: 'DEFAULT' };
  return {
    ...parent,
    partitioning: {
      key,
      partitions: [...partitions.map(withRoomForAnyRow), ...(isCovered ? [] : [rest])],
    },
  };
}

async function buildView(
  channel: Channel,
  attempt: Try,
  blueprint: TableBlueprint,
): Promise<string[]> {
  const { table } = blueprint;
  const [sql] = createView(table);
  if (!sql) return buildStandInView(attempt, blueprint);
  const isMaterialized = table.view?.materialized;
  const notCreated = await attempt(isMaterialized ? `${sql} WITH NO DATA` : sql);
  if (notCreated) return [`is missing: ${notCreated.message}`];
  if (!isMaterialized || blueprint.measured) return [];

  const query = { sql: table.view?.sql ?? '' };
  const cost = await explain(channel, query).then(
    ({ Plan }) => Plan['Total Cost'],
    () => 0,
  );
  if (cost > DEAREST_REFRESH) return ['is empty: it would take too long to fill'];
  const notFilled = await attempt(`REFRESH MATERIALIZED VIEW ${tableName(table)}`);
  return notFilled ? [`is empty: ${notFilled.message}`] : [];
}

/** A view and not a table, so that the advisor proposes no index for it. */
async function buildStandInView(
  attempt: Try,
  { table, values }: TableBlueprint,
): Promise<string[]> {
  const columns = [...values].map(([{ name }, value]) => `${value} AS ${quoteIdentifier(name)}`);
  const notCreated = await attempt(
    `CREATE VIEW ${tableName(table)} AS SELECT ${columns.join()} FROM generate_series(1, ${STAND_IN_ROWS}) n`,
  );
  return [
    `${notCreated ? 'is missing' : `is a list of ${STAND_IN_ROWS} made-up rows`}: its SQL is not known`,
  ];
}

async function buildRows(
  attempt: Try,
  { table, rows, values, measured }: TableBlueprint,
): Promise<string[]> {
  const name = tableName(table);
  const series = `generate_series(1, ${rows}) n`;
  const define = (column: Column): string =>
    defineColumn({ ...column, default: undefined, generated: undefined });
  const create = (columns: readonly Column[]): ReturnType<Try> =>
    inOrder(attempt, [
      `CREATE ${table.partitioning || measured ? '' : 'UNLOGGED '}TABLE ${name} (${columns.map(define).join()})${partitionClause(table)}`,
      ...createPartitions(measured ? table : withRoomForAnyRow(table)),
    ]);
  const fill = (cells: ReadonlyMap<Column, string>): string => {
    const stored = [...cells].filter(([column]) => !column.computed);
    const names = stored.map(([column]) => quoteIdentifier(column.name));
    return `INSERT INTO ${name} (${names.join()}) SELECT ${stored.map(([, value]) => value).join()} FROM ${series}`;
  };
  if (table.columns.some(isSpatial)) for (const sql of SPATIAL_STAND_INS) await attempt(sql);
  else if (!((await create(table.columns)) ?? (await attempt(fill(values))))) return [];

  // Some column is at fault. Each falls back, on its own, to the next best thing that works.
  const losses: string[] = [];
  const cells = new Map<Column, string>();
  for (const [column, value] of values) {
    const plain = { ...column, computed: undefined };
    const subject = `column "${column.name}"`;
    if (isSpatial(column) || (await attempt(`SELECT NULL::${column.sqlType}`))) {
      losses.push(`has ${subject} as text, since the type ${column.sqlType} is not available`);
      cells.set({ ...plain, sqlType: 'text' }, 'n::text');
    } else if (await attempt(`SELECT count(${value}) FROM ${series}`)) {
      losses.push(`has no values in ${subject}`);
      cells.set({ ...plain, nullable: true }, 'NULL');
    } else {
      if (column.computed) losses.push(`has made-up values in the computed ${subject}`);
      cells.set(plain, value);
    }
  }
  await attempt(`DROP TABLE IF EXISTS ${name}`);
  const notCreated = await create([...cells.keys()]);
  if (notCreated) return [`is missing: ${notCreated.message}`];
  const notFilled = await attempt(fill(cells));
  return notFilled ? [...losses, `is empty: ${notFilled.message}`] : losses;
}

async function buildIndex(attempt: Try, table: Table, index: Index): Promise<string[]> {
  const sql = createIndex(table, index);
  if (!sql) return [];
  let error = await attempt(sql);
  if (error?.code === UNIQUE_VIOLATION) {
    // Unique keys that overlap can still collide.
    const keys = index.columns.map((key) => keySql(table, key));
    await attempt(
      `DELETE FROM ${tableName(table)} WHERE ctid IN (SELECT unnest((array_agg(ctid))[2:]) FROM ${tableName(table)}
       WHERE ROW(${keys.join()}) IS NOT NULL GROUP BY ${keys.join()})`,
    );
    error = await attempt(sql);
  }
  return error ? [`lacks the index "${index.name}": ${error.message}`] : [];
}

/** An index read from a server has an expression in the place of a column. */
function keySql(table: Table, key: string): string {
  return table.columns.some(({ name }) => name === key) ? quoteIdentifier(key) : key;
}
