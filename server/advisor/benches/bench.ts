import type { RawPlan, RawPlanNode } from '../../model/plan';
import type { Verifier } from '../../model/suggestion';
import type { Session } from '../../postgres/database';
import { sqlState } from '../../postgres/session';
import type { Candidate } from '../data/candidate';
import type { TableFacts } from '../data/table-facts';
import type { Trial } from '../data/effort';
import type { Variant } from '../data/workload';

/** A place where statements are planned as if some candidates existed. */
export interface Bench {
  readonly verifier: Verifier;
  /** The candidates that Postgres would not build, with its reason. */
  readonly refused: ReadonlyMap<Candidate, string>;
  /** The rows on the bench for each row of the table, or of a partition that is on it, from 0 to 1. */
  scaleOf(table: TableFacts): number;
  /** The same, with the partitions counted in that the statements read and the bench lacks. */
  coverageOf(table: TableFacts): number;
  /** What figures for these tables are measured on. */
  basis(tables: readonly TableFacts[]): string;
  /** Lets `work` plan with every candidate but the hidden ones. */
  without<Result>(
    hidden: readonly Candidate[],
    work: (plan: Planner) => Promise<Result>,
  ): Promise<Result>;
  bytes(candidate: Candidate): Promise<number>;
}

/** `tables` are those that the statement reads. */
export type Planner = (statement: Variant, tables: ReadonlySet<TableFacts>) => Promise<Trial>;

/** A bench cannot be set up within its limits. The message is the end of a sentence. */
export class BenchRefusal extends Error {}

/** Runs `work` under a savepoint, which is kept if it succeeds. Gives Postgres's objection if not. */
export async function tryToKeep(
  session: Session,
  work: () => Promise<unknown>,
): Promise<string | undefined> {
  await session.query('SAVEPOINT kept');
  try {
    await work();
    await session.query('RELEASE SAVEPOINT kept');
    return undefined;
  } catch (error) {
    if (sqlState(error) === undefined) throw error;
    await session.query('ROLLBACK TO SAVEPOINT kept');
    await session.query('RELEASE SAVEPOINT kept');
    return (error as Error).message;
  }
}

/** A copy of a plan with some properties of its nodes replaced. */
export function amendPlan(
  plan: RawPlan,
  amend: (node: RawPlanNode) => object | undefined,
): RawPlan {
  const convert = (node: RawPlanNode): RawPlanNode => ({
    ...node,
    ...amend(node),
    Plans: node.Plans?.map(convert),
  });
  return { ...plan, Plan: convert(plan.Plan) };
}
