import type { Inspection } from '../model/inspection';
import { InspectorError, type Control, type InspectRequest } from '../model/inspector';
import type { Database, Session } from '../postgres/database';
import { findVolatileFunctions, reasonNotToRun } from '../postgres/plan/analyze-guard';
import { explain, explainAnalyze } from '../postgres/plan/explain';
import { describeStatementError } from '../postgres/statement-errors';
import { readPageKeys } from '../postgres/values/row-keys';
import { parseSql } from '../sql/parse';
import { explainQuery, readPlan, totalsOf, type ExplainedQuery } from './explain-query';

/**
 * Runs the statements that only read, for real times. A statement that is not run, or that fails
 * or times out, keeps its estimated plan, and a problem says why.
 */
export async function analyzeQuery(
  request: InspectRequest,
  database: Database,
  explained: ExplainedQuery,
  { signal, onProgress }: Control,
): Promise<Inspection> {
  const { query, allowVolatile } = request;
  const { inspection } = explained;
  const read = <Result>(work: (session: Session) => Promise<Result>): Promise<Result> =>
    database.transaction({ access: 'read-only', settings: query.settings, signal }, work);
  const statements = [...inspection.statements];
  const problems = [...inspection.problems];
  const notRun = (position: number, reason: string): void => {
    const subject = statements.length > 1 ? `Statement ${position + 1}` : 'The statement';
    problems.push({ message: `${subject} has only an estimated plan: ${reason}` });
  };
  if (!statements.some(({ plan }) => plan)) return inspection;

  const { reads, refusals, volatile } = await read((session) => judge(session, inspection));
  for (const [position, reason] of refusals) notRun(position, `${reason}, so it is never run.`);
  // Nothing in the sandbox is worth protecting.
  if (volatile.length > 0 && !allowVolatile && database.source.kind === 'server') {
    return { ...inspection, problems, needsConsentFor: volatile };
  }

  let { bound } = explained;
  let pageKeys: Record<string, string[]> = {};
  for (const position of reads) {
    const [statement, estimated] = [bound[position], statements[position]];
    if (!statement || !estimated) continue;
    onProgress?.(`Running statement ${position + 1} of ${statements.length}`);
    try {
      const measured = await read(async (session) => {
        // Planning first warms the backend's caches, as those of an application's connection are.
        await explain(session, statement);
        return readPlan(session, await explainAnalyze(session, statement));
      });
      statements[position] = { ...estimated, ...measured, sql: statement.sql };

      // Keys from just any rows would fail the page's own filter, and the next statement would idle.
      const next = query.statements[position + 1];
      if (estimated.purpose !== 'ids of the page' || !next) continue;
      pageKeys = {
        ...pageKeys,
        ...(await read((session) => readPageKeys(session, statement, next))),
      };
      ({ bound } = await explainQuery(
        query,
        database,
        { ...pageKeys, ...request.values },
        { signal },
      ));
    } catch (error) {
      const isTimeout = error instanceof InspectorError && error.reason === 'timeout';
      const reason = isTimeout ? error.message : describeStatementError(error, database.source);
      if (statements[position] === estimated) notRun(position, reason);
    }
  }
  const totals = totalsOf(statements);
  const values = inspection.values.map((used) =>
    used.origin === 'table rows' ? { ...used, value: pageKeys[used.name] ?? used.value } : used,
  );
  const analyzed = totals.executionTime !== undefined;
  return { ...inspection, analyzed, statements, totals, values, problems };
}

interface Judgement {
  /** The positions of the statements that only read. */
  readonly reads: number[];
  /** Why each of the others is not run. */
  readonly refusals: Map<number, string>;
  /** What the reads may call. */
  readonly volatile: string[];
}

async function judge(session: Session, { statements }: Inspection): Promise<Judgement> {
  const reads: number[] = [];
  const refusals = new Map<number, string>();
  const volatile = new Set<string>();
  for (const [position, { sql, plan }] of statements.entries()) {
    const [tree] = plan ? await parseSql(sql) : [];
    if (!tree || !plan) continue;
    const reason = reasonNotToRun(tree);
    if (reason) {
      refusals.set(position, reason);
      continue;
    }
    reads.push(position);
    for (const name of await findVolatileFunctions(session, tree, plan)) volatile.add(name);
  }
  return { reads, refusals, volatile: [...volatile] };
}
