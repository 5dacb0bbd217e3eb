import { afterAll, beforeAll, expect, test } from 'vitest';
import { openServer } from '../../server/postgres/server/open-server';
import { ORDERS, useAdvisor } from '../advisor/advice';
import { createDatabase, databaseAt, type TestDatabase } from '../support/postgres';
import { startPooler } from '../support/postgres-pooler';

const advise = useAdvisor();
let pooler: Awaited<ReturnType<typeof startPooler>>;
/** All of its clients take turns on one backend. */
let pooled: TestDatabase;
beforeAll(async () => {
  const { connection } = (await createDatabase(ORDERS, 'CREATE EXTENSION hypopg')).target;
  pooler = await startPooler(connection.port!, 'default_pool_size = 1');
  pooled = databaseAt(pooler.port, connection.database!);
  await pooled.run(`SELECT pg_advisory_lock(1), pg_advisory_lock_shared(2, 3),
    hypopg_create_index('CREATE INDEX ON orders (placed)')`);
});
afterAll(() => pooler.remove());

const backendState = () =>
  pooled.run(`SELECT pg_backend_pid(), (SELECT count(*)::int FROM pg_prepared_statements) AS prepared,
    ARRAY(SELECT indexname FROM hypopg()) AS indexes,
    ARRAY(SELECT concat_ws(' ', classid, objid, mode) FROM pg_locks
          WHERE locktype = 'advisory' AND pid = pg_backend_pid() ORDER BY 1) AS locks`);

test("a failed transaction takes its own locks and indexes along, and leaves another client's", async () => {
  const before = await backendState();
  expect(before).toMatchObject([{ locks: ['0 1 ExclusiveLock', '2 3 ShareLock'] }]);

  const server = await openServer(pooled.target);
  const failing = server.transaction({ access: 'read-only' }, async (session) => {
    await session.parameterTypes('SELECT $1::int');
    await session.query(`SELECT hypopg_create_index('CREATE INDEX ON orders (customer)')`);
    await session.query(`SELECT pg_advisory_lock(7), pg_advisory_lock(-n * 5000000000),
      pg_advisory_lock_shared(1), pg_advisory_lock(0, 1), pg_advisory_lock_shared(-2, -3),
      pg_advisory_xact_lock(8) FROM generate_series(1, 50) n`);
    await session.query('SELECT 1 / 0');
  });
  await expect(failing).rejects.toThrow('division by zero');
  expect(await backendState()).toEqual(before);
});

test.each([
  ['hypopg', 'customer = 7'],
  ['temp-copy', "upper(note) = 'A'"],
])('advice by %s leaves the backend as it was', async (verifiedBy, condition) => {
  const before = await backendState();
  const { suggestions } = await advise(pooled, `SELECT * FROM orders WHERE ${condition}`);
  expect(suggestions).toMatchObject([{ verifiedBy }]);
  expect(await backendState()).toEqual(before);
});
