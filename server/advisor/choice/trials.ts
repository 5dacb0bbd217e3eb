import { mapValues } from 'es-toolkit';
import type { RawPlan } from '../../model/plan';
import { flattenPlan, textOf } from '../../postgres/plan/raw-node';
import type { Bench } from '../benches/bench';
import type { Candidate } from '../data/candidate';
import type { Outcome } from '../data/effort';
import type { Case, Outcomes } from '../data/verdict';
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
      const effort = planEffort(plan, {
        doubts,
        scaleOf: (table) => bench.scaleOf(table),
        shapeOf: (index) => names.get(index),
      });
      outcomes.set(each, { plan, names, used, ...mapValues(effort, (figure) => figure * runs) });
    }
    return outcomes;
  });
}

function indexNamesIn({ Plan }: RawPlan): string[] {
  return flattenPlan(Plan).flatMap((node) => textOf(node, 'Index Name') ?? []);
}

/** The bench without some of its indexes. `hidden` may grow later. */
export function hiding(bench: Bench, hidden: readonly Candidate[]): Bench {
  return {
    ...bench,
    without: (more, work) => bench.without([...new Set([...hidden, ...more])], work),
  };
}
