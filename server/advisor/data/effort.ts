import type { RawPlan } from '../../model/plan';
import type { Candidate } from './candidate';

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
  /** The same, if the planner is right that the first matches are near. */
  readonly fewestPages: number;
}

export interface Outcome extends Trial, Effort {
  readonly used: ReadonlySet<Candidate>;
}

/** A statement against another form of it, or against itself with more indexes. */
export interface Duel {
  readonly before: Effort;
  readonly after: Outcome;
}

/** Whether the bad case is so much dearer than the estimate that a reader must be told. */
export function isDoubted({ estimate, cost }: Effort): boolean {
  return cost >= 2 * estimate;
}
