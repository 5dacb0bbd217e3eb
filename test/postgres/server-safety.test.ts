import pg from 'pg';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { InspectRequest } from '../../server/model/inspector';
import type { Query } from '../../server/model/query';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, createRole, SERVER, type TestDatabase } from '../support/postgres';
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
    CREATE FUNCTION shout(item) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END';
    CREATE DOMAIN checked AS int CHECK (pg_try_advisory_lock(VALUE));
    CREATE TYPE label AS ENUM ('a');
    CREATE FUNCTION to_label(int) RETURNS label LANGUAGE plpgsql AS 'BEGIN RETURN ''a''; END';
    CREATE CAST (int AS label) WITH FUNCTION to_label`);
  // Without it, each advice on a standby would start a sandbox.
  if (SERVER.isStandby) await database.run('CREATE EXTENSION hypopg');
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
  database.observe(
    `SELECT query FROM pg_stat_activity WHERE application_name = 'ORM Lens' AND datname = current_database()
     ${SERVER.route === 'pooler' ? "AND state <> 'idle'" : ''}`,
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
  ['SELECT id::label FROM item', 'to_label'],
  ['SELECT id::checked FROM item', 'pg_try_advisory_lock'],
])('ANALYZE of %s asks first', async (sql, name) => {
  expect(await inspect(sql, { analyze: true })).toMatchObject({
    analyzed: false,
    needsConsentFor: [name],
  });
});

test.each([
  ['a function', 'guarded', '"Sneaky"(id, id)'],
  ['an operator', 'fenced', 'id === id'],
])('ANALYZE asks about %s in a row policy', async (_kind, table, policy) => {
  const { user } = await createRole(
    database,
    `CREATE TABLE ${table} (id int); GRANT SELECT ON ${table} TO $0;
     ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON ${table} USING (${policy})`,
  );
  const query = { ...queryOf(`TABLE ${table}`), settings: [{ name: 'role', value: user }] };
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
  expect(await database.observe('SELECT pg_try_advisory_lock(42) AS free')).toEqual([
    { free: true },
  ]);
  expect(await snapshot()).toEqual(before);
  await noBackendIsLeft();
});

test('a row lock that a view hides is not taken', async () => {
  await database.run('CREATE VIEW grabbing AS SELECT id FROM item WHERE id = 1 FOR UPDATE');
  const { analyzed, problems } = await inspect('TABLE grabbing', { analyze: true });
  expect(analyzed).toBe(false);
  expect(problems[0]?.message).toMatch(/read-only transaction|recovery/);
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
  'ALTER TABLE pg_temp.copy ATTACH PARTITION item DEFAULT',
  'ALTER TABLE pg_temp.copy INHERIT item',
  'CREATE STATISTICS public.kept ON id, owner FROM pg_temp.copy',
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

test('advice changes nothing, and does not wait for a writer', async () => {
  const before = await snapshot();
  await holding('UPDATE item SET owner = 1 WHERE id = 1');
  const { advice } = await inspect('SELECT * FROM item WHERE owner = 7');
  expect(advice?.suggestions).toMatchObject([
    { verifiedBy: SERVER.isStandby ? 'hypopg' : 'temp-copy' },
  ]);
  expect(await snapshot()).toEqual(before);
  await noBackendIsLeft();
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

test.each([
  ['shorter ones stand', ['7s', '150ms', '20s'], ['7s', '150ms', '20s']],
  ['longer ones are lowered', ['1h', '1min', '1d'], ['30s', '2s', '1min']],
  ['none gets ours', ['0', '0', '0'], ['30s', '2s', '1min']],
])("of a role's own timeouts, %s", async (_outcome, own, expected) => {
  const names = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'];
  const changes = names.map((name, i) => `ALTER ROLE $0 SET ${name} = '${own[i]}'`);
  const server = await openServer((await createRole(database, changes.join(';'))).target);
  const sql = `SELECT ARRAY[${names.map((name) => `current_setting('${name}')`).join()}] AS found`;
  const rows = await server.transaction({ access: 'read-only' }, (session) => session.query(sql));
  expect(rows).toEqual([{ found: expected }]);
});

test('a serializable default is not taken on', async () => {
  const change = 'ALTER ROLE $0 SET default_transaction_isolation = serializable';
  const server = await openServer((await createRole(database, change)).target);
  const rows = await server.transaction({ access: 'read-only' }, (session) =>
    session.query('SHOW transaction_isolation'),
  );
  expect(rows).toEqual([{ transaction_isolation: 'read committed' }]);
});

test('a server that hides pg_locks can be used', async () => {
  const { target } = await createRole(await createDatabase(), 'REVOKE ALL ON pg_locks FROM PUBLIC');
  expect((await inspect('SELECT 1', { target })).statements[0]?.plan).toBeDefined();
});

test('a locked table gives up instead of queueing', async () => {
  await holding('LOCK item');
  await database.run('SELECT -- a standby has the lock once this is replayed');
  const { statements } = await inspect(queryOf('SELECT * FROM item', 'SELECT 1'));
  expect(statements[0]?.error).toContain('Another session holds a lock');
  expect(statements[1]?.plan).toBeDefined();
});
