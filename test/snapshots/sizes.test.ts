import { beforeAll, expect, test } from 'vitest';
import type { Schema } from '../../server/model/schema';
import { parseRowCount } from '../../server/model/table-sizes';
import { TableSizer } from '../../server/postgres/sandbox/table-sizer';
import { shapes } from '../advisor/advice';
import { createDatabase, createRole, type TestDatabase } from '../support/postgres';
import { schemaOf, statement, unknown } from '../support/postgres-fixtures';
import { planOf, useSnapshots } from './snapshots';

const { explain, take } = useSnapshots();
const SANDBOX = { kind: 'sandbox' } as const;
const TABLES = `
  CREATE TABLE project_status (id int PRIMARY KEY, name text);
  CREATE TABLE "user" (id int PRIMARY KEY, email text);
  CREATE TABLE "StatusReason" (id int PRIMARY KEY, status int REFERENCES project_status, created_by int REFERENCES "user");
  CREATE TABLE user_role (id int PRIMARY KEY, "user" int REFERENCES "user");
  CREATE TABLE project (id int PRIMARY KEY, owner int REFERENCES "user");
  CREATE TABLE donations (id int PRIMARY KEY, project int NOT NULL REFERENCES project, at timestamptz NOT NULL);
  CREATE TABLE receipt (donation int PRIMARY KEY REFERENCES donations)`;
const LATEST = statement(
  'SELECT * FROM donations WHERE project = $1 ORDER BY at DESC LIMIT 10',
  unknown('id'),
);
let empty: TestDatabase;
let schema: Schema;

beforeAll(async () => {
  empty = await createDatabase(TABLES, "INSERT INTO project_status VALUES (1, 'open')");
  schema = await schemaOf(empty);
});

test('look-up tables are small, event tables are large, and no child is smaller than its parent', () => {
  const sizer = new TableSizer(schema, {});
  expect(
    Object.fromEntries(schema.tables.map((table) => [table.id, sizer.sizeOf(table).rows])),
  ).toEqual({
    ...{ project_status: 50, StatusReason: 50, user: 50_000, user_role: 200_000 },
    ...{ project: 200_000, donations: 1_000_000, receipt: 1_000_000 },
  });
});

test('a parent has enough children for a LIMIT to matter', async () => {
  const { advice } = await explain(SANDBOX, LATEST, { schema });
  expect(shapes(advice!)).toEqual([expect.stringMatching(/^donations \(project, at/)]);
});

test('a table takes any size, and runs on its generated rows all the same', async () => {
  for (const size of [5e9, 10, 3e6]) {
    const rows = { donations: size, typo: 5 };
    const inspection = await explain(SANDBOX, 'TABLE donations', { schema, rows });
    expect(planOf(inspection)['Plan Rows'] / size).toBeCloseTo(1, 3);
    expect(inspection.source).toMatchObject({
      sizes: [{ table: 'donations', rows: size, origin: 'given' }],
      unknownTables: ['typo'],
    });
  }
  const run = await explain(SANDBOX, 'TABLE donations', {
    schema,
    rows: { donations: 5e9 },
    analyze: true,
  });
  expect(planOf(run)['Actual Rows']).toBe(planOf(run)['Plan Rows']);
  expect(run.verdict?.message).toContain('a run on far fewer rows');
});

test.each(['server', 'snapshot'])(
  'the tables of an empty %s are planned at a realistic size',
  async (kind) => {
    const target = kind === 'server' ? empty.target : (await take(empty.target)).target;
    const { source, verdict, advice } = await explain(target, LATEST);
    expect(source).toMatchObject({
      kind,
      sizes: [{ rows: 1_000_000, origin: 'assumed', actualRows: 0 }],
    });
    expect(verdict).toMatchObject({
      level: 'slow',
      message: expect.stringContaining('too small to tell'),
    });
    expect(advice?.suggestions).toHaveLength(1);

    const actual = await explain(target, LATEST, { actualSizes: true });
    expect([actual.source.sizes?.[0].origin, actual.verdict?.level]).toEqual([
      'too small',
      'unknown',
    ]);
  },
);

test("a look-up table, a small table beside large ones and a refusal stay the server's", async () => {
  const lookUp = await explain(empty.target, "SELECT * FROM project_status WHERE name = 'open'");
  expect([lookUp.source.sandboxVersion, lookUp.verdict?.level]).toEqual([undefined, 'fine']);
  const denied = await explain((await createRole(empty, '')).target, LATEST);
  expect(denied.statements[0].error).toContain('permission denied');

  const { target } = await createDatabase(
    TABLES,
    `INSERT INTO "user" SELECT generate_series(1, 20000); INSERT INTO project VALUES (1, 1); ANALYZE`,
  );
  const byOwner = 'SELECT * FROM project WHERE owner = 1';
  expect((await explain(target, byOwner)).source.sizes).toMatchObject([
    { rows: 1, origin: 'measured' },
  ]);
  const grown = await explain(target, 'TABLE "user"', { rows: { user: 4e7 } });
  expect(planOf(grown)['Plan Rows']).toBe(4e7);
});

test('a count is read in the ways that people write it', () => {
  expect(['7', '5,000,000', '5_000', '2.5M', '1e9', '3 b'].map(parseRowCount)).toEqual([
    7, 5e6, 5e3, 25e5, 1e9, 3e9,
  ]);
  expect(['', '0', '-1', '1.5', '1,5', 'many', '1e12'].map(parseRowCount)).toEqual(
    Array(7).fill(undefined),
  );
});
