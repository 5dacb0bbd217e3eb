import type { RawPlanNode } from '../model/plan';
import { flattenPlan, textOf } from '../postgres/plan/raw-node';
import type { Bench } from './benches/bench';
import { type Candidate, serves, STANDINGS } from './candidates/candidate';
import type { Subject } from './survey';
import { scannedRelation } from './table-facts';
import { type Case, casesUsing, type Outcome, type Outcomes, runTrials } from './trials';

export interface Choice {
  readonly chosen: readonly Candidate[];
  /** For each candidate, the cost without it divided by the cost with it, where it gains most. */
  readonly gains: ReadonlyMap<Candidate, number>;
  /** The plans with the chosen and the given indexes. */
  readonly outcomes: Outcomes;
}

/** How much cheaper than its rivals a candidate must make some plan, to stay in the running. */
const MARGINS = { extra: 1.5, ordinary: 1.15, textbook: 1.15 };
/** A long shot is judged on all the statements that it could serve, summed. */
const LONG_SHOT_MARGIN = 4;
/** The planner uses useless indexes too. One more index must halve a plan's cost… */
const CLEAR_GAIN = 2;
/** …or spare it a sequential scan for a small part of a table, which costs tend to underrate. */
const MODEST_GAIN = 1.15;
/** About five pages read at random. */
const LEAST_SAVING = 20;

/**
 * Starts with every candidate and takes away what is not missed. Adding one at a time would not do:
 * the indexes for the two sides of an OR, or of a join, often gain nothing alone.
 * `given` are indexes that are suggested already.
 */
export async function choose(
  bench: Bench,
  cases: readonly Case[],
  candidates: readonly Candidate[],
  given: readonly Candidate[],
): Promise<Choice> {
  let remaining = leastWantedFirst(candidates, cases);
  let outcomes = await runTrials(bench, cases, [...given, ...remaining]);
  const gains = new Map<Candidate, number>();

  const weigh = async (candidate: Candidate): Promise<Weighing> => {
    const others = [...given, ...remaining.filter((other) => other !== candidate)];
    const without = await runTrials(bench, casesUsing(candidate, outcomes), others);
    const losses = [...without].map(([each, outcome]) => {
      const narrows = isNarrowedBy(candidate, outcomes.get(each));
      const cost = Math.max(outcomes.get(each)?.cost ?? 0, 0.01);
      return { outcome, narrows, ratio: outcome.cost / cost, saving: outcome.cost - cost };
    });
    return { candidate, without, losses, gain: Math.max(1, ...losses.map(({ ratio }) => ratio)) };
  };
  const drop = ({ candidate, without, gain }: Weighing): void => {
    remaining = remaining.filter((other) => other !== candidate);
    outcomes = new Map([...outcomes, ...without]);
    gains.set(candidate, gain);
  };

  // First the rivals are sorted out, then each winner must be worth an index of its own.
  for (const candidate of remaining) {
    const weighing = await weigh(candidate);
    if (!beatsRivals(weighing, remaining, outcomes)) drop(weighing);
  }
  for (let isSettled = false; !isSettled;) {
    const weighings: Weighing[] = [];
    for (const candidate of remaining) weighings.push(await weigh(candidate));
    const doubtful = weighings.filter((each) => !isWorthIt(each, bench));
    isSettled = doubtful.length === 0;
    for (const { candidate, gain } of weighings) gains.set(candidate, gain);
    for (const { candidate } of doubtful.sort((left, right) => left.gain - right.gain)) {
      // Its rival may have gone in the meantime.
      const weighing = await weigh(candidate);
      if (!isWorthIt(weighing, bench)) drop(weighing);
    }
  }
  return { chosen: remaining, gains, outcomes };
}

/** What the cases that use a candidate would lose without it. */
interface Weighing {
  readonly candidate: Candidate;
  readonly without: Outcomes;
  readonly losses: readonly { outcome: Outcome; narrows: boolean; ratio: number; saving: number }[];
  readonly gain: number;
}

function beatsRivals(
  { candidate, losses, gain }: Weighing,
  rivals: readonly Candidate[],
  outcomes: Outcomes,
): boolean {
  if (candidate.standing === 'long-shot') {
    const cost = [...outcomes]
      .filter(([{ subject }]) => isWantedBy(subject, candidate))
      .reduce((total, [, outcome]) => total + outcome.cost, 0);
    return losses.reduce((total, { saving }) => total + saving, cost) > LONG_SHOT_MARGIN * cost;
  }
  // A status column looks well correlated, which flatters a whole index beside a partial one.
  const isPartial = ({ table, where }: Candidate): boolean => table === candidate.table && !!where;
  const hasPartialRival = losses.every(({ outcome }) => [...outcome.used].some(isPartial));
  if (candidate.standing === 'extra' && !candidate.where && hasPartialRival) return false;
  // A prefix is always a little cheaper to read than the index that extends it.
  const isPrefix = rivals.some(
    (rival) => rival !== candidate && rival.standing === 'textbook' && serves(rival, candidate),
  );
  return gain >= (isPrefix ? CLEAR_GAIN : MARGINS[candidate.standing]);
}

function isWantedBy(subject: Subject, candidate: Candidate): boolean {
  return subject.candidates.some((wanted) => serves(candidate, wanted));
}

function isWorthIt({ candidate, losses }: Weighing, bench: Bench): boolean {
  const { table, isSelective } = candidate;
  const relations = [table, ...table.parts].map(({ sqlName }) => sqlName);
  const scansTable = ({ plan }: Outcome): boolean =>
    flattenPlan(plan.Plan).some(
      (node) => node['Node Type'] === 'Seq Scan' && relations.includes(scannedRelation(node) ?? ''),
    );
  return losses.some(
    ({ outcome, narrows, ratio, saving }) =>
      narrows &&
      saving >= LEAST_SAVING * bench.scaleOf(table) &&
      ratio >= (isSelective && scansTable(outcome) ? MODEST_GAIN : CLEAR_GAIN),
  );
}

/** A plan that reads the whole index gains by the planner's costs, but touches no fewer pages. */
function isNarrowedBy(candidate: Candidate, outcome: Outcome | undefined): boolean {
  const isIts = (node: RawPlanNode): boolean =>
    outcome?.names.get(textOf(node, 'Index Name') ?? '') === candidate;
  return (outcome ? flattenPlan(outcome.plan.Plan) : []).some((node) =>
    node['Node Type'] === 'Limit'
      ? flattenPlan(node).some(isIts)
      : isIts(node) && (candidate.where !== undefined || 'Index Cond' in node),
  );
}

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
