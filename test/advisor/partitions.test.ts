import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { advise } from '../../server/advisor/advise';
import { explainQuery } from '../../server/inspector/explain-query';
import { createDatabase, createRole, SERVER, type TestDatabase } from '../support/postgres';
import { queryOf, statement, unknown } from '../support/postgres-fixtures';
import { watchServer } from '../support/postgres-watch';
import { shapes } from './advice';

const each = (count: number, sql: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => sql(n)).join(';');
const rows = (count: number, key: string) =>
  `SELECT n, ${key}, abs(hashint4(n)) % 5000, repeat('x', 100) FROM generate_series(1, ${count}) n`;

/** A year of days with 600 rows each, and a table that is hashed into 16. */
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(
    `CREATE TABLE event (id int, day int, actor int, filler text) PARTITION BY RANGE (day);
     ${each(365, (n) => `CREATE TABLE event_${n} PARTITION OF event FOR VALUES FROM (${n}) TO (${n + 1})`)};
     INSERT INTO event ${rows(219_000, 'n % 365')};
     CREATE TABLE visit (id int, site int, actor int, filler text) PARTITION BY HASH (site);
     ${each(16, (n) => `CREATE TABLE visit_${n} PARTITION OF visit FOR VALUES WITH (MODULUS 16, REMAINDER ${n})`)};
     INSERT INTO visit ${rows(160_000, 'n % 160')};
     ANALYZE`,
  );
});

async function adviseOn(on: Pick<TestDatabase, 'target'>, ...texts: string[]) {
  const { server, footprints } = await watchServer(on);
  const statements = texts.map((sql) => ({ sql, values: [], picked: [] }));
  return { ...(await advise({ database: server, statements })), trial: footprints.at(-1)! };
}

async function realCost({ run }: TestDatabase, sql: string) {
  const [row] = await run<{ 'QUERY PLAN': [{ Plan: { 'Total Cost': number } }] }>(
    `SET max_parallel_workers_per_gather = 0; EXPLAIN (FORMAT JSON) ${sql}`,
  );
  return row!['QUERY PLAN'][0].Plan['Total Cost'];
}

test('of 365 partitions a few are copied whole, and show the real gain', async () => {
  const sql = 'SELECT * FROM event WHERE actor = 77';
  const advice = await adviseOn(database, sql);
  expect(shapes(advice)).toEqual(['event (actor)']);
  expect(advice.trial.tempRelations).toBeLessThan(30);
  expect(advice.trial.locks).toBeLessThan(100);
  expect(Object.keys(advice.trial.pages)).toHaveLength(4);

  const { basis, costBefore, costAfter, estimatedBytes } = advice.suggestions[0]!;
  expect(basis).toBe('a full TEMP copy of 4 of 365 partitions of "event"');
  const before = await realCost(database, sql);
  await database.run(advice.suggestions[0]!.sql);
  onTestFinished(async () => void (await database.run('DROP INDEX "IDX_event_actor"')));
  expect(costBefore / costAfter / (before / (await realCost(database, sql)))).toBeCloseTo(1, 0);
  const [real] = await database.run<{ bytes: number }>(
    `SELECT sum(pg_relation_size(relid))::int AS bytes FROM pg_partition_tree('"IDX_event_actor"')`,
  );
  expect(estimatedBytes! / real!.bytes).toBeCloseTo(1, 0);
});

test('a statement that reads none of the typical partitions gets one of its own', async () => {
  const advice = await adviseOn(
    database,
    'SELECT * FROM event WHERE actor = 77',
    'SELECT * FROM event WHERE id = 5 AND day < 30',
  );
  expect(shapes(advice)).toEqual(['event (actor)', expect.stringMatching(/^event \(id/)]);
});

test('a statement that reads a few partitions has no others locked', async () => {
  const { server, footprints } = await watchServer(database);
  const sql = 'SELECT * FROM event WHERE day < 20 AND filler = $1 AND actor = 7';
  // As in production, where nothing analyzes the parent, there are no statistics to take a value from.
  await database.run(
    `DELETE FROM pg_statistic WHERE starelid = 'event'::regclass AND staattnum = 4`,
  );
  const query = queryOf(statement(sql, unknown('filler')));
  const { inspection, bound } = await explainQuery(query, server, {}, {});
  expect(inspection.values).toMatchObject([{ origin: 'table rows' }]);
  expect(shapes(await advise({ database: server, statements: bound }))).toEqual([
    expect.stringMatching(/^event \(actor/),
  ]);
  expect(Math.max(...footprints.map(({ locks }) => locks))).toBeLessThan(100);
});

test('what pruning serves needs no index', async () => {
  const advice = await adviseOn(database, 'SELECT * FROM event WHERE day BETWEEN 100 AND 130');
  expect(advice.suggestions).toEqual([]);
});

describe('a look-up in one hash partition', () => {
  const sql = 'SELECT * FROM visit WHERE site = 7 AND actor = 77';

  test('reads no other', async () => {
    const advice = await adviseOn(database, sql);
    expect(advice.suggestions).toMatchObject([{ verifiedBy: 'temp-copy' }]);
    expect(Object.keys(advice.trial.pages)).toHaveLength(1);
    expect(advice.comparisons[0]?.before.children).toEqual([]);
  });

  test('is advised on with a grant on the parent alone', async () => {
    const role = await createRole(database, 'GRANT SELECT, INSERT ON visit TO $0');
    expect((await adviseOn(role, sql)).suggestions).toMatchObject([{ verifiedBy: 'temp-copy' }]);
  });
});

test('a default partition does not stand in for those that are left out', async () => {
  const own = await createDatabase(
    `CREATE TABLE t (id int, day int, actor int, filler text) PARTITION BY LIST (day);
     ${each(9, (n) => `CREATE TABLE t_${n} PARTITION OF t FOR VALUES IN (${n})`)};
     CREATE TABLE t_rest PARTITION OF t DEFAULT; INSERT INTO t ${rows(60_000, 'n % 20')}; ANALYZE`,
  );
  const { comparisons } = await adviseOn(
    own,
    'SELECT * FROM t WHERE actor = 77',
    'SELECT * FROM t WHERE actor = 77 AND day IN (0, 1, 2, 3, 4, 5, 6, 7, 8)',
  );
  const readsDefault = comparisons.map(({ before }) => JSON.stringify(before).includes('t_rest'));
  expect(readsDefault).toEqual([true, false]);
});

test('the children of an INHERITS tree are not copied', async () => {
  const own = await createDatabase(
    `CREATE TABLE t (id int, day int, actor int, filler text); CREATE TABLE t_1 () INHERITS (t);
     INSERT INTO t_1 ${rows(20_000, '1')}; ANALYZE`,
  );
  const { notes, rejected, trial } = await adviseOn(own, 'SELECT * FROM t WHERE actor = 77');
  expect(notes.join()).toContain('"t_1" is part of an INHERITS tree');
  expect(rejected).toMatchObject([{ reason: expect.stringContaining('could not be verified') }]);
  expect(trial.isReadOnly).toBe(true);
});

test('the concurrent steps index every level, and the last one builds nothing', async () => {
  const own = await createDatabase(
    `CREATE TABLE t (id int, day int, actor int, filler text) PARTITION BY LIST (day);
     CREATE TABLE "T 0" PARTITION OF t FOR VALUES IN (0);
     CREATE TABLE t_1 PARTITION OF t FOR VALUES IN (1) PARTITION BY RANGE (id);
     CREATE SCHEMA old; CREATE TABLE old.t_1 PARTITION OF t_1 DEFAULT;
     INSERT INTO t ${rows(40_000, 'n % 2')}; CREATE INDEX by_day ON t (day); ANALYZE`,
  );
  const sql = 'SELECT * FROM t WHERE day = 0 ORDER BY actor LIMIT 5';
  const { suggestions, notes } = await adviseOn(own, sql);
  expect(notes.join()).toContain('"t" is partitioned');
  expect(suggestions).toMatchObject([{ index: { partitioned: true }, makesRedundant: ['by_day'] }]);

  const steps = suggestions[0]!.concurrentSql;
  const indexFiles = () =>
    own.run("SELECT relfilenode FROM pg_class WHERE relkind = 'i' ORDER BY 1");
  for (const step of steps.slice(0, -1)) await own.run(step);
  const built = await indexFiles();
  await own.run(steps.at(-1)!);
  expect(await indexFiles()).toEqual(built);
  expect(await own.run('SELECT FROM pg_index WHERE NOT indisvalid')).toEqual([]);
});

describe.each(SERVER.hasHypopg ? ['HypoPG'] : [])('with %s', () => {
  beforeAll(() => database.run('CREATE EXTENSION hypopg'));

  test('a reader gets the index for 365 partitions', async () => {
    const role = await createRole(database, 'GRANT SELECT ON ALL TABLES IN SCHEMA public TO $0');
    const advice = await adviseOn(role, 'SELECT * FROM event WHERE actor = 77');
    expect(advice.suggestions).toMatchObject([{ verifiedBy: 'hypopg' }]);
  });

  test('more indexes than it can number go to a copy', async () => {
    const conditions = ['actor = 7', 'id = 7', "filler = 'y'"];
    const texts = conditions.flatMap((where) =>
      ['id', 'actor', 'filler'].map(
        (key) => `SELECT * FROM event WHERE ${where} ORDER BY ${key} LIMIT 5`,
      ),
    );
    const { suggestions } = await adviseOn(database, ...texts);
    expect(new Set(suggestions.map(({ verifiedBy }) => verifiedBy))).toEqual(
      new Set(['temp-copy']),
    );
  });
});
