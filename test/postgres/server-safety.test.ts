import { once } from 'node:events';
import net from 'node:net';
import pg from 'pg';

import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { InspectRequest } from '../../server/model/inspector';
import type { Query } from '../../server/model/query';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, type TestDatabase } from '../support/postgres';
import { queryOf } from '../support/postgres-fixtures';

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase(`
    CREATE TABLE item (id serial PRIMARY KEY, owner int, tags text[]);
    INSERT INTO item (owner, tags) SELECT n % 2000, ARRAY['t' || n] FROM generate_series(1, 30000) n;
    ANALYZE item;
    CREATE FUNCTION "Sneaky"(int, int) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN pg_try_advisory_lock($1); END';
    CREATE OPERATOR === (FUNCTION = "Sneaky", LEFTARG = int, RIGHTARG = int);
    CREATE VIEW innocent AS SELECT * FROM (VALUES (pg_advisory_lock(1)::text), ('')) v;
    CREATE FUNCTION shout(item) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END'`);
});

function inspect(
  query: Query | string,
  request: Partial<InspectRequest> = {},
  statementTimeoutMs?: number,
) {
  return createInspector({ statementTimeoutMs }).inspect({
    query: typeof query === 'string' ? queryOf(query) : query,
    target: database.target,
    ...request,
  });
}

const snapshot = () =>
  database.run(`SELECT (SELECT md5(string_agg(item::text, '' ORDER BY id)) FROM item) AS rows,
    (SELECT last_value FROM item_id_seq) AS sequence, (SELECT count(*) FROM pg_class) AS relations,
    (SELECT count(*) FROM pg_extension) AS extensions`);
const ourBackends = () =>
  database.run(
    `SELECT query FROM pg_stat_activity WHERE application_name = 'ORM Lens' AND datname = current_database()`,
  );
const noBackendIsLeft = () =>
  vi.waitFor(async () => expect(await ourBackends()).toEqual([]), 10_000);

async function holding(sql: string) {
  const client = new pg.Client(database.url);
  await client.connect();
  await client.query(`BEGIN; ${sql}`);
  onTestFinished(() => client.end());
}

test.each([
  ['UPDATE item SET owner = 0 WHERE owner = 7', 'it writes'],
  ['DELETE FROM item', 'it writes'],
  ['INSERT INTO item (owner) VALUES (1)', 'it writes'],
  ['WITH gone AS (DELETE FROM item RETURNING id) SELECT * FROM gone', 'it writes'],
  ['SELECT * INTO copy FROM item', 'it creates a table'],
  ['SELECT 1 INTO copy UNION SELECT 2', 'it creates a table'],
  ['SELECT * FROM (SELECT * FROM item FOR UPDATE) locked', 'it locks rows'],
])('%s is planned and never run', async (sql, reason) => {
  const before = await snapshot();
  const { analyzed, statements, problems } = await inspect(sql, {
    analyze: true,
    allowVolatile: true,
  });
  expect(analyzed).toBe(false);
  expect(statements[0]?.plan).toBeDefined();
  expect(problems[0]?.message).toContain(reason);
  expect(await snapshot()).toEqual(before);
});

test.each([
  'SELECT 1; COMMIT; DELETE FROM item',
  'CREATE TABLE copy AS SELECT * FROM item',
  'ANALYZE DELETE FROM item',
  'DROP TABLE item',
  'COMMIT',
  '-- nothing',
])('%s is refused', async (sql) => {
  const before = await snapshot();
  const { statements } = await inspect(sql, { analyze: true });
  expect(statements).toMatchObject([
    { error: expect.stringMatching(/several|Only SELECT|cannot read/) },
  ]);
  expect(await snapshot()).toEqual(before);
});

test.each([
  ['SELECT pg_advisory_lock(1)', 'pg_advisory_lock'],
  [`SELECT pg_catalog.set_config('statement_timeout', '0', false)`, 'set_config'],
  ['SELECT * FROM innocent', 'pg_advisory_lock'],
  ['SELECT 1 === 2', 'Sneaky'],
  ['SELECT item.shout FROM item', 'shout'],
])('ANALYZE of %s asks first', async (sql, name) => {
  expect(await inspect(sql, { analyze: true })).toMatchObject({
    analyzed: false,
    needsConsentFor: [name],
  });
});

test('ANALYZE asks about a function in a row policy', async () => {
  const role = `reader_of_${database.target.connection.database}`;
  await database.run(`CREATE ROLE ${role}; CREATE TABLE guarded (id int); GRANT SELECT ON guarded TO ${role};
    ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON guarded USING ("Sneaky"(id, id))`);
  const query = { ...queryOf('TABLE guarded'), settings: [{ name: 'role', value: role }] };
  expect(await inspect(query, { analyze: true })).toMatchObject({ needsConsentFor: ['Sneaky'] });
});

test('ANALYZE does not ask for stable functions, or for text that looks like a call', async () => {
  const inspection = await inspect(
    `SELECT now(), lower(tags[1]) FROM item WHERE tags[1] = 'random()'`,
    { analyze: true },
  );
  expect(inspection.needsConsentFor).toBeUndefined();
  expect(inspection.totals.executionTime).toBeGreaterThan(0);
});

test('an allowed function leaves no lock or connection, and still cannot write', async () => {
  const before = await snapshot();
  const query = queryOf('SELECT pg_advisory_lock(42)', `SELECT nextval('item_id_seq')`);
  const { statements, problems } = await inspect(query, { analyze: true, allowVolatile: true });
  expect(statements[0]?.tree?.actual?.rows).toBe(1);
  expect(problems[0]?.message).toContain('read-only transaction');
  expect(await database.run('SELECT pg_try_advisory_lock(42) AS free')).toEqual([{ free: true }]);
  expect(await snapshot()).toEqual(before);
  await noBackendIsLeft();
});

test("a query's settings apply, except those that would undo the safety settings", async () => {
  const settings = Object.entries({
    'app.owner': '7',
    enable_indexscan: 'off',
    enable_bitmapscan: 'off',
    STATEMENT_TIMEOUT: '0',
    transaction_read_only: 'off',
  }).map(([name, value]) => ({ name, value }));
  const query = queryOf(
    `SELECT * FROM item WHERE id = current_setting('app.owner')::int
       AND current_setting('statement_timeout') = '30s' AND current_setting('transaction_read_only') = 'on'`,
  );
  const { statements, problems } = await inspect({ ...query, settings }, { analyze: true });
  expect(statements[0]?.tree?.actual?.rows).toBe(1);
  expect(JSON.stringify(statements[0]?.plan)).toContain('Seq Scan');
  expect(problems.map(({ message }) => message.split(' ')[1])).toEqual([
    'STATEMENT_TIMEOUT',
    'transaction_read_only',
  ]);
});

test('a setting with a bad value is reported', async () => {
  const { statements } = await inspect({
    ...queryOf('SELECT 1'),
    settings: [{ name: 'work_mem', value: 'lots' }],
  });
  expect(statements[0]?.error).toMatch(/^A SET failed: invalid value for parameter "work_mem"/);
});

test.each([
  'COMMIT',
  'CREATE INDEX ON item (owner)',
  'CREATE EXTENSION hypopg',
  'ANALYZE item',
  'ANALYZE',
  'DROP INDEX item_pkey',
  'EXPLAIN ANALYZE DELETE FROM item',
  'WITH gone AS (DELETE FROM item RETURNING id) INSERT INTO pg_temp.copy SELECT * FROM gone',
])('even our own code cannot send %s', async (sql) => {
  const server = await openServer(database.target);
  await expect(
    server.transaction({ access: 'scratch' }, (session) => session.query(sql)),
  ).rejects.toThrow('was not sent');
});

test('the server itself refuses two statements in one message', async () => {
  const server = await openServer(database.target);
  const sent = server.transaction({ access: 'read-only' }, (session) =>
    session.query('SELECT 1; SELECT 2'),
  );
  await expect(sent).rejects.toThrow('multiple commands');
});

test('advice on a TEMP copy changes nothing, and does not wait for a writer', async () => {
  const before = await snapshot();
  await holding('UPDATE item SET owner = 1 WHERE id = 1');
  const { advice } = await inspect('SELECT * FROM item WHERE owner = 7');
  expect(advice?.suggestions).toMatchObject([{ verifiedBy: 'temp-copy' }]);
  expect(await snapshot()).toEqual(before);
  await noBackendIsLeft();
});

test('hypothetical indexes and locks are dropped before the connection is given up', async () => {
  const { port = 0, ...rest } = (
    await createDatabase('CREATE EXTENSION hypopg; CREATE TABLE t (a int)')
  ).target.connection;
  // Like a pooler, the proxy keeps the backend when its client says goodbye, and then looks at it.
  const leftovers = `SELECT 'left: ' || (SELECT count(*) FROM hypopg()) + (SELECT count(*) FROM pg_prepared_statements)
    + (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())`;
  let answer = '';
  const pooler = net.createServer((client) => {
    const backend = net.connect(port, '127.0.0.1');
    onTestFinished(() => void backend.destroy());
    backend.pipe(client);
    client
      .on('error', () => undefined)
      .on('data', (bytes) => {
        if (bytes.toString('hex') !== '5800000004') return backend.write(bytes);
        backend
          .unpipe(client)
          .on('data', (reply) => (answer += reply))
          .resume();
        const query = Buffer.from(`Q....${leftovers}\0`);
        query.writeInt32BE(query.length - 1, 1);
        return backend.write(query);
      });
  });
  await once(pooler.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void pooler.close());

  const connection = {
    ...rest,
    port: (pooler.address() as net.AddressInfo).port,
    sslMode: 'disable' as const,
  };
  const server = await openServer({ ...database.target, connection });
  const failing = server.transaction({ access: 'read-only' }, async (session) => {
    await session.parameterTypes('SELECT $1::int');
    await session.query(`SELECT pg_advisory_lock(7), hypopg_create_index('CREATE INDEX ON t (a)')`);
    await session.query('SELECT 1 / 0');
  });
  await expect(failing).rejects.toThrow('division by zero');
  await vi.waitFor(() => expect(answer).toContain('left: 0'), 10_000);
});

test('a cancel stops the statement on the server', async () => {
  const controller = new AbortController();
  const running = createInspector().inspect(
    {
      query: queryOf('SELECT pg_sleep(100)'),
      target: database.target,
      analyze: true,
      allowVolatile: true,
    },
    { signal: controller.signal },
  );
  await vi.waitUntil(async () => JSON.stringify(await ourBackends()).includes('ANALYZE'), 20_000);
  controller.abort(new Error('cancelled by the user'));
  await expect(running).rejects.toThrow('cancelled by the user');
  await noBackendIsLeft();
});

test('a statement that times out keeps its estimated plan', async () => {
  const { statements, problems } = await inspect(
    'SELECT pg_sleep(100)',
    { analyze: true, allowVolatile: true },
    1_500,
  );
  expect(statements[0]?.plan).toBeDefined();
  expect(problems[0]?.message).toContain('Raise the statement timeout');
});

test('a locked table gives up instead of queueing', async () => {
  await holding('LOCK item');
  const { statements } = await inspect(queryOf('SELECT * FROM item', 'SELECT 1'));
  expect(statements[0]?.error).toContain('Another session holds a lock');
  expect(statements[1]?.plan).toBeDefined();
});
