import { expect, test } from 'vitest';
import {
  asDate,
  typedStandIn,
  writtenStatement,
} from '../../server/adapter/queries/written-values';
import { ANY, DATE, given, NUMBER, STRING } from '../../server/evaluator/types/type';
import { Holes } from '../../server/evaluator/values/text';
import { Unknown } from '../../server/evaluator/values/unknown';

const holes = new Holes();
const standIn = (name, type): any =>
  typedStandIn(holes, holes.mark(new Unknown(name, undefined, given(type))));
const shown = (sql, bound?) => {
  const { sql: text, parameters } = writtenStatement(holes, { sql, bound }, 'rows');
  return [text, ...parameters.map((each: any) => each.name ?? each.value)];
};

test('unknowns that were written into the SQL become parameters, after the bound ones', () => {
  const [name, size, since] = [
    standIn('name', STRING),
    standIn('size', NUMBER),
    standIn('since', DATE),
  ];
  expect(
    shown(
      `SELECT $1, $2 WHERE a LIKE '%${name}%' AND b > ${size} AND c < '${since.toISOString()}'`,
      [since, 7],
    ),
  ).toEqual([
    'SELECT $1, $2 WHERE a LIKE $3 AND b > $4 AND c < $5',
    'since',
    7,
    'name',
    'size',
    'since',
  ]);
});

test('a date is found in any time zone, and text as bytes', () => {
  const year = (asDate(standIn('day', ANY)) as Date).getUTCFullYear();
  const bytes = Buffer.from(standIn('key', ANY)).toString('hex');
  expect(
    shown(`SELECT '${year}-06-16 02:00:00.000 +14:00', '${year}-06-15', E'\\\\x${bytes}'`),
  ).toEqual(['SELECT $1, $2, $3', 'day', 'day', 'key']);
});

test('known values stay where they are', () => {
  const sql = `SELECT "1873420000", 'it''s', 12, '2020-06-15', '9999-06-15', E'\\\\x00', ''`;
  expect(shown(sql)).toEqual([sql]);
});
