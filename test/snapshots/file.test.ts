import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InspectorError } from '../../server/model/inspector';
import { describeStandIn } from '../../server/model/source-wording';
import { formatSnapshot } from '../../server/postgres/snapshot/format-snapshot';
import { parseSnapshot, readSnapshot } from '../../server/postgres/snapshot/read-snapshot';
import { withholdLiterals } from '../../server/postgres/snapshot/withhold-literals';
import { loadSqlParser } from '../../server/sql/parse';
import { FIRST_VERSION, planOf, scansOf, useSnapshots } from './snapshots';

const { explain, folder, save } = useSnapshots();
const TEXT = JSON.stringify(FIRST_VERSION);

test('a file of the first version plans a billion rows, by its own clock', async () => {
  const target = save(FIRST_VERSION);
  const search = await explain(target, "SELECT * FROM visit WHERE page = 'rare'");
  expect(planOf(search)['Total Cost']).toBe(8e6 + 1e9 * 0.0125);
  expect(search.advice?.suggestions).toMatchObject([{ index: { keys: [{ column: 'page' }] } }]);
  expect(search.advice?.suggestions[0].estimatedBytes).toBeGreaterThan(5e9);
  expect(describeStandIn(search.source, Date.parse('2024-06-04'))).toEqual([
    'Taken 2 days ago.',
    expect.stringMatching(/^Planned by the sandbox's Postgres \d+, so 15 may/),
  ]);

  const recent = await explain(target, 'SELECT * FROM visit WHERE at > current_date - 10');
  expect(planOf(recent)['Plan Rows'] / 1e9).toBeCloseTo(0.1, 1);
  const run = await explain(target, 'SELECT * FROM visit WHERE id = 7', { analyze: true });
  expect([run.analyzed, scansOf(run)]).toEqual([false, ['Index Scan visit_pkey']]);
  expect(run.problems[0].message).toContain('no rows to run');
});

test('a plan that only a later Postgres can make is not called fine', async () => {
  const sql = 'SELECT * FROM visit WHERE id = 7 AND id NOT IN (SELECT id FROM visit)';
  const { verdict } = await explain(save(FIRST_VERSION), sql);
  expect(verdict?.level).not.toBe('fine');
  expect(verdict?.message).toContain('Postgres 15 cannot turn NOT IN into a join');
});

test.each([
  ['is damaged: it is not valid JSON', TEXT.slice(0, 200)],
  ['is damaged: it is no object', '7'],
  ['is damaged: "version" is missing or wrong', '{"name": "a package"}'],
  ['has version 2, which takes a newer release', '{"version": 2}'],
  ['is damaged: "statistics.0.pages"', TEXT.replace('"pages":8000000', '"pages":-1')],
  ['is damaged: "statistics.0.columns.1"', TEXT.replace('[0.3,0.1]', '[0.3]')],
  ['is damaged: "postgres"', TEXT.replace('15.7', '\\u001b[2J')],
])('a file that %s is refused by its name', (fault, text) => {
  expect(() => parseSnapshot(text, 'prod.json')).toThrow(`The snapshot prod.json ${fault}`);
});

test('a missing file, a folder and a huge file are refused unread', async () => {
  const file = path.join(folder, 'huge.json');
  await expect(readSnapshot(file)).rejects.toThrow('does not exist');
  await expect(readSnapshot(folder)).rejects.toThrow('is not a file');
  fs.writeFileSync(file, '');
  fs.truncateSync(file, 101 * 2 ** 20);
  await expect(readSnapshot(file)).rejects.toThrow('is larger than the 100 MB');
});

function pathsIn(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [
    [key],
    ...pathsIn(inner).map((rest) => [key, ...rest]),
  ]);
}

function replaced(keys: string[], value: unknown) {
  const copy = JSON.parse(TEXT);
  keys.slice(0, -1).reduce((parent, key) => parent[key], copy)[keys.at(-1)!] = value;
  return JSON.stringify(copy);
}

const place = fc.constantFrom(...pathsIn(FIRST_VERSION));

function readOrRefuse(text: string) {
  try {
    return parseSnapshot(text, 'prod.json');
  } catch (error) {
    expect(error).toBeInstanceOf(InspectorError);
    return undefined;
  }
}

test('any text is refused, or gives a snapshot that is written and read again as it is', () => {
  const changed = fc.tuple(place, fc.jsonValue()).map(([keys, value]) => replaced(keys, value));
  const spliced = fc
    .tuple(fc.nat(TEXT.length), fc.nat(5), fc.string({ unit: 'binary', maxLength: 3 }))
    .map(([at, cut, text]) => TEXT.slice(0, at) + text + TEXT.slice(at + cut));
  fc.assert(
    fc.property(fc.oneof(changed, spliced), (text) => {
      const snapshot = readOrRefuse(text);
      if (snapshot) expect(readOrRefuse(formatSnapshot(snapshot))).toEqual(snapshot);
    }),
    { seed: 19, numRuns: 1500 },
  );
});

test('whatever passes the reader gives plans, or a reason why there are none', async () => {
  const odd = fc.constantFrom(0, 1, -1, 2 ** 31, '', 'x"y', "'); --", 'NaN', [], [[]]);
  const texts = fc
    .sample(fc.tuple(place, odd), { seed: 19, numRuns: 100 })
    .map(([keys, value]) => replaced(keys, value))
    .filter(readOrRefuse);
  expect(texts.length).toBeGreaterThan(12);
  for (const text of texts.slice(0, 12)) {
    const outcome = await explain(save(JSON.parse(text)), 'SELECT * FROM visit WHERE id = 7').then(
      ({ statements: [{ plan, error }] }) => plan ?? error,
      (error) => error instanceof InspectorError,
    );
    expect(outcome, text).toBeTruthy();
  }
});

/** Plans a call of a function of the snapshot's own, which Postgres then runs. */
async function runInSnapshot(body: string) {
  const define = (name: string, rest: string) => ({
    ...{ kind: 'function', schema: 'public', name, language: 'plpgsql', uses: [] },
    ...{
      sql: `CREATE FUNCTION ${name}() RETURNS text LANGUAGE plpgsql ${rest}`,
      followsTables: false,
    },
  });
  const definitions = [
    define('act', `AS $$ BEGIN ${body}; RETURN 'done'; END $$`),
    define('pure', 'IMMUTABLE AS $$ BEGIN RETURN public.act(); END $$'),
  ];
  // An index is built outside of any read-only transaction.
  const indexes = [
    { name: 'i', kind: 'index', columns: ['id'], unique: false, where: "pure() = ''" },
  ];
  const target = save({
    ...FIRST_VERSION,
    definitions,
    tables: [{ ...FIRST_VERSION.tables[0], indexes }],
  });
  return explain(target, 'SELECT * FROM visit WHERE id = 7').then(JSON.stringify, String);
}

test("a snapshot's SQL runs no program, and reads and writes none of our files", async () => {
  const [secret, marker] = ['secret', 'marker'].map((name) => path.join(folder, name));
  fs.writeFileSync(secret, 'the contents');
  expect(await runInSnapshot("RAISE 'it ran'")).toContain('it ran');
  expect(await runInSnapshot(`RAISE '%', pg_read_file('${secret}')`)).toContain('No such file');
  expect(await runInSnapshot(`COPY (SELECT 1) TO '${marker}'`)).toContain('No such file');
  const program = await runInSnapshot(`COPY (SELECT 1) TO PROGRAM 'touch ${marker}'`);
  expect(program).toContain('could not execute command');
  expect(fs.existsSync(marker)).toBe(false);
});

test("a snapshot's SQL loads no library that it has written", async () => {
  const emptyLibrary = Buffer.from('\0asm\x01\0\0\0\0\x0f\x08dylink.0\x01\x04\0\0\0\0').toString(
    'hex',
  );
  const write = `PERFORM lo_from_bytea(777, '\\x${emptyLibrary}'); PERFORM lo_export(777, '/tmp/own.so')`;
  expect(await runInSnapshot(`${write}; LOAD '/tmp/own.so'`)).toContain('only its own libraries');
});

test.each([
  [
    "SELECT $1 /* user=ann */ FROM t WHERE a = 'x' AND pin = 1234",
    'SELECT $1   FROM t WHERE a = $2 AND pin = $3',
  ],
  [
    "SELECT E'\\'', $k$x$k$, 1.5, a::varchar(20) ORDER BY 1, 2",
    'SELECT $1, $2, $3, a::varchar(20) ORDER BY 1, 2',
  ],
  ['SELECT "it\'s" WHERE a IN ($1 /*, ... */)', 'SELECT "it\'s" WHERE a IN ($1 /*, ... */)'],
  ["SELECT 'cut sho", undefined],
])('a statement loses its values and comments: %s', async (sql, kept) => {
  expect(withholdLiterals(sql, await loadSqlParser())).toBe(kept);
});
