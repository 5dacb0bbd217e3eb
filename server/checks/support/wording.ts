import { closest, distance } from 'fastest-levenshtein';
import type { Span } from '../../model/source';

/** `a`, `a and b`, `a, b and c`, or `a, b, c and 2 more`. */
export function shortListOf(names: readonly string[]): string {
  const shown = names.length > 4 ? [...names.slice(0, 3), `${names.length - 3} more`] : names;
  return new Intl.ListFormat('en-GB').format(shown);
}

/** The candidate that `name` is likely a slip for. */
export function nearestName(name: string, candidates: readonly string[]): string | undefined {
  if (!candidates.length) return undefined;
  const simplified = candidates.map(simplify);
  const best = closest(simplify(name), simplified);
  const isNear = distance(simplify(name), best) <= Math.min(3, Math.ceil(name.length / 3));
  return isNear ? candidates[simplified.indexOf(best)] : undefined;
}

export function didYouMean(name: string | undefined): string {
  return name === undefined ? '' : ` Did you mean "${name}"?`;
}

/** A name without its case and separators, so that `user_id` equals `userId`. */
export function simplify(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** Says that a migration which could not be followed may do something. */
export function doubtNote({ file, start }: Span, action: string): string {
  return `The migration at ${file.replace(/.*\//, '')}:${start.line} could not be followed, and may ${action}.`;
}
