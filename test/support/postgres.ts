import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import pg from 'pg';
import { inject } from 'vitest';
import type { Target } from '../../server/model/connection';
import { PASSWORD, SUPERUSER } from './postgres-cluster';

export interface TestDatabase {
  readonly url: string;
  readonly target: Extract<Target, { kind: 'server' }>;
  /** Runs a script as the superuser, and commits. Gives the rows of its last statement. */
  run<Row = Record<string, unknown>>(sql: string, values?: unknown[]): Promise<Row[]>;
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
  const name = `test_${randomUUID().slice(0, 8)}`;
  await databaseAt(Number(answer), 'postgres').run(`CREATE DATABASE ${name}`);
  const database = databaseAt(Number(answer), name);
  for (const script of scripts) await database.run(script);
  return database;
}

export function databaseAt(port: number, database: string): TestDatabase {
  const connection = { name: 'test', host: '127.0.0.1', port, database, user: SUPERUSER };
  const url = `postgres://${SUPERUSER}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  return {
    url,
    target: { kind: 'server', connection, password: PASSWORD },
    async run(sql, values) {
      const client = new pg.Client({ connectionString: url, ssl: false });
      await client.connect();
      try {
        return [await client.query(sql, values)].flat().at(-1)?.rows ?? [];
      } finally {
        await client.end();
      }
    },
  };
}

/** The script of a dataset in test/datasets/. */
export function dataset(name: 'vocabulary' | 'shop' | 'helpdesk'): string {
  return fs.readFileSync(new URL(`../datasets/${name}.sql`, import.meta.url), 'utf8');
}
