import { camelCase, countBy, kebabCase, snakeCase, upperFirst } from 'es-toolkit';

const NAMED = /^(?:(\d+(?:[_-]\d+)*)([_.-]))?([^.]+?)(\d{13})?((?:\.\w+)*)\.\w+$/;
/** Enough to outvote a stray name, and few enough to follow a change of habit. */
const RECENT = 10;

const CASES = {
  pascal: (words: string): string => upperFirst(camelCase(words)),
  camel: camelCase,
  kebab: kebabCase,
  snake: snakeCase,
};

/**
 * A file's name, less its extension, that looks like the `earlier` ones and sorts after them. Those
 * are names of files, oldest first, and the library's usual form stands in where there is none.
 */
export function migrationStem(
  words: readonly string[],
  earlier: readonly string[],
  time: number,
): string {
  const parts = earlier.slice(-RECENT).map((name) => NAMED.exec(name) ?? []);
  const [, number, separator = '', , stamp, kind = ''] = parts.at(-1) ?? [];
  const votes = countBy(parts.toReversed(), ([, , between, title = '']) => caseOf(title, between));
  const [chosen = 'pascal'] =
    Object.entries(votes).sort(([, left], [, right]) => right - left)[0] ?? [];
  const title = CASES[chosen as keyof typeof CASES](words.join(' '));
  return `${number ? nextNumber(number, time) + separator : ''}${title}${stamp ? time : ''}${kind}`;
}

function caseOf(title: string, separator: string | undefined): keyof typeof CASES {
  if (/[_-]/.test(title)) return title.includes('-') ? 'kebab' : 'snake';
  if (/[A-Z]/.test(title)) return /^[A-Z]/.test(title) ? 'pascal' : 'camel';
  return separator === '_' ? 'snake' : 'kebab';
}

/** The time as the last number spells it, or one more than that number, whichever is later. */
function nextNumber(last: string, time: number): string {
  const digits = last.replace(/\D/g, '');
  const isDate = /^20\d\d[01]\d[0-3]\d/.test(digits);
  const isEpoch = /^1(?:\d{9}|\d{12})$/.test(digits);
  const clock = isDate
    ? new Date(time).toISOString().replace(/\D/g, '')
    : isEpoch
      ? String(time)
      : '';
  const now = clock ? BigInt(clock.padEnd(digits.length, '0').slice(0, digits.length)) : 0n;
  const next = String(now > BigInt(digits) ? now : BigInt(digits) + 1n).padStart(
    digits.length,
    '0',
  );
  // Names are sorted as text, where 10 would come before 9.
  if (next.length > digits.length) return `${last}a`;
  let position = 0;
  return last.replace(/\d/g, () => next[position++] ?? '');
}
