import { range } from 'es-toolkit';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import type { Relation } from '../catalog/read-relations';
import type { Session } from '../database';
import { planPlainRead } from '../plan/plain-read';
import { tryTo } from '../session';
import { applySettings } from '../settings';

const MOST_ROWS = 1_000;
const MOST_PAGES = 50;
/** No page of the usual size holds more. */
const ROWS_ON_A_PAGE = 291;
/** A longer value may lie on pages of its own, and is no use as a parameter. */
const LONGEST_VALUE_BYTES = 1_000;

const ONLY_TID_SCANS = [
  ...['seqscan', 'indexscan', 'indexonlyscan', 'bitmapscan'].map((scan) => ({
    name: `enable_${scan}`,
    value: 'off',
  })),
  { name: 'enable_tidscan', value: 'on' },
  // What is turned off counts as very costly, which would make Postgres compile our catalog queries.
  { name: 'jit', value: 'off' },
  { name: 'max_parallel_workers_per_gather', value: '0' },
];

/**
 * Gives what `select` makes of a sample of a table, or no rows where none can be taken. Its argument
 * is a subquery with the given columns. Rows are fetched by their addresses, since a LIMIT counts
 * neither dead rows nor those that a policy hides, and so may read a whole table.
 */
export async function sampleRows<Row>(
  session: Session,
  relation: Relation,
  columns: readonly string[],
  select: (sample: string) => string,
): Promise<Row[]> {
  if (session.scaled || !relation.isStored || relation.written === null) return [];
  const values = columns
    .map(quoteIdentifier)
    .map(
      (name) =>
        `CASE WHEN pg_column_size(${name}) <= ${LONGEST_VALUE_BYTES} THEN ${name} END AS ${name}`,
    );
  const rows = await tryTo(session, async () => {
    const [table] = await session.query<{ name: string }>(TABLE_TO_SAMPLE, [
      quoteQualified(relation.schema, relation.name),
    ]);
    if (!table) return [];
    const source = `${table.name} WHERE ctid = ANY ($1::tid[])`;
    await applySettings(session, ONLY_TID_SCANS);
    const probe = { sql: `SELECT FROM ${source}`, values: [addressesIn([MOST_PAGES])] };
    const sizes = await planPlainRead(session, probe, 'Tid Scan');
    if (!sizes?.some((pages) => pages > 0)) return [];
    const sql = select(`(SELECT ${values.join()} FROM ${source}) sample`);
    return session.query<Row>(sql, [addressesIn(sizes)]);
  });
  return rows ?? [];
}

/** The first rows of some evenly spread pages. Each partition is asked for the same addresses. */
function addressesIn(sizes: readonly number[]): string {
  const size = Math.max(...sizes);
  const pages = Math.min(size, Math.floor(MOST_PAGES / sizes.length));
  const rows = Math.min(ROWS_ON_A_PAGE, Math.floor(MOST_ROWS / sizes.length / pages));
  const addresses = range(pages).flatMap((page) =>
    range(1, rows + 1).map((row) => `"(${Math.floor((page * size) / pages)},${row})"`),
  );
  return `{${addresses.join()}}`;
}

/** A read of a table locks all of its partitions. Where they are many, the largest stands for them. */
const TABLE_TO_SAMPLE = `
  WITH RECURSIVE member (id) AS (
    SELECT $1::text::regclass::oid UNION SELECT inhrelid FROM pg_inherits JOIN member ON inhparent = id)
  SELECT oid::regclass::text AS name FROM member JOIN pg_class ON oid = id
  WHERE CASE WHEN (SELECT count(*) FROM member) <= ${MOST_PAGES} THEN oid = $1::regclass
    ELSE relkind = 'r' AND NOT relhassubclass AND NOT row_security_active($1::regclass) END
  ORDER BY relpages DESC, pg_stat_get_live_tuples(oid) DESC LIMIT 1`;
