import type { ExplainedStatement, PlanSource, UsedValue } from './plan';
import type { Problem } from './source';
import type { Advice } from './suggestion';
import type { Verdict } from './verdict';

/** What Postgres says of a call's statements. */
export interface Inspection {
  readonly source: PlanSource;
  readonly analyzed: boolean;
  readonly statements: readonly ExplainedStatement[];
  /** Summed over the statements. Times are in milliseconds; execution needs ANALYZE. */
  readonly totals: {
    readonly cost: number;
    readonly rowsRead?: number;
    readonly planningTime?: number;
    readonly executionTime?: number;
  };
  /** The values that were planned with, for parameters that the code leaves open. */
  readonly values: readonly UsedValue[];
  /** Missing until the advisor has finished. */
  readonly advice?: Advice;
  /** Missing only in what `onPlans` gets, while the advisor is still at work. */
  readonly verdict?: Verdict;
  /** Volatile functions that kept ANALYZE from running. The user may allow them and ask again. */
  readonly needsConsentFor?: readonly string[];
  readonly problems: readonly Problem[];
}
