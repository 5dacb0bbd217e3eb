import { beforeAll, expect, test } from 'vitest';
import { shapes } from '../advisor/advice';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf, schemaOf, statement, unknown } from '../support/postgres-fixtures';
import { planOf, scansOf, useSnapshots } from './snapshots';

const { explain, inspector, take } = useSnapshots();
let database: TestDatabase;
let target: Awaited<ReturnType<typeof take>>['target'];

// The tables are small enough for ANALYZE to read them whole, so that its figures repeat.
beforeAll(async () => {
  database = await createDatabase(
    `CREATE SCHEMA "Odd ""one""";
    CREATE TYPE state AS ENUM ('new', 'paid');
    CREATE DOMAIN code AS varchar(2);
    CREATE FUNCTION tidy(text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT lower($1)';
    CREATE TABLE "Odd ""one""".shop (region int, id int, name text COLLATE "C", PRIMARY KEY (region, id));
    INSERT INTO "Odd ""one""".shop SELECT n % 40, n / 40, md5(n::text) FROM generate_series(1, 4000) n;
    CREATE INDEX ON "Odd ""one""".shop (name);
    CREATE TABLE sale (id int PRIMARY KEY, region int, shop int, state state, country code, buyer uuid,
      note text COLLATE "und-x-icu", tags text[], maker int, model int, at timestamp,
      FOREIGN KEY (region, shop) REFERENCES "Odd ""one""".shop);
    INSERT INTO sale SELECT n, n % 40, 1 + n % 97, (CASE n % 200 WHEN 0 THEN 'new' ELSE 'paid' END)::state,
      lpad(to_hex(n % 250), 2), md5((n % 900)::text)::uuid, md5(n::text), ARRAY['all', 't' || n % 20], n % 50, n % 50,
      timestamp '2024-01-01' + n * interval '10 minutes' FROM generate_series(1, 30000) n;
    CREATE INDEX fresh ON sale (at) INCLUDE (id) WHERE state = 'new';
    CREATE INDEX tidied ON sale (tidy(note));
    CREATE INDEX noted ON sale (note);
    CREATE STATISTICS alike (ndistinct, dependencies) ON maker, model FROM sale;
    CREATE VIEW paid AS SELECT * FROM sale WHERE state = 'paid';
    CREATE MATERIALIZED VIEW daily AS SELECT at::date AS day, count(*) FROM sale GROUP BY 1;
    CREATE TABLE event (id int, kind int, at date) PARTITION BY RANGE (at);
    CREATE TABLE old PARTITION OF event FOR VALUES FROM ('2023-01-01') TO ('2024-01-01');
    CREATE TABLE young PARTITION OF event DEFAULT;
    INSERT INTO event SELECT n, n % 500, date '2023-06-01' + n / 50 FROM generate_series(1, 25000) n;
    CREATE INDEX only_young ON young (id);
    DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET random_page_cost = 1.5', current_database()); END $$`,
    'VACUUM ANALYZE',
  );
  ({ target } = await take(database.target));
});

test.each([
  "SELECT id FROM sale WHERE state = 'new' AND at > '2024-07-01'",
  "SELECT * FROM sale WHERE tidy(note) = 'x'",
  "SELECT * FROM paid WHERE note LIKE 'abcd%'",
  `SELECT * FROM "Odd ""one""".shop WHERE name LIKE 'abcd%'`,
  "SELECT * FROM sale WHERE tags @> '{t7}' AND maker = 3 AND model = 3",
  'SELECT maker, model, count(*) FROM sale GROUP BY 1, 2',
  `SELECT * FROM sale JOIN "Odd ""one""".shop s ON (s.region, s.id) = (sale.region, shop)`,
  "SELECT * FROM sale WHERE country = 'zz' OR buyer = '00000000-0000-0000-0000-000000000000'",
  "SELECT * FROM event WHERE at >= '2024-01-01' AND id = 20000",
  'SELECT * FROM daily',
])("a snapshot gives the server's scans, rows and cost: %s", async (sql) => {
  const [real, ours] = [await explain(database.target, sql), await explain(target, sql)];
  expect(ours.problems).toEqual([]);
  expect(scansOf(ours)).toEqual(scansOf(real));
  for (const figure of ['Plan Rows', 'Total Cost'] as const) {
    const [theirs, own] = [planOf(real)[figure], planOf(ours)[figure]];
    expect(Math.abs(own - theirs), figure).toBeLessThanOrEqual(3 + 0.15 * theirs);
  }
});

test('advice comes from the statistics alone, with values and keys picked from them', async () => {
  const byBuyer = await explain(
    target,
    statement('SELECT * FROM sale WHERE buyer = $1', unknown('buyer')),
  );
  expect(byBuyer.values).toMatchObject([{ origin: 'statistics' }]);
  expect(shapes(byBuyer.advice!)).toEqual(['sale (buyer)']);
  expect(byBuyer.verdict?.level).toBe('slow');
  expect(shapes((await explain(target, 'SELECT * FROM event WHERE kind = 7')).advice!)).toEqual([
    'event (kind)',
  ]);
  expect(
    shapes((await explain(target, "SELECT * FROM sale WHERE state = 'paid'")).advice!),
  ).toEqual([]);
});

test('a gain that rests on text which was left out says so', async () => {
  const sql = "SELECT * FROM sale WHERE note LIKE '%abcdef%'";
  const { advice } = await explain(target, sql, { rows: { sale: 3_000_000 } });
  expect(advice?.suggestions).toMatchObject([
    { reason: expect.stringContaining('depends on how rare') },
  ]);
});

test('what the code adds is planned on top, and is drift', async () => {
  const schema = await schemaOf(database);
  const index = { name: 'by_buyer', kind: 'index', columns: ['buyer'], unique: false } as const;
  const tables = schema.tables.map((table) =>
    table.name === 'sale'
      ? {
          ...table,
          indexes: [...table.indexes, index],
          columns: [...table.columns, { ...table.columns[1], name: 'rank' }],
        }
      : table,
  );
  const query = queryOf(statement('SELECT rank FROM sale WHERE buyer = $1', unknown('buyer')));
  const inspection = await inspector.inspect({ query, target, schema: { ...schema, tables } });
  expect(scansOf(inspection).join()).toContain('by_buyer');
  expect(inspection.problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('lacks the column "rank"'),
    expect.stringContaining('lacks the index "by_buyer"'),
  ]);
  const drift = await inspector.drift({ ...schema, tables }, target);
  expect(drift).toEqual(await inspector.drift({ ...schema, tables }, database.target));
  expect(drift.map(({ subject }) => subject)).toEqual(['index', 'column']);
});
