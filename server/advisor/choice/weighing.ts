import { sumBy } from 'es-toolkit';
import type { RawPlanNode } from '../../model/plan';
import { flattenPlan, textOf } from '../../postgres/plan/raw-node';
import type { Bench } from '../benches/bench';
import { type Candidate, serves } from '../data/candidate';
import type { Subject } from '../data/subject';
import { scannedRelation } from '../data/table-facts';
import type { Effort, Outcome } from '../data/effort';
import type { Outcomes } from '../data/verdict';

/** What the cases that use a candidate would lose without it. */
export interface Weighing {
  readonly candidate: Candidate;
  readonly without: Outcomes;
  readonly losses: readonly Loss[];
  /** The largest ratio. */
  readonly gain: number;
}

interface Loss {
  /** Without the candidate. */
  readonly outcome: Outcome;
  /** Whether the candidate spares page visits, and not only costs. */
  readonly narrows: boolean;
  readonly ratio: number;
  readonly saving: number;
}

/** How much cheaper than its rivals a candidate must make some plan, to stay in the running. */
const MARGINS = { extra: 1.5, ordinary: 1.15, textbook: 1.15 };
/** A long shot is judged on all the statements that it could serve, summed. */
const LONG_SHOT_MARGIN = 4;
/**
 * The planner uses useless indexes too, so one more index must halve a plan's cost. Costs underrate
 * a narrow index that replaces a sequential scan, and overrate one whose rows are scattered.
 */
const LEAST_GAINS = { narrow: 1.15, unknown: 2, scattered: 4 };
/** About five pages read at random. */
const LEAST_SAVING = 20;
/** A statement that stays under this cost has nothing to save. */
const CHEAP = 200;
/** A plan is worse from this many times the cost, or the page visits. */
const WORSE = 1.5;
const FEW_PAGES = 10;
/** A gain that makes up for more page visits, since it must come from rows that are not compared. */
const OVERWHELMING_GAIN = 20;
/** Up to this many indexes, one more is no great burden to a table's writes. */
const USUAL_INDEXES = 4;
const BYTES_PER_ENTRY = 12;

export function toWeighing(candidate: Candidate, withIt: Outcomes, without: Outcomes): Weighing {
  const losses = [...without].map(([each, outcome]) => {
    const better = withIt.get(each);
    const narrows = !!better && isNarrowedBy(candidate, better) && !visitsMore(better, outcome);
    const cost = Math.max(better?.cost ?? 0, 0.01);
    const saving = outcome.cost - cost - (each.subject.isCheap ? CHEAP : 0);
    return { outcome, narrows, ratio: outcome.cost / cost, saving };
  });
  return { candidate, without, losses, gain: Math.max(1, ...losses.map(({ ratio }) => ratio)) };
}

/** Whether `after` visits so many more pages that its lower cost is not to be believed. */
export function visitsMore(after: Effort, before: Effort): boolean {
  return (
    after.pages > WORSE * before.pages + FEW_PAGES && before.cost < OVERWHELMING_GAIN * after.cost
  );
}

/** How many times dearer a candidate makes some case, if it clearly does. */
export function harmOf(withIt: Outcomes, without: Outcomes): number | undefined {
  const harms = [...without].map(([each, { cost }]) => (withIt.get(each)?.cost ?? 0) / cost);
  return harms.some((harm) => harm > WORSE) ? Math.max(...harms) : undefined;
}

/** Whether a candidate does enough more than the others that are left. */
export function beatsRivals(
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
  return gain >= (isPrefix ? LEAST_GAINS.unknown : MARGINS[candidate.standing]);
}

export function isWantedBy(subject: Subject, candidate: Candidate): boolean {
  return subject.candidates.some((wanted) => serves(candidate, wanted));
}

/** Whether some case gains enough to make up for one more index. */
export function isWorthIt({ candidate, losses }: Weighing, bench: Bench): boolean {
  const { table, reach } = candidate;
  const relations = [table, ...table.parts].map(({ sqlName }) => sqlName);
  const scansTable = ({ plan }: Outcome): boolean =>
    flattenPlan(plan.Plan).some(
      (node) => node['Node Type'] === 'Seq Scan' && relations.includes(scannedRelation(node) ?? ''),
    );
  return losses.some(
    ({ outcome, narrows, ratio, saving }) =>
      narrows &&
      saving >= LEAST_SAVING * bench.coverageOf(table) &&
      ratio >= leastGain(candidate, reach === 'narrow' && !scansTable(outcome) ? 'unknown' : reach),
  );
}

/** The gain must grow with the index's size beside its table, and with the indexes that writes keep up. */
function leastGain(
  { table, keys, include = [], where }: Candidate,
  reach: Candidate['reach'],
): number {
  const width = sumBy(
    [...keys.map(({ column = '' }) => column), ...include],
    (column) => table.columns.get(column)?.width ?? 0,
  );
  const rowBytes =
    sumBy(table.parts, ({ bytes }) => bytes) / sumBy(table.parts, ({ rows }) => rows);
  const size = where ? 0 : (width + BYTES_PER_ENTRY) / rowBytes;
  const burden = Math.max(1, 2 * size) * Math.max(1, table.indexes.length / USUAL_INDEXES);
  return 1 + (LEAST_GAINS[reach] - 1) * burden;
}

/** A plan that reads the whole index gains by the planner's costs, but touches no fewer pages. */
function isNarrowedBy(candidate: Candidate, outcome: Outcome): boolean {
  const isIts = (node: RawPlanNode): boolean =>
    outcome.names.get(textOf(node, 'Index Name') ?? '') === candidate;
  return flattenPlan(outcome.plan.Plan).some((node) =>
    node['Node Type'] === 'Limit'
      ? flattenPlan(node).some(isIts)
      : isIts(node) && (candidate.where !== undefined || 'Index Cond' in node),
  );
}
