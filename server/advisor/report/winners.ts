import { type Candidate, serves } from '../data/candidate';
import type { Verdict } from '../data/verdict';

/** An index to suggest, with the round that chose it. */
export interface Winner {
  readonly candidate: Candidate;
  readonly verdict: Verdict;
  readonly bytes: number;
}

export interface Winners {
  /** The largest gain first. */
  readonly all: readonly Winner[];
  /** A later round's index may extend an earlier round's, and then takes its place. */
  readonly standIn: (candidate: Candidate) => Candidate;
}

export function winnersOf(verdicts: readonly Verdict[]): Winners {
  const chosen = verdicts.flatMap((verdict) =>
    [...verdict.chosen].map(([candidate, bytes]) => ({ candidate, verdict, bytes })),
  );
  const candidates = chosen.map(({ candidate }) => candidate);
  const standIn = (candidate: Candidate): Candidate =>
    candidates.slice(candidates.indexOf(candidate)).findLast((later) => serves(later, candidate)) ??
    candidate;
  const gains = new Map(verdicts.flatMap((verdict) => [...verdict.gains]));
  const gainOf = ({ candidate }: Winner): number => gains.get(candidate) ?? 1;
  const all = chosen
    .filter(({ candidate }) => standIn(candidate) === candidate)
    .sort((left, right) => gainOf(right) - gainOf(left));
  return { all, standIn };
}
