import { groupBy } from './group-by';
import type { CountedStatement, LocatedStatement } from './load';
import type { QuerySite } from './query';

/** The work that one call has caused, over all of its statements and branches. */
export interface SiteLoad {
  readonly calls: number;
  readonly totalMs?: number;
  readonly meanMs?: number;
  /** The part of these figures that is its own, if the other calls that send the same take equal parts. */
  readonly share: number;
}

/** By {@link siteId}. */
export type SiteLoads = Readonly<Record<string, SiteLoad>>;

/** Survives edits around the call. */
export function siteId({ span, key }: QuerySite): string {
  return `${span.file}#${key}`;
}

/** Only exact matches count: a figure on the wrong line would mislead. */
export function siteLoadsOf(statements: readonly LocatedStatement[]): SiteLoads {
  const sent = statements.flatMap(({ senders, calls, totalMs, timedCalls = calls }) => {
    const exact = senders.filter(({ match }) => match === 'exact');
    if (calls === undefined) return [];
    const figures = { calls, totalMs, timedCalls: totalMs === undefined ? 0 : timedCalls };
    return exact.map(({ site, position }) => ({ site, position, ...figures, among: exact.length }));
  });
  const bySite = [...groupBy(sent, ({ site }) => siteId(site))].map(([id, own]) => {
    // One run of a call sends each of its statements once, in one branch or another.
    const positions = [...groupBy(own, ({ position }) => position).values()];
    const runs = (key: 'calls' | 'timedCalls'): number =>
      Math.max(...positions.map((group) => sum(group, (each) => each[key] ?? 0)));
    const totalMs = runs('timedCalls') ? sum(own, (each) => each.totalMs ?? 0) : undefined;
    const weight = (each: (typeof own)[number]): number =>
      totalMs ? (each.totalMs ?? 0) : each.calls;
    const share = sum(own, (each) => weight(each) / each.among) / (sum(own, weight) || 1);
    const meanMs = totalMs === undefined ? undefined : totalMs / runs('timedCalls');
    return [id, { calls: runs('calls'), totalMs, meanMs, share }] as const;
  });
  return Object.fromEntries(bySite);
}

/** `1,204 calls · 38 ms mean`. Where other calls send the same, nobody can tell whose the calls are. */
export function describeSiteLoad({ calls, meanMs, share }: SiteLoad): string {
  return `${share < 1 ? 'up to ' : ''}${describeCalls(calls, meanMs)}`;
}

/** `['46 s', '1,204 calls · 38 ms mean']`, as far as the statement has such figures. */
export function describeLoad({ calls, totalMs, timedCalls }: CountedStatement): string[] {
  if (calls === undefined) return [];
  if (totalMs === undefined) return [describeCalls(calls)];
  const timed = timedCalls === undefined ? '' : ` of the ${timedCalls} timed`;
  return [describeTime(totalMs), describeCalls(calls, totalMs / (timedCalls ?? calls)) + timed];
}

function describeTime(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => milliseconds >= each) ?? ['ms', 1];
  const amount = milliseconds / size;
  return `${amount >= 10 ? Math.round(amount) : Number(amount.toPrecision(2))} ${unit}`;
}

const UNITS = [
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

function describeCalls(calls: number, meanMs?: number): string {
  const mean = meanMs === undefined ? '' : ` · ${describeTime(meanMs)} mean`;
  return `${calls.toLocaleString('en-US')} ${calls === 1 ? 'call' : 'calls'}${mean}`;
}

function sum<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}
