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

/** Plans each case with those of `indexes` that are on its tables. */
export async function runTrials(
  bench: Bench,
  cases: Iterable<Case>,
  indexes: readonly Candidate[],
): Promise<Outcomes> {
  const outcomes = new Map<Case, Outcome>();
  for (const each of cases) {
    const relevant = indexes.filter(({ table }) => each.subject.tables.has(table));
    const { plan, names } = await bench.plan(each.variant, relevant);
    const used = new Set(indexNamesIn(plan).flatMap((name) => names.get(name) ?? []));
    outcomes.set(each, { plan, names, used, cost: plan.Plan['Total Cost'] });
  }
  return outcomes;
}

export function casesUsing(candidate: Candidate, outcomes: Outcomes): Case[] {
  return [...outcomes].flatMap(([each, { used }]) => (used.has(candidate) ? each : []));
}

function indexNamesIn({ Plan }: RawPlan): string[] {
  return flattenPlan(Plan).flatMap((node) => textOf(node, 'Index Name') ?? []);
}
