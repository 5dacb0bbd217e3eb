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
import { planCopies } from './copy-plan';
import { type Copy, copyTable } from './copy-table';
import { buildRealIndexes } from './real-indexes';
import { createRedirect } from './redirect';

/** Real indexes on TEMP samples of the server's tables. */
export async function openTempCopyBench(
  session: Session,
  candidates: readonly Candidate[],
  subjects: readonly Subject[],
  { onProgress }: Control,
): Promise<Bench> {
  const copies = new Map<TableFacts, Copy>();
  for (const plan of planCopies(candidates, subjects)) {
    onProgress?.(`Sampling ${quoteIdentifier(plan.table.name)} into a TEMP table`);
    copies.set(plan.table, await copyTable(session, plan));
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
  const coverageOf = (table: TableFacts): number => copies.get(table)?.coverage ?? 1;
  return {
    ...indexes,
    verifier: 'temp-copy',
    scaleOf: (table) => copies.get(table)?.share ?? 1,
    coverageOf,
    basis: (read) => listOf(read.flatMap((table) => describe(table, copies.get(table)))),
    without: (hidden, work) =>
      indexes.without(hidden, (planOnCopies) =>
        work(async (statement, read) => {
          const sql = redirected.get(statement.sql) ?? statement.sql;
          const { plan, names } = await planOnCopies({ ...statement, sql }, read);
          return { plan: withRealNames(plan), names };
        }),
      ),
    bytes: async (candidate) => (await indexes.bytes(candidate)) / coverageOf(candidate.table),
  };
}

function describe({ name, parts }: TableFacts, copy: Copy | undefined): string[] {
  if (!copy) return [];
  const kind = copy.share < 1 ? `${percent(copy.share)} sample` : 'full TEMP copy';
  const chosen = copy.parts.length;
  const which = chosen < parts.length ? `${chosen} of ${parts.length} partitions of ` : '';
  return [`a ${kind} of ${which}${quoteIdentifier(name)}`];
}
