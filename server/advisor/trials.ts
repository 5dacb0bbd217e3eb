import type { RawPlan } from '../model/plan';
import { flattenPlan, textOf } from '../postgres/plan/raw-node';
import type { Bench, Trial } from './benches/bench';
import type { Candidate } from './candidates/candidate';
import type { Subject, Variant } from './survey';

/** One statement with one set of values. */
export interface Case {
  readonly subject: Subject;
  readonly variant: Variant;
}

export interface Outcome extends Trial {
  readonly cost: number;
  readonly used: ReadonlySet<Candidate>;
}

export type Outcomes = ReadonlyMap<Case, Outcome>;

/** Plans each case with all that is on the bench, except `hidden`. */
export function runTrials(
  bench: Bench,
  cases: readonly Case[],
  hidden: readonly Candidate[],
): Promise<Outcomes> {
  return bench.without(hidden, async (planOnBench) => {
    const outcomes = new Map<Case, Outcome>();
    for (const each of cases) {
      const { plan, names } = await planOnBench(each.variant, each.subject.tables);
      const used = new Set(indexNamesIn(plan).flatMap((name) => names.get(name) ?? []));
      outcomes.set(each, { plan, names, used, cost: plan.Plan['Total Cost'] });
    }
    return outcomes;
  });
}

function indexNamesIn({ Plan }: RawPlan): string[] {
  return flattenPlan(Plan).flatMap((node) => textOf(node, 'Index Name') ?? []);
}
