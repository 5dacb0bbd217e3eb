import type { RawPlan } from '../../model/plan';
import type { BoundStatement, Session } from '../database';

type Explainable = Pick<BoundStatement, 'sql'> & Partial<Pick<BoundStatement, 'values'>>;

/** Plans a statement without running it. The plan is VERBOSE, so it names schemas and aliases. */
export function explain(session: Pick<Session, 'query'>, statement: Explainable): Promise<RawPlan> {
  return explainWith(session, 'VERBOSE, SUMMARY', statement);
}

/** Runs the statement. On a server's own tables, only once analyze-guard.ts has passed it. */
export function explainAnalyze(
  session: Pick<Session, 'query'>,
  statement: Explainable,
): Promise<RawPlan> {
  return explainWith(session, 'ANALYZE, BUFFERS, VERBOSE', statement);
}

async function explainWith(
  session: Pick<Session, 'query'>,
  options: string,
  { sql, values }: Explainable,
): Promise<RawPlan> {
  const [row] = await session.query<{ 'QUERY PLAN': [RawPlan] }>(
    `EXPLAIN (${options}, FORMAT JSON) ${sql}`,
    values,
  );
  if (!row) throw new Error('Postgres gave no plan for this statement.');
  return row['QUERY PLAN'][0];
}
