import { beforeAll, expect, test } from 'vitest';
import { explainQuery } from '../../server/inspector/explain-query';
import type { Json, Parameter, Statement } from '../../server/model/query';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { known, queryOf, statement, unknown } from '../support/postgres-fixtures';

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(`
    CREATE TYPE mood AS ENUM ('calm', 'cross');
    CREATE TABLE post (id int PRIMARY KEY, status text, title varchar, "createdAt" timestamp, tags text[], meta jsonb);
    INSERT INTO post
    SELECT 1000 + n, CASE WHEN n % 500 = 0 THEN 'lost' WHEN n % 10 = 0 THEN 'draft' ELSE 'live' END,
      'T' || md5(n::text), timestamp '2024-01-01' + n * interval '1 hour', ARRAY['all', 'tag' || n % 50], '{"a": 1}'
    FROM generate_series(1, 10000) n;
    ANALYZE post;
    CREATE VIEW listed AS SELECT * FROM post;
    CREATE SCHEMA "my app";
    CREATE TABLE "my app".fresh AS SELECT 70 + n AS id, 'name' || n AS name FROM generate_series(1, 9) n;
    CREATE TABLE empty (id uuid, mood mood, at timestamptz, span interval, ip inet, flag bool, doc jsonb, ids int[])`);
});

async function bind(statements: Statement[], overrides?: Record<string, Json>) {
  const server = await openServer(database.target);
  const { inspection, bound } = await explainQuery(queryOf(...statements), server, overrides, {});
  expect(inspection.statements.flatMap(({ error }) => error ?? [])).toEqual([]);
  return { used: inspection.values, bound, first: bound[0]! };
}

/** How many rows the picked values select. */
async function matches(where: string, ...parameters: Parameter[]) {
  const { first } = await bind([statement(`SELECT * FROM ${where}`, ...parameters)]);
  return (await database.run(first.sql, [...first.values])).length;
}

test('a typical, a frequent and a rare value come from the statistics', async () => {
  const { first, used } = await bind([
    statement('SELECT * FROM post p WHERE p.status = $1 AND id > $2', unknown('status'), known(5)),
  ]);
  expect(first).toMatchObject({
    values: ['draft', '5'],
    frequent: ['live', '5'],
    rare: ['lost', '5'],
    picked: [0],
  });
  expect(used).toEqual([{ name: 'status', value: 'draft', type: 'text', origin: 'statistics' }]);
});

test.each([
  ['post WHERE $1 = id', 1, 1],
  ['post WHERE lower(title) = $1', 1, 1],
  ['post WHERE id = ANY($1)', 3, 3],
  ['post WHERE tags @> $1', 200, 200],
  ['post WHERE $1 = ANY(tags)', 200, 200],
  ['post WHERE meta @> $1', 10_000, 10_000],
  ['post WHERE "createdAt" >= $1', 900, 1100],
  ['post WHERE $1 > "createdAt"', 900, 1100],
  [`post WHERE title LIKE '%' || $1 || '%'`, 1, 300],
  ['listed l WHERE l.title = $1', 1, 1],
  ['(SELECT * FROM post) inner_query WHERE inner_query.id = $1', 1, 1],
  ['"my app".fresh WHERE name = $1', 1, 1],
  ['post LIMIT $1', 20, 20],
])('%s selects real rows', async (where, fewest, most) => {
  expect(await matches(where, unknown('x'))).toSatisfy(
    (count: number) => count >= fewest && count <= most,
  );
});

test('a list gets distinct elements, and a range gets ordered ends', async () => {
  expect(
    await matches('post WHERE id IN ($1, $2, $3)', ...[0, 1, 2].map((i) => unknown(`ids[${i}]`))),
  ).toBe(3);
  for (const range of ['"createdAt" BETWEEN $1 AND $2', '"createdAt" < $2 AND "createdAt" > $1']) {
    expect(await matches(`post WHERE ${range}`, unknown('from'), unknown('to'))).toBeCloseTo(
      500,
      -2,
    );
  }
});

test('a search term is a part of a real value, inside the text that the code puts around it', async () => {
  const { first, used } = await bind([
    statement('SELECT * FROM post WHERE title ILIKE $1', unknown('term', { suffix: '%' })),
  ]);
  expect(used[0]?.value).toMatch(/^T\w{2,4}$/);
  expect(first.values).toEqual([`${used[0]?.value}%`]);
});

test('a value that the code builds from parts is picked whole', async () => {
  expect(await matches('post WHERE "createdAt" = $1', unknown('month', { suffix: '-01' }))).toBe(1);
  expect(await matches('post WHERE title = $1', unknown('hash', { prefix: 'T' }))).toBe(1);
});

test('one name has one value in all statements', async () => {
  const { bound, used } = await bind([
    statement('SELECT * FROM post WHERE id = $1', unknown('id')),
    statement(
      'SELECT count(*) FROM post WHERE id = $1 OR id = $2',
      unknown('other'),
      unknown('id'),
    ),
  ]);
  expect(bound[1]?.values[1]).toBe(bound[0]?.values[0]);
  expect(new Set(used.map(({ value }) => value)).size).toBe(2);
});

test('keys are those of real rows, as parameters and in the text', async () => {
  const source = { table: 'my app.fresh', column: 'id' };
  const keys = [0, 1].map((row): Parameter => ({ kind: 'key', source, row }));
  const { bound } = await bind([
    statement('SELECT * FROM "my app".fresh WHERE id IN ($1, $2)', ...keys),
    {
      ...statement('SELECT * FROM "my app".fresh WHERE 1 IN (1, 2) AND id IN (1, 2)'),
      inlinedKeys: { text: '1, 2', source },
    },
  ]);
  expect(bound[0]?.values).toEqual(['71', '72']);
  expect(bound[1]?.sql).toContain('1 IN (1, 2) AND id IN (71, 72)');
});

test('an empty table gets made-up values of the right types', async () => {
  const columns = ['id', 'mood', 'at', 'span', 'ip', 'flag', 'doc', 'ids'];
  const where = columns.map((name, i) => `${name} = $${i + 1}`).join(' AND ');
  const { used } = await bind([
    statement(`SELECT * FROM empty WHERE ${where}`, ...columns.map((name) => unknown(name))),
  ]);
  expect(used.map(({ origin }) => origin)).toEqual(columns.map(() => 'made up'));
});

test("the user's values win, and the code's are sent as pg would send them", async () => {
  const { first, used } = await bind(
    [
      statement(
        'SELECT * FROM post WHERE title LIKE $1 AND id IN ($2, $3) AND tags && $4 AND meta @> $5 AND status = $6',
        unknown('term', { prefix: '%' }),
        unknown('ids[0]'),
        unknown('ids[1]'),
        known(['a"b', null]),
        known([{ a: 1 }]),
        known(null),
      ),
    ],
    { term: "o'x", ids: [8, 9] },
  );
  expect(first).toMatchObject({
    values: ["%o'x", '8', '9', '{"a\\"b",NULL}', '[{"a":1}]', null],
    picked: [],
  });
  expect(used.map(({ origin }) => origin)).toEqual(['supplied', 'supplied', 'supplied']);
});
