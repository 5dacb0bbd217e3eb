import { quoteIdentifier } from '../../sql/quote';
import type { Session } from '../database';
import { tryQuery } from '../session';
import type { TableColumn } from './parameter-uses';
import { sampleRows } from './sample-rows';

/** The values that a column holds, in their text forms. */
export interface Distribution {
  readonly origin: 'statistics' | 'table rows';
  /** Most frequent first. */
  readonly common: readonly string[];
  /** The part of the rows with a value that hold a common one. */
  readonly commonShare: number;
  /** A sorted, even sample of the other values. */
  readonly spread: readonly string[];
  /** The most frequent elements of an array column, most frequent first. */
  readonly elements: readonly string[];
}

type NamedColumn = Pick<TableColumn, 'relation' | 'name'>;

/** From pg_stats, else from a sample of the rows. Undefined for a column with nothing to read. */
export function readDistribution(
  session: Session,
  column: NamedColumn,
): Promise<Distribution | undefined> {
  const { relation, name } = column;
  return session.recall(
    ['distribution', relation.schema, relation.name, name],
    async () => (await readStatistics(session, column)) ?? readSample(session, column),
  );
}

async function readStatistics(
  session: Session,
  { relation, name }: NamedColumn,
): Promise<Distribution | undefined> {
  const [row] = await tryQuery<Omit<Distribution, 'origin'>>(
    session,
    `SELECT coalesce(to_json(most_common_vals::text::text[]), '[]') AS common,
            coalesce((SELECT sum(f) FROM unnest(most_common_freqs) f) / nullif(1 - null_frac, 0), 0)::float8
              AS "commonShare",
            coalesce(to_json(histogram_bounds::text::text[]), '[]') AS spread,
            to_json(ARRAY(
              SELECT element FROM unnest(most_common_elems::text::text[], most_common_elem_freqs)
                AS elements (element, frequency)
              WHERE element IS NOT NULL ORDER BY frequency DESC)) AS elements
     FROM pg_catalog.pg_stats WHERE schemaname = $1 AND tablename = $2 AND attname = $3
     ORDER BY inherited DESC LIMIT 1`,
    [relation.schema, relation.name, name],
  );
  return row && row.common.length + row.spread.length > 0
    ? { ...row, origin: 'statistics' }
    : undefined;
}

async function readSample(
  session: Session,
  { relation, name }: NamedColumn,
): Promise<Distribution | undefined> {
  const value = `sample.${quoteIdentifier(name)}`;
  const rows = await sampleRows<{ text: string; count: number }>(
    session,
    relation,
    [name],
    (sample) => `SELECT format('%s', ${value}) AS text, count(*)::int AS count FROM ${sample}
                 WHERE ${value} IS NOT NULL GROUP BY ${value} ORDER BY ${value}`,
  );
  if (rows.length === 0) return undefined;
  const repeated = rows.filter(({ count }) => count > 1).sort((a, b) => b.count - a.count);
  const total = (some: typeof rows): number => some.reduce((sum, { count }) => sum + count, 0);
  return {
    origin: 'table rows',
    common: repeated.map(({ text }) => text),
    commonShare: total(repeated) / total(rows),
    spread: rows.filter(({ count }) => count === 1).map(({ text }) => text),
    elements: [],
  };
}
