import type { Sides } from '../model/changes';
import type { QuerySite } from '../model/query';
import { pairUp } from './pair-up';

export interface Known {
  readonly site: QuerySite;
  /** Equal for two calls that send the same. */
  readonly signature: string;
  /** The first table that it names. Joins come and go, and that one stays. */
  readonly table: string;
}

type Trait = 'file' | 'container' | 'method' | 'signature' | 'table';

/**
 * The surest first. A call that stays in its function is paired before one that has moved, so a
 * new call is not taken for an old one just because it sends what that one used to.
 */
const MATCHES: readonly (readonly Trait[])[] = [
  ['file', 'container', 'method', 'signature'],
  ['file', 'container', 'signature'],
  ['file', 'container', 'method', 'table'],
  ['container', 'signature'],
  ['file', 'signature'],
  ['signature'],
  ['file', 'container', 'method'],
  ['file', 'container', 'table'],
  ['container', 'method', 'table'],
  ['container', 'table'],
  ['file', 'container'],
  ['container', 'method'],
];

/** Tells which call is which, across moves, renames and edits. One with no partner has one side. */
export function matchSites<Call extends Known>(
  calls: Sides<readonly Call[]>,
): Partial<Sides<Call>>[] {
  return pairUp(calls, ...MATCHES.map((traits) => (call: Call) => keyOf(call, traits)));
}

/** Having no name, or no SQL, makes two calls alike only within a file. */
function keyOf({ site, signature, table }: Known, traits: readonly Trait[]): string | undefined {
  const cut = site.title.lastIndexOf(': ');
  const container = site.title.slice(0, Math.max(cut, 0));
  const all = {
    file: site.span.file,
    container,
    method: site.title.slice(cut + 1).trim(),
    signature,
    table,
  };
  const values = traits.map((trait) => all[trait]);
  return traits.includes('file') || values[0] ? JSON.stringify(values) : undefined;
}
