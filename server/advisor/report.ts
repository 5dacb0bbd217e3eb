import { partition } from 'es-toolkit';
import type { PlanSource } from '../model/plan';
import type { Advice, IndexDefinition, PlanComparison, Suggestion } from '../model/suggestion';
import { toPlanTree } from '../postgres/plan/plan-tree';
import { textOf } from '../postgres/plan/raw-node';
import { quoteIdentifier } from '../sql/quote';
import { amendPlan } from './benches/bench';
import { type Candidate, serves } from './candidates/candidate';
import { createIndexSql, indexName } from './index-sql';
import type { Verification } from './rounds';
import { redundantIndexes, writeCost } from './side-effects';
import type { Subject, Survey, Variant } from './survey';
import type { Case, Outcome } from './trials';
import type { Verdict } from './verify';
import { listOf, percent, rounded } from './wording';

/** One case's plans without and with the suggestions. */
interface Change extends Case {
  readonly verdict: Verdict;
  readonly before: Outcome;
  readonly after: Outcome;
}

/** Puts the verdicts into names, figures and words. */
export function report(
  survey: Survey,
  { verdicts, untried, notes }: Verification,
  source: PlanSource['kind'],
): Advice {
  const winners = verdicts.flatMap(({ chosen }) => [...chosen.keys()]);
  // A later round's index may extend an earlier round's.
  const standIn = (candidate: Candidate): Candidate =>
    winners.slice(winners.indexOf(candidate)).findLast((later) => serves(later, candidate)) ??
    candidate;
  const gains = new Map(verdicts.flatMap((verdict) => [...verdict.gains]));
  const chosen = winners
    .filter((candidate) => standIn(candidate) === candidate)
    .sort((left, right) => (gains.get(right) ?? 1) - (gains.get(left) ?? 1));
  const define = createNamer();
  chosen.forEach(define);

  const changes = verdicts.flatMap(changesOf);
  const suggestions = chosen.map((candidate): Suggestion => {
    const verdict = verdicts.find(({ chosen }) => chosen.has(candidate)) as Verdict;
    const served = changes.filter(({ after }) => [...after.used].map(standIn).includes(candidate));
    const measured = served.filter((change) => change.verdict === verdict);
    const telling = mostTelling(measured);
    const { table } = candidate;
    const rowsRead = table.parts.reduce((total, { rows }) => total + rows, 0);
    const isSizeForeign = verdict.verifier === 'sandbox' && source === 'server';
    const bytes = Math.round(((verdict.chosen.get(candidate) ?? 0) * table.rows) / rowsRead);
    return {
      sql: createIndexSql(define(candidate)),
      index: define(candidate),
      verifiedBy: verdict.verifier,
      basis: basisOf(
        verdict,
        telling.map(({ subject }) => subject),
      ),
      reason: `It ${candidate.purpose}.${variantFigures(measured)}`,
      statements: [...new Set(served.map(({ subject }) => subject.position))].sort((a, b) => a - b),
      costBefore: totalCost(telling.map(({ before }) => before)),
      costAfter: totalCost(telling.map(({ after }) => after)),
      estimatedBytes: isSizeForeign ? undefined : bytes,
      writeCost: writeCost(candidate),
      makesRedundant: redundantIndexes(candidate),
    };
  });

  const reasons = new Map<Candidate, string>([
    ...survey.rejected.map(({ candidate, reason }) => [candidate, reason] as const),
    ...untried.map((candidate) => [candidate, whyUntried(candidate)] as const),
    ...verdicts.flatMap((verdict) => [...whyNotChosen(verdict, chosen, define)]),
  ]);
  const rejected = [...reasons]
    .filter(([candidate]) => !chosen.includes(candidate))
    .map(([candidate, reason]) => ({ sql: createIndexSql(createNamer()(candidate)), reason }));

  const limitations = [
    ...notes,
    ...(untried.length > 0 ? ['Some candidates could not be verified, and were left out.'] : []),
    ...caveats(suggestions, chosen),
  ];
  const nameOf = (candidate: Candidate): string => define(standIn(candidate)).name;
  return {
    suggestions,
    rejected: [...new Map(rejected.map((entry) => [entry.sql, entry])).values()],
    notes: [...new Set([...survey.notes, ...limitations])],
    limitations,
    comparisons: mostTelling(changes).map((change) => compare(change, nameOf)),
  };
}

/** Gives each candidate one definition, under a name that no other index has. */
function createNamer(): (candidate: Candidate) => IndexDefinition {
  const definitions = new Map<Candidate, IndexDefinition>();
  return (candidate) => {
    const { table, method, keys, where, extension } = candidate;
    const taken = new Set([...table.indexes, ...definitions.values()].map(({ name }) => name));
    const definition = definitions.get(candidate) ?? {
      name: indexName(table.name, candidate, taken),
      schema: table.schema === 'public' ? null : table.schema,
      table: table.name,
      method,
      keys,
      ...(where && { where }),
      ...(extension && { extension }),
    };
    definitions.set(candidate, definition);
    return definition;
  };
}

function changesOf(verdict: Verdict): Change[] {
  return [...verdict.after].flatMap(([each, after]) => {
    const before = verdict.before.get(each);
    return before && after.used.size > 0 ? { ...each, verdict, before, after } : [];
  });
}

/** One change for each statement: that of its given values if they gain, from the latest round. */
function mostTelling(changes: readonly Change[]): Change[] {
  const bySubject = new Map<Subject, Change>();
  for (const change of changes) {
    if (bySubject.get(change.subject)?.verdict !== change.verdict) {
      bySubject.set(change.subject, change);
    }
  }
  return [...bySubject.values()].sort((a, b) => a.subject.position - b.subject.position);
}

function basisOf({ basis }: Verdict, subjects: readonly Subject[]): string {
  return basis([...new Set(subjects.flatMap(({ tables }) => [...tables]))]);
}

function totalCost(outcomes: readonly Outcome[]): number {
  return outcomes.reduce((total, { cost }) => total + cost, 0);
}

/** Gives figures only where they tell something that those for the given values don't. */
function variantFigures(changes: readonly Change[]): string {
  const costsFor = (label: Variant['label']): [number, number] => {
    const tried = changes.filter(({ variant }) => variant.label === label);
    return [
      totalCost(tried.map(({ before }) => before)),
      totalCost(tried.map(({ after }) => after)),
    ];
  };
  const given = costsFor('given');
  const tried = (['frequent', 'rare'] as const).filter((label) =>
    changes.some(({ variant }) => variant.label === label),
  );
  const [alike, unlike] = partition(tried, (label) => {
    const [before, after] = costsFor(label);
    const difference = before / after / (given[0] / given[1]);
    return difference > 0.5 && difference < 2;
  });
  return [
    ...(alike.length ? [` It gains about as much for ${alike.join(' and ')} values.`] : []),
    ...unlike.map((label) => {
      const [before, after] = costsFor(label);
      return ` For ${label} values, the cost goes from ${rounded(before)} to ${rounded(after)}.`;
    }),
  ].join('');
}

function compare(
  { subject, variant, verdict, before, after }: Change,
  nameOf: (candidate: Candidate) => string,
): PlanComparison {
  const named = amendPlan(after.plan, (node) => {
    const candidate = after.names.get(textOf(node, 'Index Name') ?? '');
    return candidate && { 'Index Name': nameOf(candidate) };
  });
  const values = variant.label === 'given' ? '' : `, for ${variant.label} values`;
  return {
    statement: subject.position,
    basis: basisOf(verdict, [subject]) + values,
    before: toPlanTree(before.plan),
    after: toPlanTree(named),
  };
}

function whyUntried({ method, extension }: Candidate): string {
  const needs = [
    method === 'btree' ? 'HypoPG or a TEMP copy' : 'a TEMP copy',
    ...(extension ? [`the ${extension} extension`] : []),
  ];
  return `It could not be verified: that takes ${listOf(needs)} on the server, or the sandbox.`;
}

function whyNotChosen(
  { refused, gains }: Verdict,
  chosen: readonly Candidate[],
  define: (candidate: Candidate) => IndexDefinition,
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
  return reasons;
}

function shortfall({ standing, reach }: Candidate, gain: number): string {
  if (gain < 1.01) return 'makes no plan cheaper';
  if (gain < 2) return `saves only ${percent(1 - 1 / gain)} of the cost`;
  if (reach === 'scattered') return 'would still read most pages, since its rows are scattered';
  if (standing !== 'long-shot') return 'spares few page reads';
  return `makes one statement ${rounded(gain)} times cheaper, but leaves much of the total cost`;
}

function caveats(suggestions: readonly Suggestion[], chosen: readonly Candidate[]): string[] {
  return [
    ...suggestions.flatMap(({ index: { name, extension }, verifiedBy }) =>
      extension && verifiedBy === 'sandbox'
        ? `${quoteIdentifier(name)} needs CREATE EXTENSION IF NOT EXISTS ${extension} first.`
        : [],
    ),
    ...chosen.flatMap(({ table }, position) =>
      table.rowSecurity && suggestions[position]?.verifiedBy !== 'hypopg'
        ? `Row security on ${quoteIdentifier(table.name)} was not part of the trial, and can keep an index from being used.`
        : [],
    ),
  ];
}
