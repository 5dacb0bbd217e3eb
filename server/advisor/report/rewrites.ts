import type { PlanSource } from '../../model/plan';
import type { Rewrite, Suggestion } from '../../model/suggestion';
import { toPlanTree } from '../../postgres/plan/plan-tree';
import { type Candidate, serves } from '../data/candidate';
import { isDoubted } from '../data/effort';
import type { Split } from '../data/subject';
import type { Victor } from '../data/verdict';
import { rounded } from '../wording';
import { basisOf, changesOf, withIndexNames } from './changes';
import type { Namer } from './names';
import { toSuggestion } from './suggestion';

export const BASES = {
  server: "the server's statistics",
  snapshot: "the snapshot's statistics",
  sandbox: "the sandbox's generated rows, not your data",
};

export function toRewrite(
  { contender, verdict, duels }: Victor,
  suggested: ReadonlyMap<Candidate, Suggestion>,
  define: Namer,
  kind: PlanSource['kind'],
): Rewrite[] {
  const { source, subject } = contender;
  const duel = duels.find(({ before, after }) => after.cost < before.cost) ?? duels[0];
  if (!duel) return [];
  const { before, after } = duel;
  const changes = verdict ? changesOf(verdict) : [];
  // Nobody should build both an index and a suggested one that extends it.
  const standIn = (candidate: Candidate): Candidate =>
    [...suggested.keys()].find((other) => serves(other, candidate)) ?? candidate;
  const indexes = [...(verdict?.chosen ?? [])].flatMap(
    ([candidate, bytes]) =>
      suggested.get(standIn(candidate)) ??
      (verdict
        ? toSuggestion({ candidate, verdict, bytes }, define(candidate), changes, kind)
        : []),
  );
  const remarks = [
    isDoubted(before) &&
      "Today's cost is that of the bad case, which the planner does not foresee.",
    2 * after.cost > before.cost &&
      `The gain is in visits to pages, which the cost hardly counts: about ${rounded(after.pages)} in place of ${rounded(before.pages)}.`,
  ];
  return [
    {
      kinds: source.kinds,
      statement: source.position,
      sql: source.shownSql ?? source.sql,
      reason: [source.reason, ...remarks].filter(Boolean).join(' '),
      differs: source.differs,
      edit: source.edit,
      indexes,
      costBefore: before.cost,
      costAfter: after.cost,
      basis: verdict ? basisOf(verdict, [subject]) : BASES[kind],
      plan: toPlanTree(withIndexNames(after, (candidate) => define(standIn(candidate)).name)),
    },
  ];
}

export function fromSplit(split: Split, kind: PlanSource['kind']): Rewrite {
  return { ...split, indexes: [], basis: BASES[kind] };
}
