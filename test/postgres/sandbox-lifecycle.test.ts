import { type ChildProcess, spawnSync } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { distPath } from '../../server/dist-path';
import type { Schema } from '../../server/model/schema';
import type { Database, TransactionOptions } from '../../server/postgres/database';
import { Sandbox, type SandboxOptions } from '../../server/postgres/sandbox/sandbox';
import { SANDBOX_CACHE, schemaOf } from '../support/postgres-fixtures';

const ENDLESS = 'SELECT count(*) FROM item a, item b, item c';
let schema: Schema;
let workers: ChildProcess[] = [];
subscribe('child_process', (message) =>
  workers.push((message as { process: ChildProcess }).process),
);
beforeAll(async () => void (schema = await schemaOf('CREATE TABLE item (id int PRIMARY KEY)')));
afterEach(() => void (workers = []));

async function open(options: SandboxOptions = {}) {
  const sandbox = new Sandbox({ cacheFolder: SANDBOX_CACHE, ...options });
  onTestFinished(() => sandbox.dispose());
  const progress: string[] = [];
  const database = await sandbox.open(schema, { onProgress: (message) => progress.push(message) });
  await database.include?.(['TABLE item']);
  return { database: database.unscaled!, progress };
}

const run = (database: Database, sql: string, signal?: AbortSignal) =>
  database.transaction({ access: 'scratch', signal }, (session) => session.query(sql));
const expectWorking = async (database: Database) =>
  expect(await run(database, 'SELECT min(id) FROM item')).toEqual([{ min: 1 }]);

test('a transaction is rolled back, and an error leaves the sandbox usable', async () => {
  const { database } = await open();
  await run(database, 'DELETE FROM item');
  await expect(run(database, 'SELECT nothing')).rejects.toMatchObject({ code: '42703' });
  await expectWorking(database);
});

test('an answer is recalled until the tables change, and never under a setting', async () => {
  const sandbox = new Sandbox({ cacheFolder: SANDBOX_CACHE });
  onTestFinished(() => sandbox.dispose());
  let reads = 0;
  const ask = async (tables: Schema, settings?: TransactionOptions['settings']) => {
    const database = await sandbox.open(tables);
    await database.include?.(['TABLE item']);
    return database.transaction({ access: 'read-only', settings }, (session) =>
      session.recall(['question'], async () => ++reads),
    );
  };
  expect([await ask(schema), await ask(schema)]).toEqual([1, 1]);
  expect(await ask(schema, [{ name: 'search_path', value: 'other' }])).toBe(2);
  expect(await ask(await schemaOf('CREATE TABLE item (id uuid PRIMARY KEY)'))).toBe(3);
});

test('it recovers from a timeout, a cancel and a killed process', async () => {
  const { database } = await open({ statementTimeoutMs: 2_000 });
  await expect(run(database, ENDLESS)).rejects.toMatchObject({ reason: 'timeout' });
  await expectWorking(database);
  await expect(run(database, ENDLESS, AbortSignal.timeout(100))).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  await expectWorking(database);
  const killed = database.transaction({ access: 'read-only' }, (session) =>
    Promise.all([session.query(ENDLESS), workers.at(-1)?.kill('SIGKILL')]),
  );
  await expect(killed).rejects.toMatchObject({ reason: 'sandbox' });
  await expectWorking(database);
});

test('an idle sandbox ends its process, and comes back on demand', async () => {
  const { database } = await open({ idleMs: 200 });
  expect(workers).not.toEqual([]);
  await vi.waitUntil(() => workers.every(({ signalCode }) => signalCode !== null), 10_000);
  await expectWorking(database);
});

test('a busy sandbox does not outlive a parent that is killed', () => {
  const parent = `
    const stdio = ['ignore', 'inherit', 'ignore', 'ipc'];
    const worker = require('node:child_process').fork(process.argv[1], { stdio, serialization: 'advanced', execArgv: [] });
    worker.send({ kind: 'start' });
    worker.once('message', () => {
      worker.send({ kind: 'query', sql: 'DO $$ BEGIN FOR i IN 1..2e9 LOOP END LOOP; END $$', values: [] });
      setTimeout(() => { console.log('busy'); process.kill(process.pid, 'SIGKILL'); }, 500);
    });`;
  // It returns only when the worker has closed the output that it inherited.
  const { stdout, error } = spawnSync(
    process.execPath,
    ['-e', parent, distPath('sandbox', 'worker.js')],
    { encoding: 'utf8', timeout: 60_000 },
  );
  expect({ stdout, error }).toEqual({ stdout: 'busy\n', error: undefined });
});

test(
  'the saved folder is shared, and made again when it is corrupt',
  { timeout: 300_000 },
  async () => {
    const cacheFolder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens cache #'));
    onTestFinished(() => fs.rmSync(cacheFolder, { recursive: true }));
    await Promise.all([open({ cacheFolder }), open({ cacheFolder })]);
    const [saved, ...others] = fs
      .readdirSync(cacheFolder)
      .map((name) => path.join(cacheFolder, name));
    expect(others).toEqual([]);

    for (const damage of [fs.readFileSync(saved!).subarray(0, 9999), gzipSync('no data folder')]) {
      fs.writeFileSync(saved!, damage);
      await expectWorking((await open({ cacheFolder })).database);
    }
    expect((await open({ cacheFolder })).progress).toEqual(['Starting the sandbox']);
    expect(fs.statSync(saved!).size).toBeGreaterThan(100_000);
  },
);
