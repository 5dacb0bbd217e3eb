import type { Distribution } from './distribution';

/** One value for each of the cases that the advisor checks. */
export interface Variants<Value = string> {
  readonly typical: Value;
  readonly frequent: Value;
  readonly rare: Value;
}

export function mapVariants<From, To>(
  { typical, frequent, rare }: Variants<From>,
  convert: (value: From) => To,
): Variants<To> {
  return { typical: convert(typical), frequent: convert(frequent), rare: convert(rare) };
}

export function sameVariants<Value>(value: Value): Variants<Value> {
  return { typical: value, frequent: value, rare: value };
}

/** All known values, best first for each case, so that a list can take several distinct ones. */
export function rankValues({ common, commonShare, spread }: Distribution): Variants<string[]> {
  const others = fromTheMiddle(spread);
  const usual = fromTheMiddle(common);
  return {
    typical: distinct(commonShare >= 0.5 ? [...usual, ...others] : [...others, ...usual]),
    frequent: distinct([...common, ...others]),
    rare: distinct([...others, ...common.toReversed()]),
  };
}

/** The value below which `fraction` of the column lies. */
export function quantile({ common, spread }: Distribution, fraction: number): string {
  const byNumberOrText = (a: string, b: string): number =>
    Number(a) - Number(b) || a.localeCompare(b);
  const sorted = spread.length >= common.length / 2 ? spread : common.toSorted(byNumberOrText);
  return sorted[Math.round((sorted.length - 1) * fraction)] ?? '';
}

const SHORTEST_TERM = 3;
const SELECTIVE_SHARE = 0.02;

/**
 * What someone might type to find `value` with LIKE: its shortest start or end, as the wildcards
 * allow, that few of the column's other values match.
 */
export function searchTerm(
  value: string,
  { common, spread }: Distribution,
  wildcards: { readonly before: boolean; readonly after: boolean },
): string {
  const known = [...common, ...spread];
  const characters = [...value];
  const limit = Math.max(1, known.length * SELECTIVE_SHARE);
  let term = value;
  for (let size = SHORTEST_TERM; size < characters.length; size++) {
    if (!wildcards.before && !wildcards.after) break;
    const part = (wildcards.before ? characters.slice(-size) : characters.slice(0, size)).join('');
    const matches = (other: string): boolean =>
      wildcards.before ? other.includes(part) : other.startsWith(part);
    if (known.filter(matches).length > limit) continue;
    term = part;
    break;
  }
  return term.replace(/[\\%_]/g, '\\$&');
}

function fromTheMiddle(values: readonly string[]): string[] {
  const middle = Math.floor((values.length - 1) / 2);
  return [...values.slice(middle), ...values.slice(0, middle).reverse()];
}

function distinct(values: readonly string[]): string[] {
  return [...new Set(values)];
}
