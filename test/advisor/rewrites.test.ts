import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { schemaOf, statement, unknown } from '../support/postgres-fixtures';
import { shapes, useAdvisor } from './advice';

const POSTS = `
  CREATE TABLE author (id int PRIMARY KEY, name text NOT NULL UNIQUE);
  CREATE TABLE board (id int PRIMARY KEY);
  CREATE TABLE post (id int PRIMARY KEY, author int NOT NULL REFERENCES author,
    board int NOT NULL REFERENCES board, rank int, at timestamptz NOT NULL, body text);
  INSERT INTO author SELECT n, 'author ' || n FROM generate_series(1, 3000) n;
  INSERT INTO board SELECT generate_series(1, 20);
  INSERT INTO post SELECT n, 1 + abs(hashint4(n)) % 2900, 1 + abs(hashint4(-n)) % 20, hashint4(n + 1),
    timestamptz '2024-01-01Z' + n * interval '10 minutes', repeat('x', 100)
  FROM generate_series(1, 30000) n;
  CREATE INDEX ON post (author);
  CREATE INDEX ON post (at, id);
  CREATE INDEX ON post (rank, id);
  ANALYZE`;

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(POSTS, 'VACUUM');
});

const LATEST = 'SELECT DISTINCT ON (board) * FROM post ORDER BY board, rank DESC, id DESC';
const CURSOR = "at > '2024-06-01' OR (at = '2024-06-01' AND id > 7)";

describe.each([
  ['TEMP copies', 'DROP EXTENSION IF EXISTS hypopg'],
  ['HypoPG', 'CREATE EXTENSION hypopg'],
])('with %s', (_way, setUp) => {
  beforeAll(() => database.run(setUp));

  test.each([
    ['not-exists', 'SELECT * FROM author WHERE id < 9 AND id NOT IN (SELECT author FROM post)', []],
    ['plain-column', "SELECT * FROM post WHERE date(at) = '2024-03-03'", []],
    ['row-comparison', `SELECT * FROM post WHERE ${CURSOR} ORDER BY at, id LIMIT 20`, []],
    ['keys-first', 'SELECT * FROM post ORDER BY rank, id LIMIT 10 OFFSET 3000', []],
    [
      'or-to-union',
      "SELECT p.* FROM post p JOIN author a ON a.id = p.author WHERE a.name = 'x' OR p.id = 7",
      [],
    ],
    ['latest-per-group', LATEST, ['post (board, rank, id)']],
  ])('%s comes with the indexes that it needs', async (kind, sql, indexes) => {
    const { rewrites } = await advise(database, sql);
    expect(rewrites).toMatchObject([{ kinds: [kind], statement: 0 }]);
    expect(shapes({ suggestions: rewrites[0]!.indexes })).toEqual(indexes);
  });

  test.each([
    ['a shallow offset', 'SELECT * FROM post ORDER BY rank, id LIMIT 10 OFFSET 10'],
    [
      'a day that a key has narrowed',
      "SELECT * FROM post WHERE author = 7 AND date(at) = '2024-03-03'",
    ],
    [
      'an OR that keeps most rows',
      "SELECT p.* FROM post p JOIN author a ON a.id = p.author WHERE a.name > 'a' OR p.id > 7",
    ],
  ])('%s gains nothing', async (_title, sql) => {
    expect((await advise(database, sql)).rewrites).toEqual([]);
  });
});

test('a rewrite keeps the parameters, in the sandbox too', async () => {
  const on = { target: { kind: 'sandbox' } as const, schema: await schemaOf(database) };
  const { rewrites } = await advise(
    on,
    statement('SELECT * FROM post WHERE at::date = $1', unknown('day')),
  );
  expect(rewrites).toMatchObject([
    {
      sql: 'SELECT * FROM post WHERE at >= CAST($1 AS date) AND at < (CAST($1 AS date) + 1)',
      basis: expect.stringContaining('sandbox'),
    },
  ]);
});

test('an order that leaves ties makes an alternative of a rewrite', async () => {
  const { rewrites, alternatives } = await advise(database, LATEST.replace(', id DESC', ''));
  expect(rewrites).toEqual([]);
  expect(alternatives).toMatchObject([{ differs: expect.stringContaining('unique key') }]);
});
