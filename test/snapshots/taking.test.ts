import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import type { Snapshot } from '../../server/model/snapshot';
import { createDatabase, createRole, type TestDatabase } from '../support/postgres';
import { useSnapshots } from './snapshots';

const { folder, inspector, take } = useSnapshots();
let database: TestDatabase;

beforeAll(async () => {
  database = await createDatabase(`
    CREATE TYPE mood AS ENUM ('glad', 'sad');
    CREATE TABLE person WITH (autovacuum_enabled = false) AS SELECT n AS id, 'PRIVATE-' || n AS name,
      CASE WHEN n % 100 = 0 THEN 'PRIVATE-few' WHEN n % 2 = 0 THEN 'open' ELSE 'closed' END AS status,
      'PRIVATE-' || n % 3 AS "apiKey", 'PRIVATE' || n % 3 || '@example.com' AS contact,
      ('cafe0000-0000-4000-8000-0000000000' || 10 + n % 50)::uuid AS team,
      jsonb_build_object('note', 'PRIVATE-' || n % 70) AS details, '{"token": "PRIVATE"}'::jsonb AS options,
      convert_to('PRIVATE' || n % 70, 'UTF8') AS blob, ARRAY['PRIVATE-' || n % 70] AS tags,
      to_tsvector('simple', 'PRIVATE' || n % 70) AS words, ('10.99.99.' || n % 200)::inet AS origin,
      4111111111111111 + n * 1000 AS card, 51234.56 + n * 10 AS pay, 4321 + n % 3 AS pin,
      timestamptz '2020-01-01 10:11:12.131Z' + n * interval '7 hours' AS joined,
      (CASE n WHEN 1 THEN 'sad' ELSE 'glad' END)::mood AS mood
    FROM generate_series(1, 3000) n;
    CREATE INDEX ON person (upper(name));
    CREATE FUNCTION notify() RETURNS void LANGUAGE plpgsql AS $$ BEGIN PERFORM 'PRIVATE'; END $$;
    CREATE TABLE guarded WITH (autovacuum_enabled = false) AS SELECT n FROM generate_series(1, 3000) n;
    ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
    ANALYZE`);
});

function columnOf({ statistics }: Snapshot, name: string) {
  return statistics
    .find((each) => each.name === 'person')!
    .columns.find((each) => each.name === name)!;
}

test('by default, only labels and widely shared values are kept as they are', async () => {
  const { text, snapshot, written } = await take(database.target);
  expect(text).not.toMatch(/private|cafe0000|50524956|10\.99|1111111|\.56"|"432[123]"|:11:12/i);
  expect(written).toMatchObject({ tables: 2, columnsWithText: ['person.status'], problems: [] });
  expect(columnOf(snapshot, 'status')).toMatchObject({
    common: ['closed', 'open', expect.any(Number)],
    frequencies: [0.5, 0.49, 0.01],
  });
  expect(columnOf(snapshot, 'mood').common).toEqual(['glad']);
  expect(columnOf(snapshot, 'pay').bounds).toContain('51240');
  // Equal frequencies are listed in the order of the values.
  const teams = columnOf(snapshot, 'team').common as number[];
  expect([new Set(teams).size, teams]).toEqual([50, teams.toSorted((a, b) => a - b)]);
});

test('all values can be kept, or none', async () => {
  expect((await take(database.target, { values: 'all' })).text).toContain('PRIVATE-few');
  const { snapshot } = await take(database.target, { values: 'none' });
  const columns = snapshot.statistics.flatMap(({ columns }) => columns);
  const values = columns.flatMap(({ common, bounds, elements }) =>
    [common, bounds, elements].flat(),
  );
  expect(values.filter((value) => typeof value === 'string')).toEqual([]);
  expect(columnOf(snapshot, 'status').frequencies).toEqual([0.5, 0.49, 0.01]);
});

test('the same server gives the same text, and no table is scanned', async () => {
  const [first, second] = [await take(database.target), await take(database.target)];
  expect(second.text.replace(second.snapshot.takenAt, first.snapshot.takenAt)).toBe(first.text);

  // A role that may read no table gets all but the statistics.
  const { target } = await createRole(database, '');
  const { snapshot } = await take(target);
  expect(snapshot.tables).toEqual(first.snapshot.tables);
  expect(snapshot.statistics.map(({ rows }) => rows)).toEqual([3000, 3000]);
});

test('it names the tables whose statistics the role cannot see', async () => {
  const { target } = await createRole(
    database,
    'GRANT SELECT (id) ON person TO $0; GRANT SELECT ON guarded TO $0',
  );
  const { written } = await take(target, { statements: true });
  expect(written.problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('cannot see the statistics of "guarded"'),
    expect.stringContaining('cannot see all of the statistics of "person"'),
    expect.stringContaining('pg_stat_statements is not installed'),
  ]);
});

test('a file that cannot be written is named, and nothing is left behind', async () => {
  const file = path.join(folder, 'a folder');
  fs.mkdirSync(file);
  const before = fs.readdirSync(folder);
  await expect(inspector.snapshot({ target: database.target, file })).rejects.toThrow(
    `The snapshot ${file} cannot be written`,
  );
  expect(fs.readdirSync(folder)).toEqual(before);
});
