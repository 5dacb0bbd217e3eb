import { zip } from 'es-toolkit';
import type {
  ColumnStatistics,
  KeptValue,
  KeptValues,
  TableStatistics,
} from '../../model/snapshot';
import { type NumberLine, numberLineOf } from '../statistics/number-line';
import type { ReadColumn, ReadTable } from '../statistics/read-statistics';
import { hasStandIns, RANKS } from '../statistics/stand-ins';
import { namesSecrets, suggestsSecret } from './secret-names';

/** A value is kept if so many rows have it, in a column with no more than `FEW_VALUES` in all. */
export const SHARED_BY_ROWS = 100;
const FEW_VALUES = 100;
const LONGEST_SHARED_VALUE = 100;
/** Of the elements that are left out, only the most frequent get a stand-in. */
const MOST_STAND_IN_ELEMENTS = 100;
/** Fewer would leave too few values to plan with. */
const FEWEST_BUCKETS = 20;
/** How far, in buckets, a bound may lie from where interpolation puts it, and still be dropped. */
const TOLERANCE = 0.5;

export interface Withheld {
  readonly statistics: readonly TableStatistics[];
  /** The columns, as `table.column`, that still have values other than labels, numbers and times. */
  readonly withText: readonly string[];
}

/** Keeps, rounds, replaces or drops each value that the statistics have of the rows. */
export function withholdValues(tables: readonly ReadTable[], values: KeptValues): Withheld {
  const rankOf = rankValues(tables.flatMap(columnsOf));
  const withText = new Set<string>();
  const reduceAll = (
    { columns, rows }: Pick<ReadTable, 'columns' | 'rows'>,
    table: string,
  ): ColumnStatistics[] =>
    columns.map((column) => {
      const kept = values === 'all' ? column : reduce(column, { table, rows, values, rankOf });
      const hasText = [kept.common, kept.elements, kept.bounds]
        .flat()
        .some((value) => typeof value === 'string');
      if (hasText && !isLabel(column) && !numberLineOf(column.type)) {
        withText.add(`${table}.${column.subject}`);
      }
      return shorten(kept);
    });
  const statistics = tables.map((table) => ({
    ...table,
    columns: reduceAll(table, table.name),
    indexes: table.indexes.map((index) => ({ ...index, columns: reduceAll(index, table.name) })),
  }));
  return { statistics, withText: [...withText] };
}

interface Policy {
  readonly table: string;
  /** Those that the frequencies are shares of. A partial index has fewer than its table. */
  readonly rows: number;
  readonly values: Exclude<KeptValues, 'all'>;
  readonly rankOf: (column: ReadColumn, value: string) => number;
}

function reduce(
  column: ReadColumn,
  { table, rows: all, values, rankOf }: Policy,
): ColumnStatistics {
  const { type, isArray, subject, bounds, elementFrequencies = [] } = column;
  const mayKeep = values === 'shared' && !suggestsSecret(subject) && !namesSecrets(table, subject);
  if (values === 'shared' && isLabel(column)) return column;

  const line = mayKeep ? numberLineOf(type) : undefined;
  const round = line && rounding(line, column);
  const convert = (
    listed: readonly string[] = [],
    frequencies: readonly number[] = [],
    { distinct, rows, isScalar }: { distinct: number; rows: number; isScalar: boolean },
  ): [KeptValue, number][] =>
    listed.flatMap((value, at): [KeptValue, number][] => {
      const frequency = frequencies[at] ?? 0;
      const isShared =
        mayKeep &&
        distinct <= FEW_VALUES &&
        Math.round(frequency * rows) >= SHARED_BY_ROWS &&
        value.length <= LONGEST_SHARED_VALUE &&
        !looksSecret(value);
      const standIn = isScalar && hasStandIns(type) ? rankOf(column, value) : undefined;
      const kept = isShared ? value : isScalar && round ? round(value) : standIn;
      return kept === undefined ? [] : [[kept, frequency]];
    });

  const distinct = column.distinct > 0 ? column.distinct : -column.distinct * all || Infinity;
  const isScalar = !isArray && type !== 'tsvector';
  const common = convert(column.common, column.frequencies, {
    distinct,
    rows: all,
    isScalar,
  });
  const elements = withFewStandIns(
    convert(column.elements, elementFrequencies, {
      distinct: column.elements?.length ?? 0,
      rows: all * (1 - column.nullShare),
      isScalar: true,
    }),
  );
  const endAt = (at: number): -1 | 1 | undefined =>
    at === 0 ? -1 : at + 1 === bounds?.length ? 1 : undefined;
  const roundedBounds =
    line && round && thin(bounds?.flatMap((each, at) => round(each, endAt(at)) ?? []) ?? [], line);
  return {
    ...column,
    common: nonEmpty(common.map(([value]) => value)),
    frequencies: nonEmpty(common.map(([, frequency]) => frequency)),
    bounds: isScalar ? (hasStandIns(type) ? bounds?.length : nonEmpty(roundedBounds)) : undefined,
    elements: nonEmpty(elements.map(([value]) => value)),
    // The list ends with the lowest and the highest frequency, and that of nulls.
    elementFrequencies: nonEmpty(elements) && [
      ...elements.map(([, frequency]) => frequency),
      ...elementFrequencies.slice(column.elements?.length),
    ],
  };
}

/** Values that the schema lists anyway. */
function isLabel({ type }: ReadColumn): boolean {
  return type === 'enum' || type === 'bool';
}

/** An address, a long key, or a document with a secret's name in it. */
function looksSecret(value: string): boolean {
  return (
    /\S@\S+\.\w|:\/\/\S+@|(?=\w*\d)\w{24}|^\W*\d[\d -]{11}/.test(value) ||
    (value.match(/"[^"]+"(?=:|=>)/g) ?? []).some(suggestsSecret)
  );
}

/**
 * A sample misses a column's true ends, which the server finds in an index. So the histogram's ends
 * are rounded outwards, and as coarsely as its largest value.
 */
function rounding(
  line: NumberLine,
  column: ReadColumn,
): (value: string, end?: -1 | 1) => string | undefined {
  const positions = [column.common, column.bounds, column.elements]
    .flatMap((texts) => texts?.map((text) => line.toNumber(text)) ?? [])
    .filter(Number.isFinite);
  const [lowest, highest] = [Math.min(...positions), Math.max(...positions)];
  const largest = Math.max(-lowest, highest);
  // The column's type may have no room for another digit or another bit.
  const limits = [10 ** (Math.floor(Math.log10(largest)) + 1), 2 ** 15, 2 ** 31, 2 ** 63];
  const limit = Math.min(...limits.filter((each) => each > largest));
  return (value, end) => {
    const position = line.toNumber(value);
    if (Number.isNaN(position)) return /^(-?infinity|nan)$/i.test(value) ? value : undefined;
    const unit = line.unit(end ? largest : position, highest - lowest);
    const steps = position / unit;
    const rounded = (end ? end * Math.ceil(end * steps) : Math.round(steps)) * unit;
    return line.toText(Math.abs(rounded) < limit ? rounded : Math.trunc(steps) * unit);
  };
}

/** Of an even stretch, the planner's interpolation makes as much from every fifth bound. */
function thin(bounds: readonly string[], line: NumberLine): readonly string[] {
  const buckets = bounds.length - 1;
  const step = buckets / FEWEST_BUCKETS;
  if (!Number.isInteger(step) || step < 2) return buckets > 0 ? bounds : [];
  const positions = bounds.map((text) => line.toNumber(text));
  const isEven = positions.every((position, at) => {
    const start = at - (at % step);
    const [low = NaN, high = NaN] = [positions[start], positions[start + step]];
    return (
      at === start || Math.abs(((position - low) / (high - low)) * step - (at - start)) <= TOLERANCE
    );
  });
  return isEven ? bounds.filter((_, at) => at % step === 0) : bounds;
}

function withFewStandIns(elements: [KeptValue, number][]): [KeptValue, number][] {
  const dropped = new Set(
    elements
      .filter(([value]) => typeof value === 'number')
      .sort(([, a], [, b]) => b - a)
      .slice(MOST_STAND_IN_ELEMENTS),
  );
  return elements.filter((element) => !dropped.has(element));
}

/** One value has one rank in all columns of its kind, so that a join's frequent keys still meet. */
function rankValues(columns: readonly ReadColumn[]): Policy['rankOf'] {
  const kindOf = ({ type }: ReadColumn): string =>
    /^(uuid|bytea|jsonb|inet)$/.test(type) ? type : 'text';
  const sets = new Map<string, Set<string>>();
  for (const column of columns.filter(({ type }) => hasStandIns(type))) {
    const set = sets.get(kindOf(column)) ?? new Set();
    for (const value of [...(column.common ?? []), ...(column.elements ?? [])]) set.add(value);
    sets.set(kindOf(column), set);
  }
  const { compare } = new Intl.Collator('en');
  const ranks = new Map(
    [...sets].map(([kind, set]) => {
      const sorted = [...set].sort().sort(compare);
      const spread = sorted.map((_, at) => Math.floor(((at + 0.5) / sorted.length) * RANKS));
      return [kind, new Map(zip(sorted, spread))];
    }),
  );
  return (column, value) => ranks.get(kindOf(column))?.get(value) ?? 0;
}

function columnsOf({ columns, indexes }: ReadTable): ReadColumn[] {
  return [...columns, ...indexes.flatMap((index): readonly ReadColumn[] => index.columns)];
}

/** A large share keeps more digits, since what it leaves to the other values counts. */
function shorten(column: ColumnStatistics): ColumnStatistics {
  const short = (figure: number): number =>
    Number(figure.toPrecision(Math.abs(figure) > 0.01 ? 5 : 3));
  const { nullShare, distinct, correlation, frequencies, elementFrequencies } = column;
  return {
    ...column,
    nullShare: short(nullShare),
    distinct: distinct < 0 ? short(distinct) : distinct,
    correlation: correlation && Number(Math.max(-1, Math.min(1, correlation)).toFixed(4)),
    frequencies: frequencies?.map(short),
    elementFrequencies: elementFrequencies?.map(short),
  };
}

function nonEmpty<List extends readonly unknown[]>(list: List | undefined): List | undefined {
  return list?.length ? list : undefined;
}
