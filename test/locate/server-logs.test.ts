import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { readLog } from '../../server/locate/logs/read-log';
import { databaseAt, SERVER } from '../support/postgres';
import { type Cluster, startCluster } from '../support/postgres-cluster';

const SLOW = `SELECT pg_sleep(0.05), 'LOG:  statement: x, "y" <&>' AS "é"\n\tFROM (VALUES (1)) AS once`;
const BY_ID = 'SELECT id FROM word WHERE id = $1';
const EXTENSIONS = SERVER.version === 12 ? ['log', 'csv'] : ['log', 'csv', 'json'];

let cluster: Cluster;
let sessions = 0;

beforeAll(async () => {
  cluster = await startCluster(SERVER.version);
  cluster.stop();
  const destinations = EXTENSIONS.map((each) => (each === 'log' ? 'stderr' : `${each}log`));
  cluster.writeFile(
    'postgresql.auto.conf',
    `logging_collector = on\nlog_destination = '${destinations}'\nshared_preload_libraries = 'auto_explain'\n`,
  );
  cluster.start();
  await databaseAt(cluster.port, 'postgres').run('CREATE TABLE word (id int)');
});
afterAll(() => cluster.remove());

/** Runs two sessions side by side under some settings. Gives the log's files, less their extension. */
async function logged(settings: Record<string, string>) {
  const { url, run } = databaseAt(cluster.port, 'postgres');
  const name = `run-${++sessions}`;
  const base = path.join(cluster.folder, 'data/log', name);
  const prefix = settings.log_line_prefix ?? '%m [%p] ';
  await run(`ALTER SYSTEM SET log_line_prefix = '${prefix}'`);
  await run(`ALTER SYSTEM SET log_filename = '${name}.log'`);
  await run('SELECT pg_reload_conf()');
  await vi.waitUntil(() => fs.existsSync(`${base}.csv`), 60_000);

  const { log_line_prefix: _, ...own } = settings;
  const options = Object.entries(own)
    .map(([key, value]) => `-c ${key}=${value}`)
    .join(' ');
  const [one, other] = [0, 1].map(() => new pg.Client({ connectionString: url, options }));
  await Promise.all([one.connect(), other.connect()]);
  const slow = one.query(SLOW);
  for (const id of [1, 2, 3]) await other.query(BY_ID, [id]);
  await slow;
  await one.query('DELETE FROM word WHERE id IN (1)');
  await other.query('DELETE FROM word WHERE id IN (2, 3) -- again');
  await one.query('SET statement_timeout = 10');
  await one.query('SELECT pg_sleep(60) AS "timed out"').catch(() => undefined);
  await Promise.all([one.end(), other.end()]);

  await run(`DO $$ BEGIN RAISE LOG 'the end'; END $$`);
  const isWritten = (each) => fs.readFileSync(`${base}.${each}`, 'utf8').includes('the end');
  await vi.waitUntil(() => EXTENSIONS.every(isWritten), 60_000);
  return base;
}

async function expectWorkload(file: string) {
  const { statements, notes } = await readLog(file);
  const [slow, byId, deletion, timedOut] = [/once/, /id = /, /DELETE/, /timed out/].map((text) =>
    statements.filter(({ sql }) => text.test(sql)),
  );
  expect({ slow, byId, deletion, timedOut, notes }, file).toMatchObject({
    slow: [{ sql: SLOW, calls: 1, totalMs: expect.toSatisfy((time) => time >= 50) }],
    byId: [{ sql: BY_ID, calls: 3, totalMs: expect.any(Number) }],
    deletion: [{ sql: 'DELETE FROM word WHERE id IN (1)', calls: 2 }],
    timedOut: [{ calls: 1 }],
    notes: [],
  });
  const times = statements.map(({ totalMs = -1 }) => totalMs);
  expect(times).toEqual(times.toSorted((a, b) => b - a));
}

const DURATIONS = { log_min_duration_statement: '0' };
const STATEMENTS = { log_statement: 'all', log_duration: 'on' };
const PLANS = { 'auto_explain.log_min_duration': '0' };

describe("each of a real server's logs gives the statements, with their calls and times", () => {
  test.each([
    { ...DURATIONS, log_line_prefix: '' },
    { ...DURATIONS, log_line_prefix: '%t:%r:%u@%d:[%p]:', log_error_verbosity: 'verbose' },
    { ...STATEMENTS, log_line_prefix: '%t [%p]: [%l-1] user=%u,db=%d,app=%a,client=%h ' },
    { ...STATEMENTS, log_line_prefix: '%n|%c|%e|%i ' },
    { ...STATEMENTS, ...DURATIONS, ...PLANS },
    ...['text', 'json', 'yaml', 'xml'].map((format) => ({
      ...PLANS,
      'auto_explain.log_format': format,
    })),
  ])('under %j', async (settings) => {
    const base = await logged(settings);
    for (const extension of EXTENSIONS) await expectWorkload(`${base}.${extension}`);
  });

  test('also gzipped, with CRLF, as UTF-16, from a container, and without its start', async () => {
    const base = await logged(DURATIONS);
    const forms = [
      (text) => zlib.gzipSync(text),
      (text) => text.replaceAll('\n', '\r\n'),
      (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      (text) => text.replace(/^(?=.)/gm, 'db-1  | '),
      (text) => text.replace(/.*\n/g, (log) => `${JSON.stringify({ log, stream: 'stderr' })}\n`),
      (text) => `half of "a record",,\n${text}`,
    ];
    for (const extension of EXTENSIONS) {
      for (const [number, form] of forms.entries()) {
        fs.writeFileSync(
          `${base}-${number}`,
          form(fs.readFileSync(`${base}.${extension}`, 'utf8')),
        );
        await expectWorkload(`${base}-${number}`);
      }
    }
  });
});
