import type { ChangeReport, PlannedSide, QueryChange } from '../model/changes';
import { count, estimate } from '../model/wording';

export interface Summary {
  readonly level: 'bad' | 'doubtful' | 'fine';
  /** What matters most, with no full stop. */
  readonly headline: string;
  /** The rest, as a list of counts. */
  readonly others: readonly string[];
}

/** The verdict on a change. It is `fine` only where every changed query was planned whole. */
export function summarize({ schema, queries, findings, unplanned }: ChangeReport): Summary {
  const amount = (test: (query: QueryChange) => unknown): number => queries.filter(test).length;
  const phrase = (total: number, one: string, many?: string): string[] =>
    total ? [count(total, one, many)] : [];
  const serious = findings.filter(({ severity }) => severity === 'error' || severity === 'warning');
  const bad = [
    ...phrase(
      amount(({ regressed }) => regressed),
      'query regressed',
      'queries regressed',
    ),
    ...phrase(amount(isBroken), 'query now fails', 'queries now fail'),
    ...phrase(serious.length, 'new finding'),
  ];
  const doubtful = [
    ...phrase(amount(isCostlyNew), 'new query can be faster', 'new queries can be faster'),
    ...phrase(
      amount(isUnjudged) + unplanned,
      'query could not be judged',
      'queries could not be judged',
    ),
  ];
  const others = [
    ...phrase(schema.length, 'schema change'),
    ...(['changed', 'added', 'removed'] as const).flatMap((kind) =>
      phrase(
        amount(({ change }) => change === kind),
        `query ${kind}`,
        `queries ${kind}`,
      ),
    ),
    ...phrase(findings.length - serious.length, 'new hint'),
  ];
  if (bad.length)
    return { level: 'bad', headline: bad.join(', '), others: [...doubtful, ...others] };
  if (doubtful.length) return { level: 'doubtful', headline: doubtful.join(', '), others };
  const headline = others.length ? 'No query regressed' : 'No change to the schema or to any query';
  return { level: 'fine', headline, others };
}

/** It had a plan, and Postgres or the library now refuses it. */
export function isBroken({ before, after }: QueryChange): boolean {
  return before?.cost !== undefined && after?.isRefused === true;
}

export function isCostlyNew({ change, advice }: QueryChange): boolean {
  return change === 'added' && !!advice && advice.suggestions.length + advice.rewrites.length > 0;
}

function isUnjudged(query: QueryChange): boolean {
  const { before, after } = query;
  const isVague = (side: PlannedSide | undefined): boolean => !!side && side.cost === undefined;
  return !!after && !isBroken(query) && (isVague(after) || isVague(before));
}

/** `cost 8.3 → 1,204 (145×)` */
export function costText({ before, after }: QueryChange): string {
  const figure = (side: PlannedSide): string =>
    side.cost === undefined ? 'unknown' : estimate(side.cost);
  const figures = [before, after].flatMap((side) => (side ? figure(side) : []));
  const ratio = before?.cost && after?.cost ? after.cost / before.cost : 1;
  const times = Math.max(ratio, 1 / ratio).toLocaleString('en-US', { maximumSignificantDigits: 2 });
  const trend = ratio >= 2 ? ` (${times}× higher)` : ratio <= 0.5 ? ` (${times}× lower)` : '';
  return `cost ${[...new Set(figures)].join(' → ')}${trend}`;
}

/** Why a query is in the report, and what could not be told of it. */
export function remarksOn(query: QueryChange): string[] {
  const { before, after, flipped, causes, isEdited, isSameSql } = query;
  const positions = flipped.map(([name, value]) =>
    typeof value === 'boolean'
      ? `\`${name}\` ${value ? 'on' : 'off'}`
      : `\`${name} = ${JSON.stringify(value)}\``,
  );
  const [gone, fresh] = [lacking(before, after), lacking(after, before)];
  const error = after?.error ?? (after && before?.error && `Before: ${before.error}`);
  return [
    positions.length > 0 && `With ${positions.join(', ')}.`,
    !isEdited && !isSameSql && before && after && 'Its own file is unchanged.',
    !!before?.statements.length &&
      !!after?.statements.length &&
      before.statements.length !== after.statements.length &&
      `It sends ${count(after.statements.length, 'statement')} in place of ${before.statements.length}.`,
    ...causes
      .filter(({ subject }) => isSameSql || (!query.isSamePlan && subject === 'index'))
      .map(({ message }) => message),
    fresh && `Now: ${fresh}.`,
    gone && `No longer: ${gone}.`,
    error,
  ].filter((remark): remark is string => !!remark);
}

function lacking(side: PlannedSide | undefined, other: PlannedSide | undefined): string {
  if (side?.cost === undefined || other?.cost === undefined) return '';
  const scans = side.scans.filter((scan) => !other.scans.includes(scan));
  return [...scans.slice(0, 4), ...(scans.length > 4 ? [`${scans.length - 4} more`] : [])].join(
    ', ',
  );
}
