import type { RawPlan } from '../../model/plan';
import type { Verifier } from '../../model/suggestion';
import type { Candidate } from './candidate';
import type { Subject } from './subject';
import type { TableFacts } from './table-facts';
import type { Variant } from './workload';

/** What all the rounds found. */
export interface Verification {
  readonly verdicts: readonly Verdict[];
  /** The candidates that no bench could take. */
  readonly untried: readonly Candidate[];
  /** Why a better way was not open. */
  readonly notes: readonly string[];
}

/** What a round found. It holds plain data, since the bench is gone. */
export interface Verdict {
  readonly verifier: Verifier;
  /** With the size of each. */
  readonly chosen: ReadonlyMap<Candidate, number>;
  readonly refused: ReadonlyMap<Candidate, string>;
  /** Those that draw the planner into a worse plan, with how many times worse. */
  readonly harms: ReadonlyMap<Candidate, number>;
  readonly gains: ReadonlyMap<Candidate, number>;
  readonly before: Outcomes;
  readonly after: Outcomes;
  /** What figures for these tables are measured on. */
  readonly basis: (tables: readonly TableFacts[]) => string;
}

/** One statement with one set of values. */
export interface Case {
  readonly subject: Subject;
  readonly variant: Variant;
}

export interface Trial {
  readonly plan: RawPlan;
  /** The candidate behind each of the plan's made-up index names. */
  readonly names: ReadonlyMap<string, Candidate>;
}

/** What a plan takes. */
export interface Effort {
  /** The planner's cost. */
  readonly estimate: number;
  /** That cost in the bad case, where there is reason to fear one. */
  readonly cost: number;
  /** Roughly how often it visits a page. The planner makes light of pages that it has seen before. */
  readonly pages: number;
}

export interface Outcome extends Trial, Effort {
  readonly used: ReadonlySet<Candidate>;
}

export type Outcomes = ReadonlyMap<Case, Outcome>;

/** Whether the bad case is so much dearer than the estimate that a reader must be told. */
export function isDoubted({ estimate, cost }: Effort): boolean {
  return cost >= 2 * estimate;
}
