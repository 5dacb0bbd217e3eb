import { partition } from 'es-toolkit';
import type { PlanSource } from '../../model/plan';
import type { Suggestion } from '../../model/suggestion';
import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import type { Asides, Survey } from '../data/subject';
import type { Verification, Victor } from '../data/verdict';
import type { Advised } from '../data/workload';
import { changesOf, compare, mostTelling, type Change } from './changes';
import { effectOf } from './gains';
import { createNamer, type Namer } from './names';
import { listRejected } from './rejections';
import { fromSplit, toRewrite } from './rewrites';
import { toSuggestion } from './suggestion';
import { winnersOf, type Winner } from './winners';

const SOME_UNTRIED = 'Some candidates could not be verified, and were left out.';

const RARITY =
  'The gain depends on how rare the searched word is: the snapshot leaves the texts out, so it is taken to be rare.';

/** Whom the advice is for. */
export interface Audience {
  readonly source: PlanSource['kind'];
  /** Whether the statistics are a snapshot's, without the rows' texts. */
  readonly lacksText: boolean;
  /** How many of the statements are the explained branch's. */
  readonly shown: number;
  /** The other branches that were advised on, the worst first. */
  readonly branches: readonly { readonly place: number; readonly positions: readonly number[] }[];
}

/** Puts the verdicts into names, figures and words. */
export function report(
  { splits, maintenance, needlessIndexes, ...survey }: Survey & Asides,
  verification: Verification,
  victors: readonly Victor[],
  { source, lacksText, shown, branches }: Audience,
): Omit<Advised, 'loads'> {
  const { verdicts, untried, notes } = verification;
  const { all: winners, standIn } = winnersOf(verdicts);
  const define = createNamer();
  const changes = verdicts.flatMap(changesOf);
  const servedBy = (candidate: Candidate): Change[] =>
    changes.filter(({ after }) => [...after.used].map(standIn).includes(candidate));

  const isShown = ({ subject }: Change): boolean => subject.position < shown;

  const suggested = new Map<Candidate, Suggestion>();
  const branchServedBy = new Map<Suggestion, number>();
  for (const winner of winners) {
    const { candidate, verdict } = winner;
    const served = servedBy(candidate);
    const gaining = served.filter((change) => change.verdict === verdict && gains(change));
    const branch = gaining.some(isShown)
      ? undefined
      : branches.find((each) => gaining.some((change) => isIn(each, change)));
    const own = served.filter((change) => (branch ? isIn(branch, change) : isShown(change)));
    const plain = toSuggestion(winner, define(candidate), own, source);
    const isGuess = lacksText && searchesText(candidate);
    const suggestion = isGuess ? { ...plain, reason: `${plain.reason} ${RARITY}` } : plain;
    suggested.set(candidate, suggestion);
    if (branch) branchServedBy.set(suggestion, branch.place);
  }
  const [alternatives, rewrites] = partition(
    victors.flatMap((victor) => toRewrite(victor, suggested, define, source)),
    ({ differs }) => differs !== undefined,
  );
  const limitations = [
    ...notes,
    ...(untried.length > 0 ? [SOME_UNTRIED] : []),
    ...winners.flatMap((winner) => missingExtension(winner, define)),
    ...winners.flatMap(untriedRowSecurity),
    ...new Set(winners.flatMap(noConcurrentBuild)),
  ];
  const nameOf = (candidate: Candidate): string => define(standIn(candidate)).name;
  return {
    suggestions: [...suggested.values()],
    rewrites,
    alternatives: [...alternatives, ...splits.map((split) => fromSplit(split, source))],
    maintenance,
    needlessIndexes,
    rejected: listRejected(survey.rejected, verification, [...suggested.keys()], define),
    notes: [...new Set([...survey.notes, ...limitations])],
    limitations,
    hasUntried: untried.length > 0,
    comparisons: mostTelling(changes.filter(isShown)).map((change) => compare(change, nameOf)),
    effects: mostTelling(changes.filter(isShown))
      .filter(({ verdict }) => verdict.verifier !== 'sandbox' || source !== 'server')
      .flatMap(effectOf),
    branchServedBy,
  };
}

/** Whether it finds rows by a part of a value, which no frequency of whole values tells of. */
function searchesText({ method, keys }: Candidate): boolean {
  return (
    method !== 'btree' ||
    keys.some(({ operatorClass, expression }) =>
      /pattern_ops|->/.test(`${operatorClass} ${expression}`),
    )
  );
}

function gains({ before, after }: Change): boolean {
  return after.cost < before.cost;
}

function isIn({ positions }: Audience['branches'][number], { subject }: Change): boolean {
  return positions.includes(subject.position);
}

function missingExtension({ candidate, verdict }: Winner, define: Namer): string[] {
  const { name, extension } = define(candidate);
  if (!extension || verdict.verifier !== 'sandbox') return [];
  return [`${quoteIdentifier(name)} needs CREATE EXTENSION IF NOT EXISTS ${extension} first.`];
}

function noConcurrentBuild({ candidate: { table } }: Winner): string[] {
  if (!table.tree.partitions) return [];
  return [
    `${quoteIdentifier(table.name)} is partitioned, so Postgres cannot index it concurrently. To keep writers going, first build the same index concurrently on each partition. The suggested statement then only attaches those.`,
  ];
}

function untriedRowSecurity({ candidate: { table }, verdict }: Winner): string[] {
  if (!table.rowSecurity || verdict.verifier === 'hypopg') return [];
  return [
    `Row security on ${quoteIdentifier(table.name)} was not part of the trial, and can keep an index from being used.`,
  ];
}
