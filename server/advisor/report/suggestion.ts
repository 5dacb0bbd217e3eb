import { partition, sumBy } from 'es-toolkit';
import type { PlanSource } from '../../model/plan';
import type { IndexDefinition, Suggestion } from '../../model/suggestion';
import { isDoubted } from '../data/effort';
import type { Variant } from '../data/workload';
import { concurrentSql, createIndexSql } from '../index-sql';
import { rounded } from '../wording';
import { basisOf, type Change, mostTelling } from './changes';
import { rowsSparedBy } from './gains';
import { redundantIndexes, writeCost } from './side-effects';
import type { Winner } from './winners';

/** `served` are the changes that the index has a part in. */
export function toSuggestion(
  winner: Winner,
  index: IndexDefinition,
  served: readonly Change[],
  source: PlanSource['kind'],
): Suggestion {
  const { candidate, verdict } = winner;
  const measured = served.filter((change) => change.verdict === verdict);
  const telling = mostTelling(measured);
  const [costBefore, costAfter] = totalCosts(telling);
  const isSizeForeign = verdict.verifier === 'sandbox' && source === 'server';
  return {
    sql: createIndexSql(index),
    concurrentSql: concurrentSql(index, candidate.table.tree.partitions),
    index,
    verifiedBy: verdict.verifier,
    basis: basisOf(
      verdict,
      telling.map(({ subject }) => subject),
    ),
    reason: [`It ${candidate.purpose}.`, ...hiddenWork(telling)].join(' '),
    otherValues: variantFigures(measured).trim() || undefined,
    adds: {
      rows: isSizeForeign ? undefined : rowsSparedBy(candidate, telling),
      factor: verdict.gains.get(candidate) ?? 1,
    },
    statements: [...new Set(served.map(({ subject }) => subject.position))].sort((a, b) => a - b),
    costBefore,
    costAfter,
    estimatedBytes: isSizeForeign ? undefined : bytesOnWholeTable(winner),
    writeCost: writeCost(candidate),
    makesRedundant: redundantIndexes(candidate),
  };
}

/** What the figures count, and the statement's own plan does not show. */
function hiddenWork(changes: readonly Change[]): string[] {
  const sentences = changes.flatMap(({ subject: { source }, before }) => {
    if (source.kind === 'key-check') return `That serves ${source.title}, which no plan shows.`;
    if (source.kind === 'rewrite' || !isDoubted(before)) return [];
    return 'Without it, far more rows may be read than the planner expects, so the cost is that of the bad case.';
  });
  return [...new Set(sentences)];
}

/** The trial had only the partitions that the statements read. */
function bytesOnWholeTable({ candidate: { table }, bytes }: Winner): number {
  return Math.round((bytes * table.rows) / sumBy(table.parts, ({ rows }) => rows));
}

function totalCosts(changes: readonly Change[]): [before: number, after: number] {
  return [sumBy(changes, ({ before }) => before.cost), sumBy(changes, ({ after }) => after.cost)];
}

/** Gives figures only where they tell something that those for the given values don't. */
function variantFigures(changes: readonly Change[]): string {
  const costsFor = (label: Variant['label']): [number, number] =>
    totalCosts(changes.filter(({ variant }) => variant.label === label));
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
