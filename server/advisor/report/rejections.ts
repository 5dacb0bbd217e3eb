import type { Advice } from '../../model/suggestion';
import { quoteIdentifier } from '../../sql/quote';
import { type Candidate, serves } from '../data/candidate';
import type { Rejection } from '../data/subject';
import type { Verdict, Verification } from '../data/verdict';
import { createIndexSql } from '../index-sql';
import { listOf, percent, rounded } from '../wording';
import { createNamer, type Namer } from './names';

/** Each candidate that is not among `chosen`, with the latest reason against it. */
export function listRejected(
  beforeTrial: readonly Rejection[],
  { verdicts, untried }: Verification,
  chosen: readonly Candidate[],
  define: Namer,
): Advice['rejected'] {
  const reasons = new Map<Candidate, string>([
    ...beforeTrial.map(({ candidate, reason }) => [candidate, reason] as const),
    ...untried.map((candidate) => [candidate, whyUntried(candidate)] as const),
    ...verdicts.flatMap((verdict) => [...whyNotChosen(verdict, chosen, define)]),
  ]);
  const bySql = new Map(
    [...reasons]
      .filter(([candidate]) => !chosen.includes(candidate))
      .map(([candidate, reason]) => [createIndexSql(createNamer()(candidate)), reason]),
  );
  return [...bySql].map(([sql, reason]) => ({ sql, reason }));
}

function whyUntried({ method, extension }: Candidate): string {
  const needs = [
    method === 'btree' ? 'HypoPG or a TEMP copy' : 'a TEMP copy',
    ...(extension ? [`the ${extension} extension`] : []),
  ];
  return `It could not be verified: that takes ${listOf(needs)} on the server, or the sandbox.`;
}

function whyNotChosen(
  { refused, gains, harms }: Verdict,
  chosen: readonly Candidate[],
  define: Namer,
): Map<Candidate, string> {
  const reasons = new Map<Candidate, string>();
  for (const [candidate, objection] of refused) {
    reasons.set(candidate, `Postgres refused to try it: ${objection}.`);
  }
  for (const [candidate, gain] of gains) {
    const rival = chosen.find((other) => serves(other, candidate));
    const subject = chosen.length > 0 ? 'Beside the suggestions, it' : 'It';
    const reason = rival
      ? `${quoteIdentifier(define(rival).name)} serves the same look-ups.`
      : `${subject} ${shortfall(candidate, gain)}.`;
    reasons.set(candidate, reason);
  }
  for (const [candidate, harm] of harms) {
    reasons.set(
      candidate,
      `It draws the planner into a plan that only looks cheap, and may cost ${rounded(harm)} times as much as the one without it.`,
    );
  }
  return reasons;
}

function shortfall({ standing, reach }: Candidate, gain: number): string {
  if (gain < 1.01) return 'makes no plan cheaper';
  if (gain < 2) return `saves only ${percent(1 - 1 / gain)} of the cost`;
  if (reach === 'scattered') return 'would still read most pages, since its rows are scattered';
  if (standing !== 'long-shot')
    return 'spares too few page reads for its size and its cost to writes';
  return `makes one statement ${rounded(gain)} times cheaper, but leaves much of the total cost`;
}
