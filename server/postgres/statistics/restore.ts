/* Writes figures into the sandbox's catalog, by the functions that Postgres has for that. */
import { createHash } from 'node:crypto';
import type { GroupStatistics } from '../../model/snapshot';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import type { Session } from '../database';
import type { FilledColumn } from './stand-ins';

export interface RelationName {
  readonly schema: string;
  readonly name: string;
  readonly isPartitioned?: boolean;
}

export async function restoreSize(
  session: Session,
  { schema, name, isPartitioned }: RelationName,
  { rows, pages, visiblePages = 0 }: { rows: number; pages: number; visiblePages?: number },
): Promise<void> {
  // With no pages on record, the planner goes by the file and the columns' widths.
  const counted = isPartitioned ? -1 : rows < 0 ? 0 : pages;
  await session.query(
    `SELECT pg_restore_relation_stats('schemaname', $1::text, 'relname', $2::text,
       'relpages', $3::int, 'reltuples', $4::real, 'relallvisible', $5::int)`,
    [schema, name, `${counted}`, `${rows < 0 ? -1 : rows}`, `${Math.min(visiblePages, pages)}`],
  );
}

/** Gives the names of the columns whose figures Postgres did not take in full. */
export async function restoreColumns(
  session: Session,
  { schema, name, isPartitioned = false }: RelationName,
  columns: readonly (FilledColumn & { readonly number: number })[],
): Promise<string[]> {
  if (columns.length === 0) return [];
  const refused = await session.query<{ name: string }>(
    `SELECT name FROM json_to_recordset($4::text::json) AS figures (name text, number int2,
       "nullShare" real, width int, "distinct" real, correlation real, common text[], frequencies real[],
       bounds text[], elements text[], "elementFrequencies" real[], "elementCounts" real[])
     WHERE NOT pg_restore_attribute_stats('schemaname', $1::text, 'relname', $2::text,
       'inherited', $3::bool, 'attnum', number, 'null_frac', "nullShare", 'avg_width', width,
       'n_distinct', "distinct", 'correlation', correlation,
       'most_common_vals', nullif(common, '{}')::text, 'most_common_freqs', nullif(frequencies, '{}'),
       'histogram_bounds', nullif(bounds, '{}')::text, 'most_common_elems', elements::text,
       'most_common_elem_freqs', "elementFrequencies", 'elem_count_histogram', "elementCounts")`,
    [schema, name, `${isPartitioned}`, JSON.stringify(columns)],
  );
  return refused.map((column) => column.name);
}

/** `numbers` has the table's attribute numbers, by name. */
export async function restoreGroup(
  session: Session,
  table: RelationName,
  { columns, distinct, dependencies }: GroupStatistics,
  numbers: ReadonlyMap<string, number>,
): Promise<void> {
  const id = createHash('sha256').update(JSON.stringify([table.name, columns]));
  const name = `group_${id.digest('hex').slice(0, 16)}`;
  const create = `CREATE STATISTICS IF NOT EXISTS ${quoteQualified(table.schema, name)} (ndistinct, dependencies)
    ON ${columns.map(quoteIdentifier).join()} FROM ${quoteQualified(table.schema, table.name)}`;
  await session.query(create);

  const attributesOf = (names: readonly string[]): number[] =>
    names.map((each) => numbers.get(each) ?? 0).sort((a, b) => a - b);
  const counts = distinct.map(({ columns, count }) => ({
    attributes: attributesOf(columns),
    ndistinct: Math.min(count, 2 ** 31 - 1),
  }));
  const degrees = dependencies.map(({ columns, dependent, degree }) => ({
    attributes: attributesOf(columns),
    dependency: numbers.get(dependent),
    degree,
  }));
  await restoreExtended(
    session,
    table,
    name,
    `'n_distinct', nullif($5, '[]')::pg_ndistinct, 'dependencies', nullif($6, '[]')::pg_dependencies`,
    [counts, degrees],
  );
}

/** For the statistics object with this name, which is on one expression. */
export function restoreExpression(
  session: Session,
  table: RelationName,
  name: string,
  { nullShare, width, distinct, common, frequencies, bounds }: Omit<FilledColumn, 'name'>,
): Promise<void> {
  const array = (values?: readonly (string | number)[]): string | undefined =>
    values && `{${values.map((value) => `"${`${value}`.replace(/["\\]/g, '\\$&')}"`).join()}}`;
  const figures = {
    null_frac: `${nullShare}`,
    avg_width: `${width}`,
    n_distinct: `${distinct}`,
    most_common_vals: array(common),
    most_common_freqs: array(frequencies),
    histogram_bounds: array(bounds),
  };
  return restoreExtended(session, table, name, `'exprs', $5::text::jsonb`, [[figures]]);
}

async function restoreExtended(
  session: Session,
  { schema, name: table, isPartitioned = false }: RelationName,
  name: string,
  pairs: string,
  values: readonly unknown[],
): Promise<void> {
  await session.query(
    `SELECT pg_restore_extended_stats('schemaname', $1::text, 'relname', $2::text,
       'statistics_schemaname', $1::text, 'statistics_name', $3::text, 'inherited', $4::bool, ${pairs})`,
    [schema, table, name, `${isPartitioned}`, ...values.map((value) => JSON.stringify(value))],
  );
}
