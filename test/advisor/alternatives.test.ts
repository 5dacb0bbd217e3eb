import { beforeAll, expect, test } from 'vitest';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { known, statement } from '../support/postgres-fixtures';
import { useAdvisor } from './advice';

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(
    `CREATE TABLE book (id int PRIMARY KEY, year int NOT NULL, stars int NOT NULL, note text);
     CREATE TABLE page (id int PRIMARY KEY, book int NOT NULL);
     CREATE TABLE review (id int PRIMARY KEY, book int NOT NULL);
     INSERT INTO book SELECT n, abs(hashint4(n)) % 900, n % 5 FROM generate_series(1, 20000) n;
     INSERT INTO page SELECT n, n % 20000 FROM generate_series(1, 100000) n;
     INSERT INTO review TABLE page;
     CREATE EXTENSION hypopg; ANALYZE`,
    'VACUUM',
  );
});

const ofKind = async (kind: string, ...statements: Parameters<typeof advise>[1][]) =>
  (await advise(database, ...statements)).alternatives.filter(({ kinds }) => kinds.join() === kind);

test.each([
  ['year, id', 'year, id', ['year', 'id']],
  ['year DESC', 'year DESC, id DESC', ['year', 'id']],
  ['year DESC, stars, id DESC', 'year DESC, stars, id DESC', ['year', 'stars', 'id']],
])('a keyset for ORDER BY %s gives the page after its cursor', async (order, total, keys) => {
  const paged = statement(
    `SELECT * FROM book ORDER BY ${order} LIMIT $1 OFFSET $2`,
    known(30),
    known(9000),
  );
  const [keyset] = await ofKind('keyset', paged);
  expect(keyset?.indexes).toHaveLength(1);
  expect(keyset?.differs).toContain('"year" as $2');
  const [last, ...page] = await database.run(
    `SELECT * FROM book ORDER BY ${total} LIMIT 31 OFFSET 8999`,
  );
  expect(await database.run(keyset!.sql, [30, ...keys.map((key) => last![key])])).toEqual(page);
});

test('an order with NULLs gets no keyset', async () => {
  expect(
    await ofKind('keyset', 'SELECT * FROM book ORDER BY note, id LIMIT 9 OFFSET 9000'),
  ).toEqual([]);
});

test('a page can do without its total', async () => {
  const page = 'SELECT * FROM book WHERE stars = 1 ORDER BY id LIMIT 10';
  const count = 'SELECT count(*) FROM book WHERE stars = 1';
  expect(await ofKind('without-total', page, count)).toMatchObject([
    {
      statement: 0,
      sql: page.replace('10', '11'),
      differs: expect.stringContaining('Statement 2'),
    },
  ]);
  expect(await ofKind('without-total', count)).toEqual([]);
});

test('sibling collections are loaded apart, and nested ones are not', async () => {
  const joined = (on: string) =>
    `SELECT b.id, b.year, p.id AS page, r.id AS review FROM book b
     LEFT JOIN page p ON p.book = b.id LEFT JOIN review r ON ${on} WHERE b.id < 4`;
  const [apart] = await ofKind('separate-loads', joined('r.book = b.id'));
  const results = await Promise.all(apart!.sql.split(';').map((sql) => database.run(sql)));
  expect(results.map((rows) => [rows.length, ...Object.keys(rows[0]!)])).toEqual([
    [15, 'id', 'year', 'page'],
    [15, 'id', 'review'],
  ]);
  expect(await ofKind('separate-loads', joined('r.book = p.id'))).toEqual([]);
});
