import { beforeAll, expect, test } from 'vitest';
import { explainQuery } from '../../server/inspector/explain-query';
import type { Parameter } from '../../server/model/query';
import { readRelations } from '../../server/postgres/catalog/read-relations';
import { openServer } from '../../server/postgres/server/open-server';
import { sampleRows } from '../../server/postgres/values/sample-rows';
import { parseSql } from '../../server/sql/parse';
import { createDatabase, createRole, type TestDatabase } from '../support/postgres';
import { queryOf, statement, unknown } from '../support/postgres-fixtures';
import { watchServer } from '../support/postgres-watch';

/** 30,000 rows on some 190 pages. Nothing is analyzed, so values must come from rows. */
const filled = (name: string) =>
  `CREATE TABLE ${name} AS SELECT n AS id, 'name' || n AS name FROM generate_series(1, 30000) n`;
const guarded = (name: string, policy: string) => `${filled(name)};
  ALTER TABLE ${name} ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON ${name} USING (${policy})`;

let database: TestDatabase;
let reader: Pick<TestDatabase, 'target'>;
beforeAll(async () => {
  database = await createDatabase(`
    ${filled('plain')}; CREATE VIEW listed AS SELECT * FROM plain;
    ${filled('bloated')}; DELETE FROM bloated WHERE id < 29990;
    ${guarded('hidden', 'id < 0')};
    ${guarded('halved', 'id % 2 = 0')}; CREATE INDEX ON halved ((id % 2));
    ${guarded('joined', 'id IN (SELECT id FROM plain)')};
    CREATE FUNCTION is_known(int) RETURNS boolean STABLE LANGUAGE plpgsql
      AS 'BEGIN RETURN EXISTS (SELECT FROM plain WHERE id = $1); END';
    ${guarded('called', 'is_known(id)')};
    ${guarded('locking', 'pg_try_advisory_lock(id)')};
    CREATE TABLE split (id int, name text) PARTITION BY HASH (id);
    ${[0, 1, 2].map((n) => `CREATE TABLE split_${n} PARTITION OF split FOR VALUES WITH (MODULUS 3, REMAINDER ${n})`).join(';')};
    INSERT INTO split TABLE plain;
    CREATE TABLE toasted AS SELECT 1 AS id, string_agg(md5(n::text), '') AS name FROM generate_series(1, 9999) n;

    CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
    CREATE FOREIGN TABLE far (id int, name text) SERVER files OPTIONS (program 'echo 1,remote', format 'csv');
    CREATE TABLE mixed (id int, name text) PARTITION BY LIST (id);
    CREATE FOREIGN TABLE mixed_far PARTITION OF mixed DEFAULT SERVER files
      OPTIONS (program 'echo 1,remote', format 'csv');
    CREATE TABLE mixed_near PARTITION OF mixed FOR VALUES IN (2); INSERT INTO mixed VALUES (2, 'near')`);
  reader = await createRole(database, 'GRANT SELECT ON ALL TABLES IN SCHEMA public TO $0');
});

/** Explains a look-up by an unknown name and an earlier statement's key. */
async function lookUp(table: string) {
  const key: Parameter = { kind: 'key', source: { table, column: 'id' }, row: 0 };
  const sql = `SELECT * FROM ${table} WHERE name = $1 AND id = $2`;
  const { server, footprints } = await watchServer(reader);
  const query = queryOf(statement(sql, unknown('name'), key));
  const { inspection } = await explainQuery(query, server, {}, {});
  expect(inspection.statements[0]?.error).toBeUndefined();
  const pages = Object.values(footprints[0]!.pages).reduce((a, b) => a + b, 0);
  return { origins: inspection.values.map(({ origin }) => origin), pages };
}

test.each([
  ['plain', 'table rows'],
  ['split', 'table rows'],
  ['halved', 'table rows'],
  ['hidden', 'made up'],
  ['bloated', 'made up'],
])('of %s, each of two columns takes at most 1,000 row fetches', async (table, origin) => {
  const { origins, pages } = await lookUp(table);
  expect(origins).toEqual([origin, origin]);
  expect(pages).toSatisfy((count: number) => count > 0 && count <= 2_000);
});

test.each(['plain', 'split'])('the sample of %s is spread over at most 50 pages', async (table) => {
  const server = await openServer(database.target);
  const [sample] = await server.transaction({ access: 'read-only' }, async (session) => {
    const [relation] = await readRelations(session, await parseSql(`TABLE ${table}`));
    return sampleRows<{ rows: number; pages: number; last: number }>(
      session,
      relation!,
      ['tableoid', 'ctid', 'id'],
      (from) => `SELECT count(*)::int AS rows, max(id) AS last,
        count(DISTINCT (tableoid, (ctid::text::point)[0]))::int AS pages FROM ${from}`,
    );
  });
  expect(sample!.rows).toSatisfy((rows: number) => rows > 500 && rows <= 1_000);
  expect(sample!.pages).toBeLessThanOrEqual(50);
  expect(sample!.last).toBeGreaterThan(25_000);
});

test.each([
  ['a view', 'listed'],
  ['a foreign table', 'far'],
  ['a table with a foreign partition', 'mixed'],
  ['a policy that reads another table', 'joined'],
  ["a policy that calls the user's code", 'called'],
  ['a policy that calls a volatile function', 'locking'],
])('no rows are read through %s', async (_kind, table) => {
  expect(await lookUp(table)).toEqual({ origins: ['made up', 'made up'], pages: 0 });
});

test('a long value is left where it lies', async () => {
  expect((await lookUp('toasted')).origins).toEqual(['made up', 'table rows']);
});
