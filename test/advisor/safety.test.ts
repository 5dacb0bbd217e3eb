import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { advise } from '../../server/advisor/advise';
import type { Database } from '../../server/postgres/database';
import { openServer } from '../../server/postgres/server/open-server';
import { createDatabase, createRole, SERVER, type TestDatabase } from '../support/postgres';
import { watchServer } from '../support/postgres-watch';
import { ORDERS } from './advice';

const statements = [
  'SELECT * FROM open_orders WHERE customer = 7',
  "UPDATE public.orders SET note = 'changed' WHERE placed < '2024-01-02'",
  "DELETE FROM orders WHERE upper(note) = 'ABC'",
].map((sql) => ({ sql, values: [], picked: [] }));

const STATE = `SELECT
  (SELECT md5(string_agg(orders::text, '' ORDER BY id)) FROM orders) AS rows,
  (SELECT array_agg(concat(oid, relname, reltuples, relhasindex) ORDER BY oid) FROM pg_class) AS relations,
  (SELECT array_agg(extname::text ORDER BY oid) FROM pg_extension) AS extensions,
  (SELECT count(*) FROM pg_statistic_ext) AS statistics`;

describe.each([
  ['TEMP copies', 'SELECT'],
  ...(SERVER.hasHypopg ? [['HypoPG', 'CREATE EXTENSION hypopg']] : []),
])('with %s', (_way, setUp) => {
  let database: TestDatabase;
  let server: Database;
  beforeAll(async () => {
    const view = "CREATE VIEW open_orders AS SELECT * FROM orders WHERE note <> ''";
    database = await createDatabase(ORDERS, view, setUp);
    server = await openServer(database.target);
  });
  afterAll(() => server.close());

  test('advice on reads and writes changes nothing', async () => {
    const before = await database.run(STATE);
    const { suggestions } = await advise({ database: server, statements });
    expect(suggestions).toHaveLength(3);
    expect(await database.run(STATE)).toEqual(before);
  });

  test('a writer is not blocked, even when the advisor holds all its locks', async () => {
    const writer = new pg.Client({ connectionString: database.url, ssl: false });
    await writer.connect();
    let writes = 0;
    const watched: Database = {
      ...server,
      transaction: (options, work) =>
        server.transaction(options, async (session) => {
          const result = await work(session);
          await writer.query("BEGIN; SET LOCAL lock_timeout = '100ms'");
          writes += (await writer.query("UPDATE orders SET note = '' WHERE id = 1")).rowCount!;
          await writer.query('ROLLBACK');
          return result;
        }),
    };
    await advise({ database: watched, statements }).finally(() => writer.end());
    expect(writes).toBeGreaterThanOrEqual(2);
  });

  test.each([
    ['logs in', (reader: string) => ({ user: reader, settings: [] })],
    ['is set', (value: string) => ({ user: 'postgres', settings: [{ name: 'role', value }] })],
  ])('a role with only SELECT that %s causes no write', async (_how, become) => {
    const reader = await createRole(database, 'GRANT SELECT ON orders TO $0');
    const { user, settings } = become(reader.user);
    const connection = { ...database.target.connection, user };
    const { server, footprints } = await watchServer({
      target: { ...database.target, connection },
    });
    const sql = "SELECT * FROM orders WHERE upper(note) = 'A'";
    const { notes } = await advise({
      database: server,
      statements: [{ sql, values: [], picked: [] }],
      settings,
    });
    expect(notes.join()).toContain('the role is read-only');
    for (const footprint of footprints) {
      expect(footprint).toMatchObject({ isReadOnly: true, hasTransactionId: false });
    }
  });

  test('cancelling rejects with the reason, and leaves nothing behind', async () => {
    const before = await database.run(STATE);
    const cancellation = new AbortController();
    const onProgress = (message: string) => {
      if (message.startsWith('Sampling')) cancellation.abort(new Error('stop'));
    };
    const { signal } = cancellation;
    await expect(advise({ database: server, statements }, { signal, onProgress })).rejects.toThrow(
      'stop',
    );
    expect(await database.run(STATE)).toEqual(before);
  });
});
