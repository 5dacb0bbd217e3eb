import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import pg from 'pg';
import { inject, vi } from 'vitest';
import type { Target } from '../../server/model/connection';
import { PASSWORD, SUPERUSER } from './postgres-cluster';
import type { Ports } from './postgres-setup';

const { version, route } = inject('postgresSetup') ?? {};
/** What differs between the servers that vitest.config.mts runs a file on. */
export const SERVER = { version, route, hasHypopg: !version, isStandby: route === 'standby' };

export interface TestDatabase {
  /** Leads straight to the primary. */
  readonly url: string;
  /** Leads through the run's pooler or to its standby, if it has one. */
  readonly target: Extract<Target, { kind: 'server' }>;
  /** Runs a script as the superuser, and commits. Gives the rows of its last statement. */
  run<Row = Record<string, unknown>>(sql: string, values?: unknown[]): Promise<Row[]>;
  /** Runs a statement as the superuser on the server that `target` leads to. */
  observe<Row = Record<string, unknown>>(sql: string, values?: unknown[]): Promise<Row[]>;
}

/**
 * A new database on the run's throw-away cluster, loaded with `scripts`. It needs no clean-up.
 * `createDatabase(dataset('vocabulary'), 'VACUUM', 'CREATE EXTENSION hypopg')`
 */
export async function createDatabase(...scripts: string[]): Promise<TestDatabase> {
  // A kept-alive socket would go stale while a test blocks the event loop.
  const response = await fetch(inject('clusterStarter'), { headers: { connection: 'close' } });
  const answer = await response.text();
  if (!response.ok) throw new Error(answer);
  const ports: Ports = JSON.parse(answer);
  const name = `test_${randomUUID().slice(0, 8)}`;
  await databaseAt(ports.primary, 'postgres').run(`CREATE DATABASE ${name}`);
  const primary = databaseAt(ports.primary, name);
  const { target } = databaseAt(ports.entrance, name);
  const database = SERVER.isStandby ? await replicated(primary, ports) : { ...primary, target };
  for (const script of scripts) await database.run(script);
  return database;
}

/** Each change is waited for on the standby. */
async function replicated(primary: TestDatabase, ports: Ports): Promise<TestDatabase> {
  const { target, observe } = databaseAt(ports.entrance, primary.target.connection.database!);
  const replay = async () => {
    // A commit of its own flushes all that came before.
    await primary.run("SELECT pg_logical_emit_message(true, 'test', '')");
    const [flushed] = await primary.run('SELECT pg_current_wal_flush_lsn() AS position');
    const sql = 'SELECT WHERE pg_last_wal_replay_lsn() >= $1';
    const standby = databaseAt(ports.entrance, 'postgres');
    await vi.waitUntil(async () => (await standby.run(sql, [flushed!.position])).length, 60_000);
  };
  await replay();
  const run: TestDatabase['run'] = <Row>(sql: string, values?: unknown[]) =>
    primary.run<Row>(sql, values).finally(replay);
  return { url: primary.url, target, observe, run };
}

export function databaseAt(port: number, database: string): TestDatabase {
  const connection = { name: 'test', host: '127.0.0.1', port, database, user: SUPERUSER };
  const url = `postgres://${SUPERUSER}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  const run: TestDatabase['run'] = async (sql, values) => {
    const client = new pg.Client({ connectionString: url, ssl: false });
    await client.connect();
    try {
      return [await client.query(sql, values)].flat().at(-1)?.rows ?? [];
    } finally {
      await client.end();
    }
  };
  return { url, target: { kind: 'server', connection, password: PASSWORD }, run, observe: run };
}

/** A new role that can log in. In `grants`, `$0` is its name and `$DATABASE` the database's. */
export async function createRole({ target, run }: TestDatabase, grants: string) {
  const user = `role_${randomUUID().slice(0, 8)}`;
  const script = grants.replaceAll('$0', user).replaceAll('$DATABASE', target.connection.database!);
  await run(`CREATE ROLE ${user} LOGIN PASSWORD '${PASSWORD}'; ${script}`);
  return { user, target: { ...target, connection: { ...target.connection, user } } };
}

/** The script of a dataset in test/datasets/. */
export function dataset(name: 'vocabulary' | 'shop' | 'helpdesk'): string {
  return fs.readFileSync(new URL(`../datasets/${name}.sql`, import.meta.url), 'utf8');
}
