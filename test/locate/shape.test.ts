import { expect, test } from 'vitest';
import { shapeOf } from '../../server/locate/shape';
import { splitStatements } from '../../server/locate/tokens';

test.each([
  ['spacing, case and quotes', 'SELECT "a"."id"\r\n  FROM "t" "a";', 'select a . id from t a'],
  ['comments', "/* it's */ SELECT a -- \"why\nFROM t /*tag='1'*/", 'SELECT a FROM t'],
  [
    'values',
    String.raw`SELECT f(E'\'', 'it''s', -1.5e3, $x$'$x$, TRUE, NULL)`,
    'SELECT f($1, $2, $3, ?, $5, $6)',
  ],
  [
    'the length of a list',
    'WHERE a IN (1, 2, 3) AND b = ANY(ARRAY[1, 2])',
    'WHERE a IN ($1 /*, ... */) AND b = ANY(ARRAY[$2])',
  ],
  [
    'the number of rows',
    'INSERT INTO t VALUES (1, DEFAULT), (2, DEFAULT) RETURNING a',
    'INSERT INTO t VALUES ($1, DEFAULT) RETURNING a',
  ],
  [
    'a list of keys',
    'WHERE (((a = 1 AND b = 2)) OR ((a = 3 AND b = 4)))',
    'WHERE (a = $1 AND b = $2)',
  ],
  [
    'a list of cases',
    'SET a = CASE WHEN b = 1 THEN 2 WHEN b = 3 THEN 4 END',
    'SET a = CASE WHEN b = $1 THEN $2 END',
  ],
  [
    'a list of arms',
    'SELECT * FROM (SELECT 1) s UNION ALL SELECT * FROM (SELECT 2) s',
    'SELECT * FROM (SELECT $1) s',
  ],
  [
    'a typed value',
    "SELECT interval '1 day', extract(year FROM a)",
    'SELECT $1::interval, extract($2 FROM a)',
  ],
])('statements that differ in %s have one shape', (_, one, other) => {
  expect(shapeOf(one).key).toBe(shapeOf(other).key);
  expect([shapeOf(one).isCut, shapeOf(other).isCut]).toEqual([false, false]);
});

test.each([
  ['WHERE a IS NULL', 'WHERE a IS TRUE'],
  ['WHERE a - 1 > b', 'WHERE a + 1 > b'],
  ['WHERE (a OR b) AND c', 'WHERE a OR b AND c'],
  ['WHERE x.a = 1 AND a = 2', 'WHERE x.a = 1'],
  ['SELECT "userId"', 'SELECT userId'],
  ['SELECT f(1, 1)', 'SELECT f(1)'],
  ['VALUES (1, 1)', 'VALUES (1)'],
  ['VALUES (DEFAULT)', 'VALUES ($1)'],
])('%s and %s have two', (one, other) => {
  expect(shapeOf(one).key).not.toBe(shapeOf(other).key);
});

test.each(['a IN (1, 2', "a = 'it''s", 'a."na', 'a = 1 AND', 'a >', 'a = 1 ...', 'a = 1…'])(
  'a text that ends in %s is cut short',
  (end) => expect(shapeOf(`SELECT 1 WHERE ${end}`).isCut).toBe(true),
);

test('a script is split at the semicolons outside its values and comments', () => {
  expect(splitStatements("SELECT ';' /* ; */; SELECT 'cut;")).toEqual([
    "SELECT ';' /* ; */",
    "SELECT 'cut;",
  ]);
});
