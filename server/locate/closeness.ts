/* How a text that a call can send compares with the statement that is looked for. */
import type { KnownText } from './family';
import type { Wanted } from './wanted';

/** The last word counts as far as it goes, unless it is a value, which may have been a list. */
export function isStartOf(text: KnownText, { start, key, isCut }: Wanted): boolean {
  return startsAs(text, start) && (isCut || text.key.startsWith(key));
}

/** Higher is nearer. */
export function closeness(text: KnownText, wanted: Wanted): number[] {
  const isEqual = isSame(text, wanted);
  const isStart = !isEqual && isStartOf(text, wanted);
  return [
    Number(isEqual),
    Number(isEqual && text.complete),
    Number(isStart),
    isEqual || isStart ? agreement(text, wanted) : gain(text.parts, wanted),
  ];
}

/** The parts that the statement has too, less those that it lacks. */
export function gain(parts: Iterable<string>, wanted: Wanted): number {
  let sum = 0;
  for (const part of parts) sum += wanted.parts.has(part) ? 1 : -1;
  return sum;
}

/** A value that the code fixes speaks for a call if the statement has it, and against it otherwise. */
export function agreement({ values }: KnownText, wanted: Wanted): number {
  return wanted.values.reduce((sum, value, at) => {
    if (value === undefined || values[at] === undefined) return sum;
    return sum + (value === values[at] ? 1 : -2);
  }, 0);
}

export function isSame(text: KnownText, { key, repeats, isCut }: Wanted): boolean {
  return !isCut && text.key === key && (text.hasLists || text.repeats === repeats);
}

export function startsAs({ key }: KnownText, start: string | undefined): boolean {
  return start !== undefined && key.startsWith(start);
}

export function compare(left: readonly number[], right: readonly number[]): number {
  const at = left.findIndex((value, position) => value !== right[position]);
  return at < 0 ? 0 : (left[at] ?? 0) - (right[at] ?? 0);
}
