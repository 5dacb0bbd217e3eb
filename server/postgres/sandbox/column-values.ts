import { createHash } from 'node:crypto';
import { elementType } from '../../formats/ddl';
import type { Column } from '../../model/schema';
import { quoteLiteral } from '../../sql/quote';
import type { CheckHint } from './check-hints';

/** SQL that gives an integer. A column's value is a pure function of its row's number. */
export type IntegerSql = string;

/** How to fill a column that is no foreign key. */
export interface ValueSource {
  /** How many different values it can give. */
  readonly capacity: number;
  /** The SQL for the value with this number, from 1 to `capacity`. */
  nth(number: IntegerSql): string;
  /** How many of them rows usually share. Missing where nearly each row has its own. */
  readonly usual?: number;
}

export function valueSource(column: Column, seed: string, hint: CheckHint = {}): ValueSource {
  const name = column.name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
  const options = hint.options ?? column.enum?.values;
  if (options) return oneOf(options.map(quoteLiteral));
  if (column.type === 'boolean')
    return oneOf(/true/i.test(column.default ?? '') ? ['true', 'false'] : ['false', 'true']);
  if (/^(smallint|integer|bigint|numeric|real|double precision|money)$/.test(column.type)) {
    return numbers(column, name, hint);
  }
  if (/^(text|citext|character( varying)?|name)$/.test(column.type)) return texts(column, name);
  if (column.type === 'uuid') {
    const tail = createHash('sha256')
      .update(seed)
      .digest('hex')
      .replace(/^(.{4}).(.{3}).(.{15}).*/, '$14$28$3');
    const nth = (n: IntegerSql): string =>
      `lpad(to_hex(${n} * 2654435761 & 4294967295), 8, '0') || '${tail}'`;
    return { capacity: Infinity, nth, usual: REFERENCE.test(name) ? REFERENCED_ROWS : undefined };
  }
  if (/^(timestamp|date$)/.test(column.type)) return moments(column, name);
  const nth = OTHER_TYPES.get(column.type.replace(/multi(?=range)/, '')) ?? ((n) => `${n}::text`);
  if (column.type.endsWith('multirange'))
    return { capacity: Infinity, nth: (n) => `'{' || ${nth(n)} || '}'` };
  return { capacity: column.type.startsWith('bit') ? 2 ** (column.length ?? 1) : Infinity, nth };
}

const REFERENCE = /._(id|by)$/;
const REFERENCED_ROWS = 1_000;
const CATEGORY =
  /(^|_)(status|state|type|kind|role|category|level|priority|locale|lang|language|currency|country|region|provider|visibility|gender|source|mode)(_code)?$/;

function oneOf(options: readonly string[]): ValueSource {
  const list = `(ARRAY[${options.join(', ')}]::text[])`;
  return { capacity: options.length, usual: options.length, nth: (n) => `${list}[${n}]` };
}

function numbers(column: Column, name: string, hint: CheckHint): ValueSource {
  const [, precision, scale = 0] = /\((\d+)(?:,\s*(\d+))?\)/.exec(column.sqlType) ?? [];
  const ofType = precision ? 10 ** (Number(precision) - Number(scale)) - 1 : 2 ** 31 - 1;
  const highest = Math.floor(
    Math.min(hint.maximum ?? Infinity, column.type === 'smallint' ? 32_767 : ofType),
  );
  const lowest = Math.ceil(hint.minimum ?? Math.min(1, highest));
  const usual = CATEGORY.test(name) ? 5 : REFERENCED_ROWS;
  return {
    capacity: Math.max(1, highest - lowest + 1),
    usual,
    nth: (n) => `(${n} + ${lowest - 1})`,
  };
}

const WORDS = oneOf(
  `amber anchor autumn basket bridge candle canyon cedar copper delta desert ember engine falcon forest
   garden glacier harbor hollow island ivory jungle kettle lantern lemon marble meadow needle ocean orchid
   pebble pepper quartz rabbit river saddle silver timber tunnel umbrella valley velvet willow winter yellow zebra`
    .split(/\s+/)
    .map(quoteLiteral),
);
const CATEGORIES = ['active', 'pending', 'done', 'draft', 'archived'];

function word(n: IntegerSql, step = 1): string {
  return WORDS.nth(`${n} * ${step} % ${WORDS.capacity} + 1`);
}

function texts(column: Column, name: string): ValueSource {
  const length = column.length ?? (column.sqlType.match(/^character(\[|$)/) ? 1 : Infinity);
  const usual = CATEGORY.test(name)
    ? CATEGORIES.length
    : REFERENCE.test(name)
      ? REFERENCED_ROWS
      : undefined;
  if (length < 16) {
    const width = Math.min(length, 8);
    return { capacity: 16 ** width - 1, usual, nth: (n) => `lpad(to_hex(${n}), ${width}, '0')` };
  }
  const plain = (n: IntegerSql): string => `${word(n)} || ${n}`;
  const from = (nth: ValueSource['nth']): ValueSource => ({ capacity: Infinity, usual, nth });
  if (CATEGORY.test(name)) {
    const byDefault = /^'([^']*)'/.exec(column.default ?? '')?.[1];
    const labels = oneOf([...new Set([byDefault ?? 'active', ...CATEGORIES])].map(quoteLiteral));
    return from((n) => `coalesce(${labels.nth(n)}, ${plain(n)})`);
  }
  if (/e_?mail/.test(name)) return from((n) => `${plain(n)} || '@example.com'`);
  if (length < 64) return from(plain);
  if (/(url|uri|link|avatar|image|website)$/.test(name))
    return from((n) => `'https://example.com/' || ${plain(n)}`);
  if (/(description|body|content|text|bio|summary|message|comment|notes?)$/.test(name)) {
    return from(
      (n) => `${plain(n)} || ' is a sentence of ordinary length about the ' || ${word(n, 7)}`,
    );
  }
  return from(plain);
}

/** Rows are an hour apart and run up to the present, so that `now() - interval` selects some. */
function moments(column: Column, name: string): ValueSource {
  const isLater =
    /(^|_)(end|ends|ended|until|to|expires?|expiry|due|updated|finished|stopped)(_|$)/.test(name);
  const today = `current_date + ${isLater ? 30 : 0}`;
  if (column.type === 'date')
    return { capacity: Infinity, usual: REFERENCED_ROWS, nth: (n) => `(${today} - ${n})` };
  return { capacity: Infinity, nth: (n) => `(${today} - ${n} * interval '1 hour')` };
}

const point = (n: IntegerSql): string => `'(' || ${n} % 180 || ',' || ${n} / 180 || ')'`;
const twoPoints = (n: IntegerSql): string => `'(-1,-1),' || ${point(n)}`;
const json = (n: IntegerSql): string =>
  `'{"name": "' || ${word(n)} || '", "rank": ' || ${n} || '}'`;
const clock = (n: IntegerSql): string => `time '00:00' + ${n} * interval '4 seconds'`;
const address = (n: IntegerSql): string => `inet '10.0.0.0' + ${n}`;
const bits = (n: IntegerSql): string => `reverse(${n}::bit(32)::text)`;
const numberRange = (n: IntegerSql): string => `'[' || ${n} * 10 || ',' || ${n} * 10 + 5 || ')'`;
const dayRange = (n: IntegerSql): string =>
  `'[' || date '2020-01-01' + ${n} || ',' || date '2020-01-02' + ${n} || ')'`;

const OTHER_TYPES = new Map<string, ValueSource['nth']>([
  ['json', json],
  ['jsonb', json],
  ['jsonpath', (n) => `'$.' || ${word(n)} || ${n}`],
  ['hstore', (n) => `${word(n)} || '=>' || ${n}`],
  ['xml', (n) => `'<row>' || ${n} || '</row>'`],
  ['bytea', (n) => `int4send(${n})`],
  ['ltree', (n) => `${word(n, 7)} || '.' || ${word(n)} || ${n}`],
  ['tsvector', (n) => `${word(n, 7)} || ' ' || ${word(n)} || ${n}`],
  ['tsquery', (n) => `${word(n)} || ${n}`],
  ['time without time zone', clock],
  ['time with time zone', clock],
  ['interval', (n) => `${n} * interval '1 minute'`],
  ['inet', address],
  ['cidr', address],
  ['macaddr', (n) => `lpad(to_hex(${n}), 12, '0')`],
  ['macaddr8', (n) => `lpad(to_hex(${n}), 16, '0')`],
  ['bit', bits],
  ['bit varying', bits],
  ['point', point],
  ['cube', point],
  ['circle', (n) => `${point(n)} || ',1'`],
  ...['line', 'lseg', 'box', 'path', 'polygon'].map((type) => [type, twoPoints] as const),
  ...['int4range', 'int8range', 'numrange'].map((type) => [type, numberRange] as const),
  ...['daterange', 'tsrange', 'tstzrange'].map((type) => [type, dayRange] as const),
]);

/** Casts a generated value to its column's type. An array gets two elements. */
export function castTo(column: Column, value: string, another: string): string {
  const cast = (sql: string): string => `(${sql})::${elementType(column)}`;
  return column.array ? `ARRAY[${cast(value)}, ${cast(another)}]` : cast(value);
}
