import type { Control } from '../../model/inspector';
import type { RawPlan } from '../../model/plan';
import type { Session } from '../../postgres/database';
import { textOf } from '../../postgres/plan/raw-node';
import { loadSqlParser } from '../../sql/parse';
import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import type { Subject } from '../data/subject';
import type { TableFacts } from '../data/table-facts';
import { listOf, percent } from '../wording';
import { amendPlan, type Bench } from './bench';
import { type Copy, copyTable } from './copy-table';
import { buildRealIndexes } from './real-indexes';
import { createRedirect } from './redirect';

const TABLE_LIMITS = { rows: 100_000, bytes: 64 * 2 ** 20 };
/** With more tables than this, they share what this many would get. */
const FULL_COPIES = 8;

/** Real indexes on TEMP samples of the server's tables. */
export async function openTempCopyBench(
  session: Session,
  candidates: readonly Candidate[],
  subjects: readonly Subject[],
  { onProgress }: Control,
): Promise<Bench> {
  const tables = new Set(candidates.map(({ table }) => table));
  const portion = Math.min(1, FULL_COPIES / tables.size);
  const limits = { rows: TABLE_LIMITS.rows * portion, bytes: TABLE_LIMITS.bytes * portion };
  const isMentioned = (column: string): boolean =>
    subjects.some(({ conditions }) => conditions.includes(column.replaceAll('"', '""')));
  const copies = new Map<TableFacts, Copy>();
  for (const table of tables) {
    onProgress?.(`Sampling ${quoteIdentifier(table.name)} into a TEMP table`);
    copies.set(table, await copyTable(session, table, limits, isMentioned));
  }

  const indexes = await buildRealIndexes(session, candidates, {
    schemaOf: () => 'pg_temp',
    partsOf: (table) => copies.get(table)?.parts ?? [],
  });
  // At this target ANALYZE reads every row of a copy. A random part would give other advice each time.
  await session.query("SELECT pg_catalog.set_config('default_statistics_target', '500', true)");
  for (const { name } of copies.values()) await session.query(`ANALYZE ${name}`);

  const redirect = createRedirect(session, await loadSqlParser());
  const redirected = new Map<string, string>();
  for (const { sql } of subjects) redirected.set(sql, await redirect(sql));
  const originals = new Map([...copies.values()].flatMap((copy) => [...copy.originals]));
  const withRealNames = (plan: RawPlan): RawPlan =>
    amendPlan(plan, (node) => {
      const table = originals.get(textOf(node, 'Relation Name') ?? '');
      const index = originals.get(textOf(node, 'Index Name') ?? '');
      return {
        ...(table && { 'Relation Name': table.name, Schema: table.schema }),
        ...(index && { 'Index Name': index.name }),
      };
    });
  const scaleOf = (table: TableFacts): number => copies.get(table)?.share ?? 1;
  const describe = (table: TableFacts): string => {
    const kind = scaleOf(table) < 1 ? `${percent(scaleOf(table))} sample` : 'full TEMP copy';
    return `a ${kind} of ${quoteIdentifier(table.name)}`;
  };
  return {
    ...indexes,
    verifier: 'temp-copy',

    scaleOf,
    basis: (read) => listOf(read.filter((table) => copies.has(table)).map(describe)),
    without: (hidden, work) =>
      indexes.without(hidden, (planOnCopies) =>
        work(async (statement, read) => {
          const sql = redirected.get(statement.sql) ?? statement.sql;
          const { plan, names } = await planOnCopies({ ...statement, sql }, read);
          return { plan: withRealNames(plan), names };
        }),
      ),
    bytes: async (candidate) => (await indexes.bytes(candidate)) / scaleOf(candidate.table),
  };
}
