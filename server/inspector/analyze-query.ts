import { type Control, InspectorError, type InspectRequest } from '../model/inspector';
import type { Inspection } from '../model/plan';
import { findVolatileFunctions, reasonNotToRun } from '../postgres/analyze-guard';
import type { BoundStatement, Database } from '../postgres/database';
import { explain, explainAnalyze } from '../postgres/explain';
import { describeStatementError } from '../postgres/statement-errors';
import { parseSql } from '../sql/parse';
import { type ExplainedQuery, readPlan, totalsOf } from './explain-query';

/**
 * Runs the statements that only read, for real times. A statement that is not run, or that fails
 * or times out, keeps its estimated plan, and a problem says why.
 */
export async function analyzeQuery(
  { query, allowVolatile }: InspectRequest,
  database: Database,
  { inspection, bound }: ExplainedQuery,
  { signal, onProgress }: Control,
): Promise<Inspection> {
  const options = { access: 'read-only', settings: query.settings, signal } as const;
  const statements = [...inspection.statements];
  const problems = [...inspection.problems];
  const notRun = (position: number, reason: string): void => {
    const subject = statements.length > 1 ? `Statement ${position + 1}` : 'The statement';
    problems.push({ message: `${subject} has only an estimated plan: ${reason}` });
  };

  const reads = new Map<number, BoundStatement>();
  const volatile = new Set<string>();
  await database.transaction(options, async (session) => {
    for (const [position, statement] of bound.entries()) {
      const [tree] = await parseSql(statement.sql);
      const plan = statements[position]?.plan;
      if (!tree || !plan) continue;
      const reason = reasonNotToRun(tree);
      if (reason) {
        notRun(position, `${reason}, so it is never run.`);
        continue;
      }
      reads.set(position, statement);
      // Nothing in the sandbox is worth protecting.
      if (allowVolatile || database.source.kind === 'sandbox') continue;
      for (const name of await findVolatileFunctions(session, tree, plan)) volatile.add(name);
    }
  });
  if (volatile.size > 0) return { ...inspection, problems, needsConsentFor: [...volatile] };

  for (const [position, statement] of reads) {
    onProgress?.(`Running statement ${position + 1} of ${statements.length}`);
    try {
      const measured = await database.transaction(options, async (session) => {
        // Planning first warms the backend's caches, as those of an application's connection are.
        await explain(session, statement);
        return readPlan(session, await explainAnalyze(session, statement));
      });
      const estimated = statements[position];
      if (estimated) statements[position] = { ...estimated, ...measured };
    } catch (error) {
      const isTimeout = error instanceof InspectorError && error.reason === 'timeout';
      notRun(position, isTimeout ? error.message : describeStatementError(error, database.source));
    }
  }
  const totals = totalsOf(statements);
  return {
    ...inspection,
    analyzed: totals.executionTime !== undefined,
    statements,
    totals,
    problems,
  };
}
