import type { RawPlan } from '../../model/plan';
import { flattenPlan, textOf } from '../../postgres/plan/raw-node';
import type { Bench } from '../benches/bench';
import type { Candidate } from '../data/candidate';
import type { Case, Outcome, Outcomes } from '../data/verdict';
import { planEffort } from '../doubts/plan-effort';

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
      const { doubts, runs } = each.subject;
      const { estimate, cost, pages } = planEffort(plan, {
        doubts,
        scaleOf: (table) => bench.scaleOf(table),
        keysOf: (index) => names.get(index)?.keys,
      });
      const effort = { estimate: estimate * runs, cost: cost * runs, pages: pages * runs };
      outcomes.set(each, { plan, names, used, ...effort });
    }
    return outcomes;
  });
}

function indexNamesIn({ Plan }: RawPlan): string[] {
  return flattenPlan(Plan).flatMap((node) => textOf(node, 'Index Name') ?? []);
}
