import { beforeAll, expect, test } from 'vitest';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { statement, unknown } from '../support/postgres-fixtures';
import { ORDERS, shapes, useAdvisor } from './advice';

const advise = useAdvisor();
let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(ORDERS, 'VACUUM', 'CREATE EXTENSION hypopg');
});

const latest = (where: string) => `SELECT * FROM orders WHERE ${where} ORDER BY placed LIMIT 5`;

test('a suggestion says what it serves, gains and costs', async () => {
  const { suggestions, comparisons } = await advise(database, 'SELECT 1', latest('customer = 1'));
  const name = 'IDX_orders_customer_placed';
  expect(suggestions).toMatchObject([
    {
      sql: `CREATE INDEX "${name}" ON "orders" ("customer", "placed")`,
      reason: 'It finds rows by "customer", and keeps them in the order of "placed".',
      basis: "the server's statistics, with hypothetical indexes",
      statements: [1],
      writeCost: expect.stringContaining('an update of "customer" or "placed"'),
    },
  ]);
  const { costBefore, costAfter, estimatedBytes } = suggestions[0]!;
  expect(costBefore).toBeGreaterThan(20 * costAfter);
  expect(estimatedBytes).toBeGreaterThan(30_000 * 12);
  expect(comparisons).toMatchObject([
    {
      statement: 1,
      before: { totalCost: costBefore, children: [{ title: 'Sort' }] },
      after: { totalCost: costAfter, children: [{ index: name, table: 'orders' }] },
    },
  ]);
});

test('one index serves the statements that need a prefix of it', async () => {
  const byCustomer = 'SELECT * FROM orders WHERE customer = 7';
  const advice = await advise(database, byCustomer, latest('customer = 1'));
  expect(shapes(advice)).toEqual(['orders (customer, placed)']);
  expect(advice.suggestions[0]?.statements).toEqual([0, 1]);
  expect(advice.rejected).toMatchObject([{ reason: expect.stringContaining('same look-ups') }]);
});

test('a rare constant gets a partial index, and two of them share a whole one', async () => {
  const [pending, held] = [latest("status = 'pending'"), latest("status = 'held'")];
  expect(shapes(await advise(database, pending))).toEqual([
    "orders (placed) WHERE status = 'pending'",
  ]);
  expect(shapes(await advise(database, pending, held))).toEqual(['orders (status, placed)']);
});

test('a value that ORM Lens picked never ends up in a predicate', async () => {
  const advice = await advise(database, statement(latest('status = $1'), unknown('status')));
  expect(shapes(advice)).toEqual(['orders (status, placed)']);
});

test('a picked value is also tried as a frequent one', async () => {
  const advice = await advise(database, statement(latest('customer = $1'), unknown('customer')));
  expect(shapes(advice)).toEqual(['orders (customer, placed)']);
  expect(advice.suggestions[0]?.otherValues).toMatch(/For frequent values, the cost goes from/);
});

test('a prefix search needs the pattern operator class, except under the C collation', async () => {
  const search = "SELECT * FROM orders WHERE note LIKE 'abc%'";
  expect(shapes(await advise(database, search))).toEqual(['orders (note text_pattern_ops)']);
  const bytewise = await createDatabase(ORDERS.replace('und-x-icu', 'C'));
  expect(shapes(await advise(bytewise, search))).toEqual(['orders (note)']);
});

test("an index that Postgres cannot build is rejected with Postgres's reason", async () => {
  const advice = await advise(database, "SELECT * FROM orders WHERE placed::date = '2024-02-02'");
  expect(advice.suggestions).toEqual([]);
  expect(advice.rejected).toMatchObject([{ reason: expect.stringContaining('IMMUTABLE') }]);
});

test('names full of quotes and SQL stay names', async () => {
  const [table, column] = ['"é""; DROP TABLE orders; --"', '"(SubPlan 1) USING \'x"'];
  const hostile = await createDatabase(
    `CREATE SCHEMA "a.b"; CREATE TABLE "a.b".${table} AS
     SELECT n AS id, md5(n::text) AS ${column} FROM generate_series(1, 20000) n;
     CREATE INDEX " USING " ON "a.b".${table} (id); ANALYZE`,
  );
  const sql = `SELECT 'é', * FROM "a.b" /* . */ . ${table} WHERE upper(${column}) = 'x''y' AND id > 0`;
  const { suggestions } = await advise(hostile, sql);
  expect(suggestions).toHaveLength(1);
  await hostile.run(suggestions[0]!.sql);
  expect(JSON.stringify(await hostile.run(`EXPLAIN ${sql}`))).toContain(suggestions[0]!.index.name);
});
