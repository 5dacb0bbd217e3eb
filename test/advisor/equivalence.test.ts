import fc from 'fast-check';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findRewrites } from '../../server/advisor/rewrites/find-rewrites';
import type { RewriteKind } from '../../server/model/suggestion';
import type { Database } from '../../server/postgres/database';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase } from '../support/postgres';

const SCHEMA = `
  CREATE TABLE team (id int PRIMARY KEY, name text, code int UNIQUE);
  CREATE TABLE game (id int PRIMARY KEY, team int NOT NULL REFERENCES team, rival int REFERENCES team,
    league int NOT NULL, score int, at timestamptz, local timestamp);
  CREATE TABLE goal (id int PRIMARY KEY, game int NOT NULL REFERENCES game, minute int);
  CREATE TABLE loose (id int UNIQUE DEFERRABLE, team int NOT NULL, score int);
  CREATE TABLE base (id int PRIMARY KEY, score int);
  CREATE TABLE heir () INHERITS (base);
  CREATE VIEW seen AS SELECT * FROM game;
  INSERT INTO team VALUES (1); INSERT INTO game VALUES (1, 1, 1, 1), (2, 1, 1, 1);
  ANALYZE`;

const few = fc.integer({ min: 1, max: 4 });
const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { freq: 3 });
/** Around midnights: of a year, of a month, and of the day on which Berlin's clocks go back. */
const moment = fc
  .tuple(
    fc.constantFrom('2024-01-01', '2024-10-27', '2024-10-28', '2024-11-01'),
    fc.integer({ min: -5, max: 3 }),
  )
  .map(([day, halves]) => new Date(Date.parse(day) + halves * 1_800_000).toISOString());
const rowsOf = (
  shape: Record<string, fc.Arbitrary<unknown>>,
  minLength: number,
  maxLength: number,
) =>
  fc
    .array(fc.record(shape), { minLength, maxLength, size: 'max' })
    .map((rows) => rows.map((row, at) => ({ id: at + 1, ...row })).reverse());
const contents = fc.record({
  team: rowsOf({ name: maybe(fc.constantFrom('a', 'b')) }, 4, 6),
  game: rowsOf(
    {
      team: few,
      rival: maybe(few),
      league: few,
      score: maybe(few),
      at: maybe(moment),
      local: maybe(moment),
    },
    4,
    20,
  ),
  goal: rowsOf({ game: few, minute: maybe(few) }, 0, 8),
});

let server: Database;
let client: pg.Client;
beforeAll(async () => {
  const database = await createDatabase(SCHEMA);
  server = await openServer(database.target);
  client = new pg.Client({ connectionString: database.url, ssl: false });
  await client.connect();
  await client.query("SET timezone = 'Europe/Berlin'; SET jit = off");
});
afterAll(() => Promise.all([server.close(), client.end()]));

type Call = string | readonly [sql: string, ...values: string[]];

async function rewritesOf(calls: readonly Call[], zone = 'Europe/Berlin') {
  const settings = [{ name: 'timezone', value: zone }];
  return server.transaction({ access: 'read-only', settings }, async (session) => {
    const found = [];
    for (const [sql = '', ...values] of calls.map((call) => [call].flat())) {
      const forms = await findRewrites(session, { sql, values, picked: [] }, 0);
      found.push({ sql, values, rewrites: forms.filter(({ shownSql }) => !shownSql) });
    }
    return found;
  });
}

async function resultOf(sql: string, values: string[], isOrdered: boolean) {
  await client.query('SAVEPOINT run');
  const { rows, fields } = await client.query({ text: sql, values, rowMode: 'array' });
  await client.query('ROLLBACK TO run');
  const lines = rows.map((row) => JSON.stringify(row));
  return {
    columns: fields.map(({ name, dataTypeID }) => [name, dataTypeID]),
    rows: isOrdered ? lines : lines.sort(),
  };
}

/** Runs both forms on random tables. Where ties may fall otherwise, only the number of rows must agree. */
function assertSameRows(found: Awaited<ReturnType<typeof rewritesOf>>, numRuns: number) {
  const property = fc.asyncProperty(contents, async (tables) => {
    await client.query('BEGIN; DELETE FROM game; DELETE FROM team');
    try {
      for (const [name, rows] of Object.entries(tables)) {
        const insert = `INSERT INTO ${name} SELECT * FROM json_populate_recordset(NULL::${name}, $1)`;
        await client.query(insert, [JSON.stringify(rows)]);
      }
      for (const { sql, values, rewrites } of found.filter(({ rewrites }) => rewrites.length > 0)) {
        const isOrdered = /ORDER BY [^()]*$/.test(sql);
        const expected = await resultOf(sql, values, isOrdered);
        for (const rewrite of rewrites) {
          const actual = await resultOf(rewrite.sql, values, isOrdered);
          const message = `${sql}\n${rewrite.sql}`;
          if (rewrite.differs) expect(actual.rows, message).toHaveLength(expected.rows.length);
          else expect(actual, message).toEqual(expected);
        }
      }
    } finally {
      await client.query('ROLLBACK');
    }
  });
  return fc.assert(property, { seed: 18, numRuns, endOnFailure: true });
}

const JOINED = 'FROM game g JOIN team t ON t.id = g.team';
const PAGE = 'ORDER BY g.score DESC, g.id LIMIT 3';

const PROVEN: Partial<Record<RewriteKind, Call[]>> = {
  'not-exists': [
    'SELECT * FROM team WHERE id NOT IN (SELECT team FROM game)',
    'SELECT * FROM team t WHERE t.id NOT IN (SELECT rival FROM game WHERE score > 2)',
    'SELECT * FROM game g WHERE g.score NOT IN (SELECT game FROM goal) OR g.id = 1',
    'SELECT * FROM game g WHERE g.score <> ALL (SELECT DISTINCT minute FROM goal WHERE game = g.id)',
    'SELECT * FROM game WHERE id NOT IN (SELECT rival FROM game WHERE rival IS NOT NULL)',
    'SELECT t.id FROM team t LEFT JOIN game g ON g.rival = t.id WHERE g.id NOT IN (SELECT game FROM goal)',
    'SELECT * FROM team t WHERE t.id NOT IN (SELECT o.game FROM game g LEFT JOIN goal o ON o.minute = g.id)',
    'SELECT * FROM team t WHERE t.id NOT IN (SELECT team FROM game GROUP BY team HAVING count(*) > 2)',
    'DELETE FROM goal WHERE game NOT IN (SELECT team FROM game) RETURNING id',
  ],
  'count-to-exists': [
    'SELECT * FROM team t WHERE (SELECT count(*) FROM game WHERE rival = t.id) > 0',
    'SELECT * FROM team t WHERE 0 = (SELECT count(score) FROM game WHERE rival = t.id)',
    'SELECT id, (SELECT count(1) FROM game WHERE rival = t.id) >= 1 AS played FROM team t',
    'SELECT count(*) > 0 FROM game WHERE score = 4 AND rival = 1',
    'SELECT t.id, t.name FROM team t JOIN game g ON g.rival = t.id GROUP BY t.id HAVING count(*) > 0',
    "SELECT t.* FROM team t LEFT JOIN game g ON g.team = t.id AND g.league > 2 WHERE t.name = 'a' GROUP BY t.id HAVING count(g.score) = 0",
    'SELECT count(o.id) < 1 AS dull FROM game g LEFT JOIN goal o ON o.game = g.id AND o.minute = 1',
  ],
  'plain-column': [
    "SELECT * FROM game WHERE date(at) = '2024-10-27'",
    ['SELECT * FROM game WHERE at::date > $1 OR local::date <= $1', '2024-10-27'],
    "SELECT * FROM game WHERE CAST(local AS date) BETWEEN '2024-10-26' AND '2024-10-27'",
    "SELECT * FROM game WHERE date_trunc('month', at) = '2024-10-01'",
    "SELECT * FROM game WHERE date_trunc('month', at) = '2024-10-02'",
    ["SELECT * FROM game WHERE date_trunc('week', local) = $1", '2024-10-28'],
    'SELECT * FROM game WHERE extract(year FROM at) = 2024 AND extract(month FROM at) = 10',
    "SELECT * FROM game WHERE 2024 > date_part('year', local)",
    "SELECT * FROM game WHERE to_char(at, 'YYYY-MM') = '2024-11'",
    "SELECT * FROM game WHERE score::text = '2'",
    "SELECT * FROM game WHERE date(at) IN ('2024-10-27', '2023-12-31') AND score::text IN ('1', '3')",
    "SELECT * FROM game WHERE date(at AT TIME ZONE 'Europe/London') = '2024-10-27'",
    ["SELECT * FROM game WHERE date_trunc('month', at AT TIME ZONE 'UTC') = $1", '2024-10-01'],
    "SELECT * FROM game WHERE to_char(at AT TIME ZONE 'Europe/Athens', 'YYYY') = '2024'",
    "SELECT * FROM game WHERE at + interval '90 minutes' >= '2024-10-27 01:30Z'",
    ["SELECT * FROM game WHERE $1 > local - interval '1 day'", '2024-10-27'],
    "SELECT * FROM game WHERE timestamptz '2024-10-28 00:30Z' - at > interval '1 day'",
  ],
  'row-comparison': [
    'SELECT * FROM game WHERE score > 2 OR (score = 2 AND rival > 2)',
    ['SELECT * FROM game WHERE (score = $1 AND rival <= $2) OR $1 > score', '2', '3'],
    'SELECT * FROM game WHERE score > 2 OR (score = 2 AND (rival > 2 OR (rival = 2 AND id > 5)))',
    'SELECT * FROM game WHERE score < 3 OR (score = 3 AND rival < 2) OR (score = 3 AND rival = 2 AND id < 9)',
    'SELECT * FROM game WHERE score < 3 OR (score = 3 AND rival > 2)',
    ['SELECT * FROM game WHERE score > $1 OR (score = $2 AND id > $3)', '3', '1', '4'],
  ],
  'without-distinct': [
    `SELECT DISTINCT g.id, g.score FROM game g LEFT JOIN goal o ON o.game = g.id ${PAGE}`,
    'SELECT DISTINCT g.* FROM goal o JOIN game g ON o.game = g.id WHERE o.minute > 1 OR g.score = 1',
    'SELECT DISTINCT g.id, r.name FROM game g LEFT JOIN team r ON r.id = g.rival LEFT JOIN goal o ON o.game = g.id WHERE o.minute = 2',
    `SELECT DISTINCT p.a AS ids, p.b FROM (SELECT g.id AS a, g.score AS b, o.id AS c FROM game g
       LEFT JOIN goal o ON o.game = g.id WHERE g.league > 1) p ORDER BY p.b DESC, a LIMIT 3 OFFSET 1`,
    `SELECT DISTINCT g.id ${JOINED} JOIN team r ON r.id = g.rival LEFT JOIN goal o ON o.game = g.id`,
    `SELECT count(DISTINCT (g.id)) AS cnt ${JOINED} LEFT JOIN goal o ON o.game = g.id WHERE t.name = 'a'`,
  ],
  'or-to-union': [
    `SELECT g.league ${JOINED} WHERE t.name = 'a' OR g.score = 2`,
    `SELECT g.id, g.score ${JOINED} WHERE g.league > 1 AND (t.name = 'a' OR g.score = 2 OR g.rival = 1) ${PAGE}`,
    `SELECT t.name ${JOINED} WHERE t.name = 'a' OR g.score = 2 ${PAGE}`,
    `SELECT count(*) ${JOINED} LEFT JOIN goal o ON o.game = g.id WHERE o.minute IS NULL OR t.name = 'b'`,
    'SELECT * FROM game WHERE score = 1 OR id IN (SELECT minute FROM goal)',
  ],
  'latest-per-group': [
    'SELECT DISTINCT ON (team) * FROM game ORDER BY team, score DESC, id',
    'SELECT DISTINCT ON (g.league) g.id FROM game g WHERE g.score > 1 ORDER BY g.league DESC, g.at NULLS FIRST, g.id',
    'SELECT DISTINCT ON (rival) id FROM game WHERE rival IS NOT NULL ORDER BY rival, id DESC',
    'SELECT * FROM (SELECT g.*, row_number() OVER (PARTITION BY team ORDER BY score, id) AS n FROM game g) r WHERE n <= 2',
    'WITH r AS (SELECT g.*, rank() OVER (PARTITION BY team ORDER BY score, id) AS n FROM game g) SELECT * FROM r WHERE n = 1',
    'SELECT team, max(score) FROM game WHERE league > 1 GROUP BY team',
    'SELECT g.id FROM game g JOIN (SELECT league, min(at) AS at FROM game GROUP BY league) m ON m.league = g.league AND m.at = g.at',
    'SELECT * FROM game g WHERE g.score = (SELECT max(h.score) FROM game h WHERE h.rival = g.rival)',
    `SELECT DISTINCT ON (g.team) g.id, t.name ${JOINED} WHERE t.name = 'a' AND g.league > 1 ORDER BY g.team, g.score, g.id`,
    'SELECT DISTINCT ON (g.league) g.id, r.name FROM game g LEFT JOIN team r ON r.id = g.rival ORDER BY g.league, g.id DESC',
  ],
  'top-of-each': [
    `SELECT * FROM game g WHERE EXISTS (SELECT FROM goal o WHERE o.minute = g.rival AND o.game > 1) ${PAGE}`,
    `SELECT * ${JOINED} WHERE t.name = 'a' ${PAGE}`,
    `SELECT g.* FROM game g JOIN goal o ON o.minute = g.league WHERE o.game < 4 AND g.rival > 1 ${PAGE} OFFSET 2`,
    `SELECT * FROM game g WHERE g.rival IN (SELECT minute FROM goal) ${PAGE}`,
    `SELECT * FROM game g WHERE g.rival IN (1, 2, 2) ${PAGE}`,
    [
      `SELECT * FROM game g WHERE g.rival = ANY ($1) ORDER BY g.id LIMIT $2 OFFSET $3`,
      '{1,NULL,3,1}',
      '2',
      '1',
    ],
  ],
  'keys-first': [
    `SELECT g.id, t.name ${JOINED} JOIN team r ON r.id = g.rival ${PAGE} OFFSET 1`,
    `SELECT * FROM game g WHERE league > 1 ${PAGE} OFFSET 2`,
    `SELECT g.id, count(o.minute) FROM game g LEFT JOIN goal o ON o.game = g.id WHERE league > 1 GROUP BY g.id ${PAGE} OFFSET 1`,
    `SELECT g.id, r.name FROM game g LEFT JOIN team r ON r.id = g.rival ORDER BY name, 1 LIMIT 2 OFFSET 3`,
    `SELECT g.score AS id FROM game g, team t WHERE t.id = g.rival ORDER BY id, g.id LIMIT 2 OFFSET 1`,
  ],
};

describe.each(Object.entries(PROVEN))('%s', (kind, calls) => {
  test('is found, and returns the same rows', async () => {
    const found = await rewritesOf(calls);
    for (const { sql, rewrites } of found) {
      expect(rewrites, sql).toContainEqual(
        expect.objectContaining({ kinds: [kind], differs: undefined }),
      );
    }
    await assertSameRows(found, 40);
  });
});

test('statements that mix the forms return the same rows', async () => {
  const pick = fc.constantFrom;
  const condition = pick(
    'g.score NOT IN (SELECT minute FROM goal)',
    't.id NOT IN (SELECT h.rival FROM game h WHERE h.score = g.score)',
    "(t.name = 'a' OR g.score > 2)",
    '(o.minute IS NULL OR g.rival = 2)',
    "g.at::date = '2024-10-27'",
    '(g.score > 2 OR (g.score = 2 AND g.id > 3))',
    '(SELECT count(*) FROM game h WHERE h.rival = t.id) > 0',
    'NOT (g.id NOT IN (SELECT minute FROM goal))',
    'o.minute > 1',
    't.id = 2',
  );
  const join = pick('JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN');
  const statements = fc
    .tuple(
      pick('', 'DISTINCT'),
      pick('g.id, g.score', 'g.id, g.score, t.name', 'g.*, o.minute', 'g.score, g.id, o.id'),
      fc.tuple(join, pick('t.id = g.team', 't.id = g.rival', 't.id > g.rival')),
      fc.tuple(join, pick('o.game = g.id', 'o.id = g.score', 'o.id = t.id AND o.minute = g.score')),
      fc.uniqueArray(condition, { maxLength: 2 }),
      pick('', PAGE, `${PAGE} OFFSET 1`, 'ORDER BY g.score LIMIT 2 OFFSET 1', 'ORDER BY g.id DESC'),
    )
    .map(
      ([distinct, outputs, team, goal, conditions, order]) =>
        `SELECT ${distinct} ${outputs} FROM game g ${team.join(' team t ON ')} ${goal.join(' goal o ON ')}
         WHERE ${conditions.join(' AND ') || 'true'} ${order}`,
    );
  const found = await rewritesOf(fc.sample(statements, { seed: 18, numRuns: 100 }), 'UTC');
  expect(
    found.filter(({ rewrites }) => rewrites.some(({ kinds }) => kinds.length > 1)).length,
  ).toBeGreaterThan(10);
  await assertSameRows(found, 8);
});

test.each([
  [
    'a volatile function',
    'SELECT * FROM team WHERE id NOT IN (SELECT team FROM game WHERE random() < 2)',
  ],
  ['a row lock', 'SELECT * FROM team WHERE id NOT IN (SELECT team FROM game) FOR UPDATE'],
  ['a view', 'SELECT * FROM team WHERE id NOT IN (SELECT team FROM seen)'],
  [
    'a CTE that hides a table',
    'WITH game AS (SELECT NULL::int AS team) SELECT * FROM team WHERE id NOT IN (SELECT team FROM game)',
  ],
  [
    'a count of groups',
    'SELECT * FROM team t WHERE (SELECT count(*) FROM game WHERE team = t.id GROUP BY team) = 0',
  ],
  [
    'a count above one',
    'SELECT * FROM team t WHERE (SELECT count(*) FROM game WHERE team = t.id) > 1',
  ],
  ['a day against a moment', "SELECT * FROM game WHERE at::date = timestamp '2024-01-01 10:00'"],
  ['a day added to a moment', "SELECT * FROM game WHERE at + interval '1 day' > '2024-10-28'"],
  ['an added month', "SELECT * FROM game WHERE local + interval '1 month' > '2024-11-30'"],
  ['a local time against a moment', "SELECT * FROM game WHERE local + interval '1 hour' > now()"],
  [
    'a zone whose clocks go back to midnight',
    "SELECT * FROM game WHERE date(at AT TIME ZONE 'America/Havana') = '2024-11-03'",
  ],
  [
    'a local time put into a zone',
    "SELECT * FROM game WHERE date(local AT TIME ZONE 'UTC') = '2024-11-03'",
  ],
  ['a number spelled otherwise', "SELECT * FROM game WHERE score::text = '02'"],
  ['a cursor with two values', 'SELECT * FROM game WHERE score > 2 OR (score = 1 AND id > 2)'],
  ['groups that may be NULL', 'SELECT DISTINCT ON (rival) * FROM game ORDER BY rival, id'],
  [
    'a join that chooses among the rows of a group',
    'SELECT DISTINCT ON (g.team) g.id FROM game g JOIN team r ON r.id = g.rival ORDER BY g.team, g.id',
  ],
  [
    'a rank with ties',
    'SELECT * FROM (SELECT id, rank() OVER (PARTITION BY team ORDER BY score) AS n FROM game) r WHERE n = 1',
  ],
  [
    'a count of rows that a left join makes up',
    'SELECT t.id FROM team t LEFT JOIN game g ON g.team = t.id GROUP BY t.id HAVING count(*) = 0',
  ],
  [
    'no partner after an inner join',
    'SELECT t.id FROM team t JOIN game g ON g.team = t.id GROUP BY t.id HAVING count(g.id) = 0',
  ],
  [
    'a page of groups that a join drops',
    'SELECT g.id, count(*) FROM game g JOIN goal o ON o.game = g.id GROUP BY g.id ORDER BY g.id LIMIT 2',
  ],
  [
    'days that are left out',
    "SELECT * FROM game WHERE date(at) NOT IN ('2024-10-27', '2023-12-31')",
  ],
  ['a second aggregate', 'SELECT team, max(score), count(*) FROM game GROUP BY team'],
  [
    'DISTINCT without a key',
    'SELECT DISTINCT g.score FROM game g LEFT JOIN goal o ON o.game = g.id',
  ],
  [
    'DISTINCT on a key that may be NULL',
    'SELECT DISTINCT t.code FROM team t LEFT JOIN game g ON g.team = t.id',
  ],
  [
    'an offset into multiplied rows',
    'SELECT g.id FROM game g LEFT JOIN goal o ON o.minute = g.id ORDER BY g.id LIMIT 2 OFFSET 2',
  ],
  ['a total beside the page', 'SELECT id, count(*) OVER () FROM game ORDER BY id LIMIT 2 OFFSET 2'],
  ['a deferrable key', 'SELECT * FROM loose WHERE id > 0 ORDER BY id LIMIT 2 OFFSET 2'],
  ['a key that heirs do not share', 'SELECT * FROM base ORDER BY id LIMIT 2 OFFSET 2'],
])('nothing is proven of %s', async (_title, sql) => {
  expect(await rewritesOf([sql])).toMatchObject([{ rewrites: [] }]);
});

test('a day is no range where clocks go back to midnight', async () => {
  const calls = [
    "SELECT * FROM game WHERE at::date = '2024-11-03'",
    "SELECT * FROM game WHERE local::date = '2024-11-03'",
  ];
  expect(await rewritesOf(calls, 'America/Havana')).toMatchObject([
    { rewrites: [] },
    { rewrites: [{}] },
  ]);
});

test.each([
  'SELECT * FROM game ORDER BY score LIMIT 2 OFFSET 2',
  'SELECT DISTINCT ON (team) * FROM game ORDER BY team, at DESC',
  "SELECT * FROM game WHERE local::date = '2024-01-01' LIMIT 1",
  "SELECT array_agg(id) FROM game WHERE local::date = '2024-01-01'",
])('ties are a stated difference in %s', async (sql) => {
  expect(await rewritesOf([sql])).toMatchObject([
    { rewrites: [{ differs: expect.stringContaining('tie') }] },
  ]);
});
