import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { distPath } from '../../server/dist-path';
import { createDatabase, dataset, type TestDatabase } from '../support/postgres';
import { examplePosition, folderWith, runCli, runJson, startCli } from './run-cli';

const PAGE = examplePosition('.getManyAndCount');
const USEFUL_INDEXES = [
  expect.stringMatching(/^CREATE INDEX .* ON "Definition" \("vocabularyId"\)$/),
  expect.stringMatching(/^CREATE INDEX .* ON "Vocabulary" \("userId", "?word"?( DESC)?\)$/),
];

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(dataset('vocabulary'), 'VACUUM', 'CREATE EXTENSION hypopg');
});

test("the example's page on a server has three plans and two indexes", async () => {
  const { json, status } = await runJson(['explain', PAGE, '--db', database.url]);
  expect({ status, problems: json.problems }).toEqual({ status: 0, problems: [] });
  expect(json.statements.map(({ plan }) => Boolean(plan.Plan))).toEqual([true, true, true]);
  expect(json.suggestions.map(({ sql }) => sql).sort()).toEqual(USEFUL_INDEXES);
  expect(json.suggestions.map(({ verifiedBy }) => verifiedBy)).toEqual(['hypopg', 'hypopg']);
});

test('without --db, people are told that the plans are from the sandbox', async () => {
  const { stdout, status } = await runCli(['explain', PAGE]);
  expect(status).toBe(0);
  expect(stdout).toContain("The sandbox's figures are not your server's.");
  expect(stdout).toMatch(/[█░]{8} +\d+% .*└─ .*Scan/);
  expect(stdout.match(/CREATE INDEX .*(?=;)/g)?.sort()).toEqual(USEFUL_INDEXES);
});

test('--sql with --db needs neither the analysis nor the formatter', async () => {
  const folder = folderWith({});
  for (const file of ['cli.js', 'cli-inspector.js', 'libpg-query.wasm']) {
    fs.copyFileSync(distPath(file), path.join(folder, file));
  }
  const sql = 'SELECT * FROM "User" WHERE email = $1';
  const { json, status } = await runJson(
    ['explain', '--sql', sql, '--db', database.url, '--set', '$1=user07@example.com', '--analyze'],
    { cli: path.join(folder, 'cli.js') },
  );
  expect(status).toBe(0);
  expect(json.statements[0].plan.Plan['Actual Rows']).toBe(1);
  expect(JSON.stringify(json.statements[0].plan)).toContain('user07@example.com');
});

test('a statement that Postgres rejects gives exit code 1 and its reason', async () => {
  const { json, status } = await runJson(['explain', '--sql', 'TABLE nope', '--db', database.url]);
  expect(status).toBe(1);
  expect(json.problems).toMatchObject([{ message: expect.stringContaining('nope') }]);
});

test('a volatile function is run only with --allow-volatile', async () => {
  const args = ['explain', '--sql', 'SELECT pg_sleep(0)', '--db', database.url, '--analyze'];
  const refused = await runJson(args);
  expect([refused.status, refused.json.analyzed]).toEqual([1, false]);
  expect(refused.json.problems.at(-1).message).toMatch(/pg_sleep.*--allow-volatile/);
  const allowed = await runJson([...args, '--allow-volatile']);
  expect([allowed.status, allowed.json.analyzed]).toEqual([0, true]);
});

test('a wrong password gives exit code 2, and is not repeated', async () => {
  const url = database.url.replace(/:[^:]+@/, ':hunter2@');
  const { status, stdout, stderr } = await runCli(['explain', '--sql', 'SELECT 1', '--db', url]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/password/i);
  expect(stderr).not.toContain('hunter2');
});

test('Ctrl-C stops the statement on the server', async () => {
  const sleepers = () =>
    database.run(
      "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()",
    );
  const flags = ['--db', database.url, '--analyze', '--allow-volatile', '--timeout', '600'];
  const { child, done } = startCli(['explain', '--sql', 'SELECT pg_sleep(600)', ...flags]);
  await vi.waitFor(async () => expect(await sleepers()).toHaveLength(1), { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 130, stdout: '' });
  expect(await sleepers()).toEqual([]);
});

test('review ranks the queries, and names the calls that each index serves', async () => {
  const { json, status } = await runJson(['review', '--db', database.url]);
  expect(status).toBe(0);
  const costs = json.queries.map(({ cost }) => cost);
  expect(costs).toEqual(costs.toSorted((left, right) => right - left));
  const onDefinition = json.suggestions.find(({ sql }) => sql.includes('"Definition"'));
  expect(onDefinition.serves.map(({ title }) => title)).toContain(
    'Dictionary.page: getManyAndCount',
  );
});
