import { afterAll, beforeAll, expect, test } from 'vitest';
import { readStatementStats } from '../../server/postgres/catalog/read-statement-stats';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, createRole, databaseAt, SERVER } from '../support/postgres';
import type { TestDatabase } from '../support/postgres';
import { type Cluster, startCluster } from '../support/postgres-cluster';

let cluster: Cluster;
let database: TestDatabase;

beforeAll(async () => {
  cluster = await startCluster(SERVER.version);
  cluster.stop();
  cluster.writeFile('postgresql.auto.conf', "shared_preload_libraries = 'pg_stat_statements'\n");
  cluster.start();
  database = databaseAt(cluster.port, 'postgres');
  await database.run(`CREATE SCHEMA "My stats"; GRANT USAGE ON SCHEMA "My stats" TO PUBLIC;
    CREATE EXTENSION pg_stat_statements SCHEMA "My stats"; CREATE TABLE word (id int)`);
  await database.run('/* a * note */ SELECT pg_sleep(0.1) FROM (VALUES (1)) AS once');
  for (const id of [1, 2, 3]) await database.run(`SELECT id FROM word WHERE id = ${id}`);
  await databaseAt(cluster.port, 'template1').run('SELECT 1 AS elsewhere');
});
afterAll(() => cluster.remove());

async function read({ target }: Pick<TestDatabase, 'target'>) {
  const server = await openServer(target, {});
  return server.transaction({ access: 'read-only' }, readStatementStats).finally(server.close);
}

test("gives this database's reads and writes, the most time first", async () => {
  await createRole(database, '');
  const { statements, notes } = await read(database);
  const times = statements.map(({ totalMs }) => totalMs!);
  expect(times).toEqual(times.toSorted((a, b) => b - a));
  expect(statements.find(({ sql }) => sql.includes('pg_sleep'))?.totalMs).toBeGreaterThan(99);
  expect(statements).toContainEqual(
    expect.objectContaining({ sql: 'SELECT id FROM word WHERE id = $1', calls: 3 }),
  );
  expect(JSON.stringify(statements)).not.toMatch(/PASSWORD|CREATE|elsewhere/);
  expect(notes).toEqual([]);
});

test('says that a role sees only its own statements', async () => {
  const { statements, notes } = await read(await createRole(database, ''));
  expect(JSON.stringify(statements)).not.toMatch(/word|insufficient/);
  expect(notes).toEqual([expect.stringContaining('pg_read_all_stats')]);
});

test('says what is missing where the extension cannot be read', async () => {
  const plain = await createDatabase();
  await expect(read(plain)).rejects.toThrow('Run CREATE EXTENSION');
  await plain.run('CREATE EXTENSION pg_stat_statements');
  await expect(read(plain)).rejects.toThrow('shared_preload_libraries');
});
