import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { schemaOf, statement, unknown } from '../support/postgres-fixtures';
import { shapes, useAdvisor } from './advice';

/** Sensor 0 and build "old" went out of use early. Site 1 has most of the readings. */
const READINGS = `
  CREATE TABLE site (id int PRIMARY KEY, name text NOT NULL UNIQUE);
  CREATE TABLE watch (watcher int, sensor int, PRIMARY KEY (watcher, sensor));
  CREATE TABLE reading (id int PRIMARY KEY, sensor int NOT NULL, build text NOT NULL,
    site int NOT NULL REFERENCES site, score int, taken int NOT NULL, label text NOT NULL, filler text);
  CREATE TABLE remark (id int PRIMARY KEY, reading int NOT NULL REFERENCES reading ON DELETE CASCADE);
  CREATE TABLE vote (id int PRIMARY KEY, remark int NOT NULL REFERENCES remark);
  INSERT INTO site SELECT n, 'site ' || n FROM generate_series(1, 300) n;
  INSERT INTO watch SELECT n / 12, abs(hashint4(n / 12)) % 80 + n % 12 FROM generate_series(0, 5999) n;
  INSERT INTO reading
  SELECT n, CASE WHEN n < 3000 AND n % 15 = 0 THEN 0 ELSE 1 + abs(hashint4(n)) % 99 END,
    CASE WHEN n < 2100 AND n % 3 = 0 THEN 'old' ELSE 'new ' || n % 7 END,
    CASE WHEN n % 3 > 0 THEN 1 ELSE 2 + abs(hashint4(-n)) % 299 END,
    CASE WHEN n % 4 > 0 THEN abs(hashint4(n)) END, n * 7919 % 30011, md5(n::text), repeat('x', 80)
  FROM generate_series(1, 30000) n;
  INSERT INTO remark SELECT n, n FROM generate_series(1, 20000) n;
  INSERT INTO vote SELECT n, n FROM generate_series(1, 20000) n;
  CREATE INDEX ON reading (sensor);
  CREATE INDEX ON reading (score, id);
  CREATE INDEX ON reading (label COLLATE "POSIX");
  ANALYZE`;

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(READINGS, 'VACUUM');
});

const latest = (where: string) => `SELECT * FROM reading WHERE ${where} ORDER BY id DESC LIMIT 10`;
const atSite = (name: string) =>
  `SELECT r.* FROM reading r JOIN site s ON s.id = r.site WHERE s.name = '${name}'`;

describe.each([
  ['TEMP copies', 'DROP EXTENSION IF EXISTS hypopg'],
  ['HypoPG', 'CREATE EXTENSION hypopg'],
])('with %s', (_way, setUp) => {
  beforeAll(() => database.run(setUp));

  test.each([
    ['matches at the far end', latest('sensor = 0'), ['reading (sensor, id)']],
    [
      'a walk that the planner clings to',
      latest("build = 'old'"),
      ["reading (id) WHERE build = 'old'"],
    ],
    ['matches all along', latest("build = 'new 3'"), []],
    ['max', 'SELECT max(id) FROM reading WHERE sensor = 0', ['reading (sensor, id)']],
    ['min, at the near end', "SELECT min(id) FROM reading WHERE build = 'old'", []],
    [
      'NULLs that tie on the first key',
      'SELECT * FROM reading ORDER BY score DESC, id LIMIT 10',
      ['reading (score DESC, id)'],
    ],
    ['another collation', "SELECT * FROM reading WHERE label = 'a'", ['reading (label)']],
    ['a join to a frequent key', atSite('site 1'), []],
    ['a join to a rare key', atSite('site 9'), ['reading (site)']],
    ['a common expression', "SELECT * FROM reading WHERE upper(build) = 'NEW 1'", []],
    ['a cascade', 'DELETE FROM reading WHERE id IN (4, 5)', ['remark (reading)', 'vote (remark)']],
    ['a changed key', 'UPDATE reading SET id = -id WHERE id = 4', ['remark (reading)']],
    ['an update of no key', 'UPDATE reading SET score = 1 WHERE id = 4', []],
  ])('%s', async (_title, sql, expected) => {
    expect(shapes(await advise(database, sql))).toEqual(expected);
  });

  test('an index that lures the planner into walking a feed is turned down', async () => {
    const { suggestions, rejected } = await advise(
      database,
      `SELECT r.* FROM reading r JOIN watch w ON w.sensor = r.sensor WHERE w.watcher = 7
       ORDER BY r.taken DESC, r.id DESC LIMIT 10`,
    );
    expect(suggestions).toEqual([]);
    expect(rejected).toContainEqual({
      sql: expect.stringContaining('("taken"'),
      reason: expect.stringContaining('only looks cheap'),
    });
  });
});

test('a rare value that is not known until run time is judged by its bad case', async () => {
  const advice = await advise(database, statement(latest('sensor = $1'), unknown('sensor')));
  expect(shapes(advice)).toEqual(['reading (sensor, id)']);
});

test('a count in a subquery is judged by the partners that its keys really have', async () => {
  const { rewrites } = await advise(
    database,
    'SELECT id FROM site s WHERE id = 1 AND (SELECT count(*) FROM reading WHERE site = s.id) > 0',
  );
  expect(rewrites).toMatchObject([{ kinds: ['count-to-exists'] }]);
});

test('where filters meet through a many-to-many join, nothing is advised, and a note says why', async () => {
  const through = (join: string, site: string) =>
    `SELECT count(*) FROM site s JOIN reading r ON r.site = s.id JOIN remark m ON m.reading = r.id
     ${join} vote v ON v.remark = m.id ${join} watch w ON w.sensor = r.sensor WHERE ${site} AND r.build = 'old'`;
  const { suggestions, notes } = await advise(database, through('JOIN', "s.name LIKE 'site 19%'"));
  expect(suggestions).toEqual([]);
  expect(notes).toEqual([expect.stringMatching(/^Filters on .*none is advised.*"watch"."sensor"/)]);
  for (const sql of [
    through('LEFT JOIN', "s.name LIKE 'site 19%'"),
    through('JOIN', 's.id = 19'),
  ]) {
    expect((await advise(database, sql)).suggestions, sql).not.toEqual([]);
  }
});

test('the sandbox takes foreign keys from the schema', async () => {
  const on = { target: { kind: 'sandbox' } as const, schema: await schemaOf(database) };
  const advice = await advise(on, 'DELETE FROM remark WHERE id = 4');
  expect(shapes(advice)).toEqual(['vote (remark)']);
  expect(advice.suggestions[0]?.reason).toContain('for each deleted row of "remark"');
});

test('a sample never runs a volatile operator', async () => {
  const watched = await createDatabase(
    `CREATE TABLE item AS SELECT n AS id, point(n, n) AS spot FROM generate_series(1, 5000) n;
     ALTER TABLE item ADD PRIMARY KEY (id);
     CREATE FUNCTION noisy(point, int) RETURNS bool LANGUAGE plpgsql
       AS 'BEGIN PERFORM pg_sleep(60); RETURN true; END';
     CREATE OPERATOR = (LEFTARG = point, RIGHTARG = int, FUNCTION = noisy);
     ANALYZE`,
  );
  const advice = await advise(watched, 'SELECT * FROM item WHERE spot = 1 ORDER BY id LIMIT 1');
  expect(advice.suggestions).toEqual([]);
});

test('a copy that is larger than what ANALYZE samples gives the same advice every time', async () => {
  const large = await createDatabase(
    `CREATE TABLE event AS SELECT n AS id, abs(hashint4(n)) % 5000 AS amount FROM generate_series(1, 60000) n;
     ANALYZE`,
  );
  const sql = 'SELECT * FROM event WHERE amount < 40';
  const [first, second] = [await advise(large, sql), await advise(large, sql)];
  expect(first.suggestions).toHaveLength(1);
  expect(second).toEqual(first);
});
