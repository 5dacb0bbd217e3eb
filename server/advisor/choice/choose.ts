import type { Control } from '../../model/inspector';
import type { Bench } from '../benches/bench';
import { type Candidate, STANDINGS } from '../data/candidate';
import type { Case, Outcomes, Verdict } from '../data/verdict';
import { operandSql } from '../index-sql';
import { hiding, runTrials } from './trials';
import { beatsRivals, harmOf, isWantedBy, isWorthIt, toWeighing, type Weighing } from './weighing';

export interface Choice {
  readonly chosen: readonly Candidate[];
  /** For each candidate, the cost without it divided by the cost with it, where it gains most. */
  readonly gains: ReadonlyMap<Candidate, number>;
  readonly harms: Verdict['harms'];
  /** The plans with the chosen and the given indexes. */
  readonly outcomes: Outcomes;
}

/** A few cases usually prove a candidate's worth, so hundreds need not be planned. */
const FIRST_BATCH = 6;

/**
 * Starts with every candidate and takes away what is not missed. Adding one at a time would not do:
 * the indexes for the two sides of an OR, or of a join, often gain nothing alone.
 * `withAll` are the plans with every candidate, and with the indexes that are suggested already.
 */
export async function choose(
  whole: Bench,
  candidates: readonly Candidate[],
  withAll: Outcomes,
  { onProgress }: Control,
): Promise<Choice> {
  const dropped: Candidate[] = [];
  const bench = hiding(whole, dropped);
  let remaining = leastWantedFirst(candidates, [...withAll.keys()]);
  let outcomes = withAll;
  const gains = new Map<Candidate, number>();

  /** Stops as soon as the candidate has passed, and else goes through all the cases that use it. */
  const weigh = async (candidate: Candidate, passes: Test): Promise<Weighing> => {
    const pending = [...outcomes]
      .filter(([, { used }]) => used.has(candidate))
      .sort(([, left], [, right]) => left.cost - right.cost)
      .map(([each]) => each);
    let weighing = toWeighing(candidate, outcomes, new Map());
    for (let size = FIRST_BATCH; pending.length > 0 && !passes(weighing); size *= 2) {
      const batch = await runTrials(bench, pending.splice(0, size), [candidate]);
      weighing = toWeighing(candidate, outcomes, new Map([...weighing.without, ...batch]));
    }
    gains.set(candidate, weighing.gain);
    return weighing;
  };
  const dropUnless = async (passes: Test, candidate: Candidate): Promise<void> => {
    const weighing = await weigh(candidate, passes);
    if (passes(weighing)) return;
    dropped.push(candidate);
    remaining = remaining.filter((other) => other !== candidate);
    outcomes = new Map([...outcomes, ...weighing.without]);
  };

  // One that lures the planner hides the worth of the others, so it goes first.
  const harms = new Map<Candidate, number>();
  const dropHarmful = async (): Promise<boolean> => {
    for (const candidate of remaining) {
      const doubted = [...outcomes].flatMap(([each, { used, cost, estimate }]) =>
        used.has(candidate) && cost > estimate ? each : [],
      );
      if (doubted.length === 0) continue;
      // Another index on the same first key would lure it just the same.
      const alike = remaining.filter((other) => startsAlike(other, candidate));
      const harm = harmOf(outcomes, await runTrials(bench, doubted, alike));
      if (harm === undefined) continue;
      harms.set(candidate, harm);
      await dropUnless(() => false, candidate);
      return true;
    }
    return false;
  };
  while (await dropHarmful());

  // Then the rivals are sorted out, and each winner must be worth an index of its own.
  for (const [position, candidate] of remaining.entries()) {
    onProgress?.(`Weighing candidate ${position + 1} of ${candidates.length}`);
    await dropUnless((weighing) => beatsRivals(weighing, remaining, outcomes), candidate);
  }
  const earnsItsPlace: Test = (weighing) => isWorthIt(weighing, bench);
  const doubtful: Weighing[] = [];
  for (const candidate of remaining) {
    const weighing = await weigh(candidate, earnsItsPlace);
    if (!earnsItsPlace(weighing)) doubtful.push(weighing);
  }
  // Each is weighed again, since its rival may have gone in the meantime.
  for (const { candidate } of doubtful.sort((left, right) => left.gain - right.gain)) {
    await dropUnless(earnsItsPlace, candidate);
  }
  // And an index that only helped along with one that has gone must go too.
  for (const candidate of doubtful.length > 0 ? remaining : []) {
    await dropUnless(earnsItsPlace, candidate);
  }
  // What has gone may have kept the planner from a worse plan.
  while (await dropHarmful());
  return { chosen: remaining, gains, harms, outcomes };
}

function startsAlike(left: Candidate, right: Candidate): boolean {
  const firstOf = ({ keys, where }: Candidate): string => `${keys.map(operandSql)[0]} ${where}`;
  return left.table === right.table && firstOf(left) === firstOf(right);
}

type Test = (weighing: Weighing) => boolean;

/** Of two that do equally well, the one that is tried first goes. */
function leastWantedFirst(candidates: readonly Candidate[], cases: readonly Case[]): Candidate[] {
  const subjects = [...new Set(cases.map(({ subject }) => subject))];
  const ranked = candidates.map((candidate) => ({
    candidate,
    wantedBy: subjects.filter((subject) => isWantedBy(subject, candidate)).length,
  }));
  return ranked
    .sort(
      (left, right) =>
        left.wantedBy - right.wantedBy ||
        STANDINGS.indexOf(left.candidate.standing) - STANDINGS.indexOf(right.candidate.standing) ||
        right.candidate.keys.length - left.candidate.keys.length,
    )
    .map(({ candidate }) => candidate);
}
