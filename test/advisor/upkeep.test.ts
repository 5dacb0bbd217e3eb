import { afterAll, beforeAll, expect, test } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf, schemaOf } from '../support/postgres-fixtures';
import { shapes, useAdvisor } from './advice';

/** Make and model go together. Batch 99 arrives after the last ANALYZE. */
const PARTS = `
  CREATE TABLE maker AS SELECT generate_series(1, 5000) AS id;
  CREATE TABLE part AS SELECT n AS id, n / 1000 AS make, n / 1000 AS model, n % 7 AS shade,
    1 + n % 5000 AS maker, n % 20 AS shelf, n AS price, n AS weight, repeat('x', 300) AS filler
  FROM generate_series(1, 20000) n;
  CREATE TABLE lot AS SELECT n AS id, n / 500 AS batch FROM generate_series(1, 10000) n;
  ALTER TABLE maker ADD PRIMARY KEY (id);
  CREATE INDEX part_shelf ON part (shelf);
  CREATE INDEX lot_batch ON lot (batch);
  CREATE EXTENSION hypopg;
  ANALYZE;
  CREATE TABLE fresh AS SELECT generate_series(1, 9000) AS id`;

const advise = useAdvisor();
const inspector = createInspector();
let database: TestDatabase;
beforeAll(async () => {
  const late =
    'INSERT INTO lot SELECT n, 99 FROM generate_series(10001, 13000) n; SELECT pg_stat_force_next_flush()';
  database = await createDatabase(PARTS, late, 'VACUUM maker, part, fresh');
});
afterAll(() => inspector.dispose());

const stepsFor = async (sql: string) =>
  (await advise(database, sql)).maintenance.map(({ sql }) => sql);
const parts = (where: string) =>
  `SELECT * FROM part p JOIN maker m ON m.id = p.maker WHERE ${where}`;

test.each([
  ['SELECT * FROM lot WHERE batch = 99', ['ANALYZE "lot"']],
  ['SELECT * FROM lot WHERE batch = 3', []],
  ['SELECT * FROM fresh WHERE id = 3', ['ANALYZE "fresh"']],
  [parts('make = 4 AND shade = 4'), []],
])('%s needs %j', async (sql, steps) => {
  expect(await stepsFor(sql)).toEqual(steps);
});

test('columns that go together get statistics, once', async () => {
  const sql = parts('model = 4 AND make = 4');
  const steps = await stepsFor(sql);
  expect(steps).toEqual([
    'CREATE STATISTICS "STX_part_make_model" ON "make", "model" FROM "part"',
    'ANALYZE "part"',
  ]);
  for (const step of steps) await database.run(step);
  expect(await stepsFor(sql)).toEqual([]);
});

test('VACUUM is advised until an index-only scan can spare the table', async () => {
  await database.run(
    'CREATE TABLE log AS TABLE part; CREATE INDEX ON log (shelf) INCLUDE (price); ANALYZE log',
  );
  const sql = 'SELECT sum(price) FROM log WHERE shelf = 3';
  expect(await stepsFor(sql)).toEqual(['VACUUM "log"']);
  await database.run('VACUUM log');
  expect(await advise(database, sql)).toMatchObject({ maintenance: [], suggestions: [] });
});

test('a few columns of many scattered rows are included in their index', async () => {
  const advice = await advise(database, 'SELECT price, weight, shade FROM part WHERE shelf = 3');
  expect(shapes(advice)).toEqual(['part (shelf) INCLUDE (price, weight, shade)']);
  expect(advice.suggestions[0]?.makesRedundant).toEqual(['part_shelf']);
});

test('a review names duplicate, redundant and unused indexes, and no others', async () => {
  const indexed = await createDatabase(
    `CREATE TABLE item (id int PRIMARY KEY, a int, b int, c text, d int, parent int REFERENCES item);
     CREATE INDEX twin_of_key ON item (id);
     CREATE INDEX a_alone ON item (a);
     CREATE INDEX a_b ON item (a, b);
     CREATE INDEX a_b_backward ON item (a DESC, b DESC);
     CREATE UNIQUE INDEX c_unique ON item (c);
     CREATE INDEX idle_collation ON item (c COLLATE "POSIX");
     CREATE INDEX idle_partial ON item (a) WHERE b > 0;
     CREATE INDEX planned ON item (d);
     CREATE INDEX for_key ON item (parent)`,
  );
  const start = { line: 1, column: 1 };
  const site = { title: 'all', key: 'all', span: { file: '/items.ts', start, end: start } };
  const queries = [{ ...queryOf('SELECT * FROM item WHERE d = 1'), site }];
  const schema = await schemaOf(indexed);
  const request = { queries, schema, target: indexed.target, actualSizes: true };
  const found = async () =>
    (await inspector.review(request)).needlessIndexes
      ?.map(({ kind, index }) => `${kind} ${index}`)
      .sort();
  const covered = ['duplicate a_b_backward', 'duplicate twin_of_key', 'redundant a_alone'];
  expect(await found()).toEqual(covered);

  await indexed.run(
    `DO 'BEGIN FOR n IN 1..1000 LOOP PERFORM * FROM item; END LOOP; END'; SELECT pg_stat_force_next_flush()`,
  );
  expect(await found()).toEqual([...covered, 'unused idle_collation', 'unused idle_partial']);
});
