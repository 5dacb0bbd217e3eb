import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase, createRole, databaseAt, type TestDatabase } from '../support/postgres';
import { startCluster } from '../support/postgres-cluster';
import { schemaOf } from '../support/postgres-fixtures';
import { ORDERS, shapes, useAdvisor } from './advice';

const advise = useAdvisor();
const adviseWithoutCopies = useAdvisor({ tempCopies: false });
const LOOKUP = "SELECT * FROM orders WHERE note = 'abc'";
const SEARCH = "SELECT * FROM orders WHERE note ILIKE '%abcde%'";

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(ORDERS);
});

test('a table with more rows than its statistics say is still copied whole', async () => {
  const fresh = await createDatabase('CREATE TABLE t AS SELECT n FROM generate_series(1, 40000) n');
  const { suggestions, comparisons } = await advise(fresh, 'SELECT * FROM t WHERE n = 7');
  expect(suggestions).toMatchObject([{ basis: 'a full TEMP copy of "t"' }]);
  // Each of its 177 pages costs 1, and each row 0.0125.
  expect(comparisons[0]?.before.totalCost).toBeCloseTo(677, -1);
});

test('a large table is sampled, and the figures say so', async () => {
  const large = await createDatabase(ORDERS.replace('30000', '250000'));
  const { suggestions, comparisons } = await advise(large, LOOKUP);
  expect(suggestions).toMatchObject([{ basis: 'a 40% sample of "orders"' }]);
  expect(comparisons).toMatchObject([{ basis: suggestions[0]!.basis, after: { table: 'orders' } }]);

  await large.run(suggestions[0]!.sql);
  const [real] = await large.run(`SELECT pg_relation_size('"IDX_orders_note"')::int AS bytes`);
  expect(suggestions[0]!.estimatedBytes! / Number(real!.bytes)).toBeCloseTo(1, 0);
});

test('with TEMP copies turned off, the sandbox stands in and gives no size', async () => {
  expect((await adviseWithoutCopies(database, LOOKUP)).suggestions).toMatchObject([
    {
      verifiedBy: 'sandbox',
      basis: expect.stringContaining("the server's statistics, in the sandbox"),
      estimatedBytes: undefined,
    },
  ]);
});

test.each([
  ['only SELECT', 'REVOKE UPDATE ON orders FROM $0', 'the role is read-only'],
  ['a read-only default', 'ALTER ROLE $0 SET default_transaction_read_only = on', 'is read-only'],
  ['no TEMP tables', 'REVOKE TEMP ON DATABASE $DATABASE FROM PUBLIC', 'permission denied'],
  [
    'a row policy',
    'ALTER TABLE orders ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON orders USING (id % 2 = 0)',
    'row security hides rows',
  ],
])('a role with %s falls back on the sandbox, and is told why', async (_limit, change, reason) => {
  const grants = `GRANT SELECT, UPDATE ON orders TO $0; ${change}`;
  const role = await createRole(await createDatabase(ORDERS), grants);
  const { suggestions, notes } = await advise(role, LOOKUP);
  expect(suggestions).toMatchObject([{ verifiedBy: 'sandbox' }]);
  expect(notes.join()).toContain(reason);
});

test('a reader of a partitioned table gets its index from the sandbox, and how to build it', async () => {
  const own = await createDatabase(`${ORDERS}; ALTER TABLE orders RENAME TO all_orders;
    CREATE TABLE orders (LIKE all_orders) PARTITION BY RANGE (id);
    ALTER TABLE orders ATTACH PARTITION all_orders DEFAULT`);
  const reader = await createRole(own, 'GRANT SELECT ON orders TO $0');
  expect((await advise(reader, LOOKUP)).suggestions).toMatchObject([
    {
      verifiedBy: 'sandbox',
      concurrentSql: [
        'CREATE INDEX CONCURRENTLY ON public.all_orders ("note")',
        'CREATE INDEX "IDX_orders_note" ON "orders" ("note")',
      ],
    },
  ]);
});

test('a standby uses HypoPG where it can, and the sandbox for the rest', async () => {
  const cluster = await startCluster();
  try {
    const standby = databaseAt(cluster.port, 'postgres');
    await standby.run(`${ORDERS}; CREATE EXTENSION hypopg; CREATE EXTENSION pg_trgm`);
    cluster.stop();
    cluster.writeFile('standby.signal', '');
    cluster.start();
    const byExpression = "SELECT * FROM orders WHERE upper(note) = 'A'";
    const { suggestions, notes } = await advise(standby, LOOKUP, byExpression, SEARCH);
    expect(suggestions.map(({ verifiedBy }) => verifiedBy).sort()).toEqual([
      'hypopg',
      'hypopg',
      'sandbox',
    ]);
    expect(notes.join()).toContain('standby');
  } finally {
    cluster.remove();
  }
});

describe('pg_trgm', () => {
  test('is never installed on a server: the sandbox tries the index', async () => {
    const either = `${SEARCH} OR placed = '2024-02-02'`;
    const advice = await advise(database, either);
    expect(shapes(advice)).toEqual(['orders (placed)', 'orders USING gin (note gin_trgm_ops)']);
    expect(advice.notes.join()).toContain('CREATE EXTENSION IF NOT EXISTS pg_trgm');
    expect(await database.run("SELECT FROM pg_extension WHERE extname = 'pg_trgm'")).toEqual([]);
  });

  test('is found outside the search path', async () => {
    const own = await createDatabase(
      `${ORDERS}; CREATE SCHEMA tools; CREATE EXTENSION pg_trgm SCHEMA tools`,
    );
    expect(shapes(await advise(own, SEARCH))).toEqual([
      'orders USING gin (note tools.gin_trgm_ops)',
    ]);
  });
});

test("the sandbox's C collation does not hide the need for the pattern operator class", async () => {
  const schema = await schemaOf('CREATE TABLE tag (id int PRIMARY KEY, name varchar UNIQUE)');
  const sandbox = { target: { kind: 'sandbox' }, schema } as const;
  const advice = await advise(sandbox, "SELECT * FROM tag WHERE name LIKE 'abc%'");
  expect(shapes(advice)).toEqual(['tag (name text_pattern_ops)']);
});
