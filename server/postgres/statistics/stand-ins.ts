import { range, sortBy, sum, zip } from 'es-toolkit';
import type { ColumnStatistics, KeptValue } from '../../model/snapshot';

/** The ranks of values that were left out are spread evenly from 0 to this. */
export const RANKS = 1_000_000;

/** A column's statistics with a text for every value. */
export interface FilledColumn extends ColumnStatistics {
  readonly common?: readonly string[];
  readonly bounds?: readonly string[];
  readonly elements?: readonly string[];
}

export interface StandInType {
  /** A name in pg_type: of an array, that of its elements. */
  readonly type: string;
  readonly length?: number;
}

/** Gives a value for each place from 0 to 1, in the same order under any collation. */
type StandIn = (place: number, length?: number) => string;

const digits = (place: number, radix: number, count: number): string =>
  Math.min(radix ** count - 1, Math.floor(place * radix ** count))
    .toString(radix)
    .padStart(count, '0');

const letters: StandIn = (place, length = 5) =>
  digits(place, 26, Math.min(length, 5)).replace(/./g, (digit) =>
    String.fromCharCode(97 + parseInt(digit, 26)),
  );

const TEXTS = ['text', 'varchar', 'bpchar', 'citext', 'name', 'ltree', 'tsvector'];
const STAND_INS = new Map<string, StandIn>([
  ...TEXTS.map((type) => [type, letters] as const),
  ['uuid', (place) => `${digits(place, 16, 8)}-0000-4000-8000-000000000000`],
  ['bytea', (place) => `\\x${digits(place, 16, 8)}`],
  ['jsonb', (place) => `"${letters(place)}"`],
  ['inet', (place) => `fd00::${digits(place, 16, 8).replace(/.{4}/, '$&:')}`],
]);

export function hasStandIns(type: string): boolean {
  return STAND_INS.has(type);
}

/** Puts a stand-in in the place of each value that was left out. */
export function fillIn(column: ColumnStatistics, { type, length }: StandInType): FilledColumn {
  const standIn = STAND_INS.get(type) ?? letters;
  const toText = (value: KeptValue): string =>
    typeof value === 'string' ? value : standIn(value / RANKS, length);
  const { bounds, elements, elementFrequencies = [] } = column;
  const { common, frequencies } = withRoomForOthers(column);
  const listed = zip(elements?.map(toText) ?? [], elementFrequencies).slice(0, elements?.length);
  // The planner bisects this list. Words of documents go by their length first.
  const order = ([text]: (typeof listed)[number]): number =>
    type === 'tsvector' ? Buffer.byteLength(text) : 0;
  const sorted = hasStandIns(type) ? sortBy(listed, [order, ([text]) => text]) : listed;
  return {
    ...column,
    common: common?.map(toText),
    frequencies,
    bounds:
      typeof bounds === 'number'
        ? range(bounds).map((at) => standIn((at + 0.5) / bounds, length))
        : bounds,
    elements: elements && sorted.map(([text]) => text),
    elementFrequencies: elements && [
      ...sorted.map(([, frequency]) => frequency),
      ...elementFrequencies.slice(elements.length),
    ],
  };
}

/**
 * A query's own value equals no stand-in. If the list covered the column, the planner would expect
 * no row for it. Without its rarest stand-in, it expects as many as that one has.
 */
function withRoomForOthers(
  column: ColumnStatistics,
): Pick<ColumnStatistics, 'common' | 'frequencies'> {
  const { common = [], frequencies = [], nullShare } = column;
  const rarest = common.findLastIndex((value) => typeof value === 'number');
  const rest = 1 - nullShare - sum(frequencies);
  if (rarest < 0 || rest >= (frequencies[rarest] ?? 0) / 2 || column.bounds) return column;
  if (common.length === 1) return {};
  return { common: common.toSpliced(rarest, 1), frequencies: frequencies.toSpliced(rarest, 1) };
}
