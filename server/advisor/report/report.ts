import { partition } from 'es-toolkit';
import type { PlanSource } from '../../model/plan';
import type { Advice } from '../../model/suggestion';
import { quoteIdentifier } from '../../sql/quote';
import type { Candidate } from '../data/candidate';
import type { Asides, Survey } from '../data/subject';
import type { Verification, Victor } from '../data/verdict';
import { type Change, changesOf, compare, mostTelling } from './changes';
import { createNamer, type Namer } from './names';
import { listRejected } from './rejections';
import { fromSplit, toRewrite } from './rewrites';
import { toSuggestion } from './suggestion';
import { type Winner, winnersOf } from './winners';

const SOME_UNTRIED = 'Some candidates could not be verified, and were left out.';

/** Puts the verdicts into names, figures and words. */
export function report(
  { splits, maintenance, needlessIndexes, ...survey }: Survey & Asides,
  verification: Verification,
  victors: readonly Victor[],
  source: PlanSource['kind'],
): Advice {
  const { verdicts, untried, notes } = verification;
  const { all: winners, standIn } = winnersOf(verdicts);
  const define = createNamer();
  const changes = verdicts.flatMap(changesOf);
  const servedBy = (candidate: Candidate): Change[] =>
    changes.filter(({ after }) => [...after.used].map(standIn).includes(candidate));

  const suggested = new Map(
    winners.map((winner) => [
      winner.candidate,
      toSuggestion(winner, define(winner.candidate), servedBy(winner.candidate), source),
    ]),
  );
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
    comparisons: mostTelling(changes).map((change) => compare(change, nameOf)),
  };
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
