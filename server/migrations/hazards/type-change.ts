import { UNKNOWN_TYPE, type Column } from '../../model/schema';

export type ColumnType = Pick<Column, 'type' | 'sqlType' | 'array' | 'length' | 'enum'>;

const TEXT = /^(?:text|citext|character varying|character)$/;
const FREE_TEXT = /^(?:text|citext|character varying)$/;
const INTEGERS = ['smallint', 'integer', 'bigint'];
const FRACTIONS = /^(?:numeric|real|double precision)$/;
const TIMESTAMP = /^timestamp/;

/** Whether Postgres writes every row again, as it does unless the old bytes are valid in the new type. */
export function rewrites(from: ColumnType, to: ColumnType): boolean | 'outside UTC' {
  if (from.type === UNKNOWN_TYPE || isSameType(from, to)) return false;
  if (from.array || to.array) return true;
  const [[oldSize, oldScale], [size, scale]] = [modifiersOf(from), modifiersOf(to)];
  const isWider = size === undefined || (oldSize !== undefined && oldSize <= size);
  if (FREE_TEXT.test(from.type) && FREE_TEXT.test(to.type)) return !isWider;
  if (from.type === 'cidr' && to.type === 'inet') return false;
  const isFiner = (size ?? 6) >= (oldSize ?? 6);
  if (from.type !== to.type)
    return TIMESTAMP.test(from.type) && TIMESTAMP.test(to.type) && (size ?? 6) === 6
      ? 'outside UTC'
      : true;
  if (to.type.startsWith('time')) return !isFiner;
  if (to.type === 'numeric') return !isWider || (size !== undefined && scale !== oldScale);
  return to.type !== 'bit varying' || !isWider;
}

export function isSameType(left: ColumnType, right: ColumnType): boolean {
  return left.sqlType === right.sqlType;
}

/** What the cast does to values without an error, as the end of a sentence. */
export function silentLoss(
  from: ColumnType,
  to: ColumnType,
  isExplicit: boolean,
): string | undefined {
  const [[, oldScale = Infinity], [, scale = Infinity]] = [modifiersOf(from), modifiersOf(to)];
  if (isExplicit && isShorter(from, to)) return `cuts values off after ${to.length} characters`;
  if (TIMESTAMP.test(from.type) && to.type === 'date') return 'drops the time of day';
  if (TIMESTAMP.test(from.type) && to.type.startsWith('time ')) return 'drops the date';
  if (!FRACTIONS.test(from.type) || oldScale === 0) return undefined;
  const isCoarser =
    INTEGERS.includes(to.type) ||
    (to.type === 'numeric' && scale < oldScale) ||
    (to.type === 'real' && from.type === 'double precision');
  return isCoarser ? 'rounds its values' : undefined;
}

/** The values that the new type has no room for, as the object of a sentence. */
export function refusedValues(
  from: ColumnType,
  to: ColumnType,
  isExplicit: boolean,
): string | undefined {
  if (!isExplicit && isShorter(from, to)) return `a value of over ${to.length} characters`;
  const wholeDigits = (type: ColumnType): number => {
    const [size = Infinity, scale = 0] = modifiersOf(type);
    return size - scale;
  };
  const isSmaller =
    (INTEGERS.includes(to.type) && INTEGERS.indexOf(to.type) < INTEGERS.indexOf(from.type)) ||
    (from.type === 'numeric' && to.type === 'numeric' && wholeDigits(to) < wholeDigits(from));
  return isSmaller ? `a number beyond the range of ${to.sqlType}` : undefined;
}

/** Whether Postgres is known to have no cast that it would apply unasked. */
export function needsUsing(from: ColumnType, to: ColumnType): boolean {
  if (from.type === UNKNOWN_TYPE || isSameType(from, to) || isText(to)) return false;
  return TEXT.test(from.type)
    ? !TEXT.test(to.type) || from.array !== to.array
    : Boolean(from.enum ?? to.enum);
}

/** Whether the values can be carried over by a cast: unasked, or one from text. */
export function canBeCast(from: ColumnType, to: ColumnType): boolean {
  const isNumber = ({ type }: ColumnType): boolean =>
    INTEGERS.includes(type) || FRACTIONS.test(type);
  const areBoth = (test: (type: ColumnType) => boolean): boolean => test(from) && test(to);
  return (
    from.array === to.array &&
    !from.enum &&
    from.type !== UNKNOWN_TYPE &&
    (from.type === to.type ||
      TEXT.test(from.type) ||
      TEXT.test(to.type) ||
      areBoth(isNumber) ||
      areBoth(({ type }) => /^(?:timestamp|date$)/.test(type)) ||
      areBoth(({ type }) => /^jsonb?$/.test(type)))
  );
}

function isText({ type, array }: ColumnType): boolean {
  return TEXT.test(type) && !array;
}

function isShorter(from: ColumnType, to: ColumnType): boolean {
  return (
    TEXT.test(from.type) &&
    TEXT.test(to.type) &&
    (to.length ?? Infinity) < (from.length ?? Infinity)
  );
}

function modifiersOf({ sqlType, enum: labels }: ColumnType): (number | undefined)[] {
  return (labels ? undefined : /\((.*)\)/.exec(sqlType)?.[1])?.split(',').map(Number) ?? [];
}
