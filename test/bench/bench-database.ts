import fs from 'node:fs';
import pg from 'pg';
import { PASSWORD, startCluster, SUPERUSER } from '../support/postgres-cluster';

/** A dataset on a cluster of its own, under a linguistic collation, as most servers have. */
export async function benchDatabase(dataset?: string) {
  const cluster = await startCluster();
  process.once('exit', () => cluster.remove());
  const connection = { name: 'bench', host: '127.0.0.1', port: cluster.port, user: SUPERUSER };
  const connect = async (database: string) => {
    const client = new pg.Client({ ...connection, database, password: PASSWORD, ssl: false });
    await client.connect();
    return client;
  };

  const admin = await connect('postgres');
  await admin.query("CREATE DATABASE bench TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'");
  await admin.end();
  const client = await connect('bench');
  if (dataset) await client.query(fs.readFileSync(`test/datasets/${dataset}.sql`, 'utf8'));
  await client.query('VACUUM');
  return {
    client,
    url: `postgres://${SUPERUSER}:${PASSWORD}@127.0.0.1:${cluster.port}/bench`,
    target: {
      kind: 'server',
      connection: { ...connection, database: 'bench' },
      password: PASSWORD,
    } as const,
  };
}

/** SQL with the values that it was sent with, as the inspector takes it. */
export function sentQuery(sent: readonly { sql: string; values?: readonly (string | number)[] }[]) {
  const statements = sent.map(({ sql, values = [] }) => ({
    sql,
    purpose: 'raw SQL' as const,
    parameters: values.map((value) => ({ kind: 'known' as const, value })),
  }));
  const rest = { settings: [], switches: [], inputs: [], notes: [], problems: [] };
  return { complete: true, statements, ...rest };
}

export function median(figures: readonly number[]) {
  return figures.toSorted((left, right) => left - right)[figures.length >> 1]!;
}
