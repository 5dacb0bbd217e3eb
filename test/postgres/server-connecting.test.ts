import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createInspector } from '../../server/inspector/create-inspector';
import type { Connection } from '../../server/model/connection';
import { parseConnectionUrl } from '../../server/postgres/connections/parse-connection-url';
import { openServer } from '../../server/postgres/server/open-server';
import { databaseAt, type TestDatabase } from '../support/postgres';
import { type Cluster, freePort, PASSWORD, startCluster } from '../support/postgres-cluster';
import { queryOf, SANDBOX_CACHE } from '../support/postgres-fixtures';

const ODD_PASSWORD = String.raw`p@ss:w/o#r?d\ %é`;
let cluster: Cluster;
let admin: TestDatabase;
const file = (name: string) => path.join(cluster.folder, name);

// These tests restart and reconfigure the server, so they have one of their own.
beforeAll(async () => {
  cluster = await startCluster();
  admin = databaseAt(cluster.port, 'postgres');
  await admin.run(`
    CREATE TABLE item AS SELECT n AS id, n % 2000 AS owner FROM generate_series(1, 30000) n;
    CREATE TABLE secret (id int);
    ANALYZE item;
    CREATE ROLE reader LOGIN PASSWORD '${ODD_PASSWORD}';
    CREATE ROLE holder LOGIN;
    GRANT SELECT ON item TO reader;
    ALTER ROLE reader SET default_transaction_read_only = on`);
});
afterAll(() => cluster.remove());

async function whoAmI(fields: Partial<Connection>, password?: string, env = {}) {
  const connection = { ...admin.target.connection, ...fields };
  const server = await openServer({ connection, password }, { env });
  const [row] = await server.transaction({ access: 'read-only' }, (session) =>
    session.query(
      'SELECT current_user::text AS user, ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
    ),
  );
  return row;
}

describe('without TLS', () => {
  test('by fields, by a Unix socket and by PG* variables', async () => {
    expect(await whoAmI({ user: 'reader' }, ODD_PASSWORD)).toEqual({ user: 'reader', ssl: false });
    expect(await whoAmI({ host: cluster.folder, sslMode: 'require' }, PASSWORD)).toMatchObject({
      user: 'postgres',
    });
    const env = { PGPORT: `${cluster.port}`, PGUSER: 'reader', PGPASSWORD: ODD_PASSWORD };
    expect(await whoAmI({ port: undefined, user: undefined }, undefined, env)).toMatchObject({
      user: 'reader',
    });
  });

  test('by a URL whose password is pasted as it is, or encoded', async () => {
    for (const written of [ODD_PASSWORD, encodeURIComponent(ODD_PASSWORD)]) {
      const url = `postgres://reader:${written}@127.0.0.1:${cluster.port}/postgres`;
      const { connection, password } = parseConnectionUrl(url);
      expect(await whoAmI(connection, password)).toMatchObject({ user: 'reader' });
    }
  });

  test('a PGPORT that is no port is named', async () => {
    await expect(whoAmI({ port: undefined }, PASSWORD, { PGPORT: 'db' })).rejects.toThrow(
      'PGPORT must be a number',
    );
  });

  test('by .pgpass, unless others can read it', async () => {
    const lines = [
      '# *:*:*:*:no',
      '*:1:*:*:no',
      `127.0.0.1:*:postgres:reader:${ODD_PASSWORD.replace(/[:\\]/g, '\\$&')}`,
    ];
    fs.writeFileSync(file('.pgpass'), lines.join('\r\n'), { mode: 0o600 });
    const connect = () => whoAmI({ user: 'reader' }, undefined, { HOME: cluster.folder });
    expect(await connect()).toMatchObject({ user: 'reader' });
    fs.chmodSync(file('.pgpass'), 0o644);
    await expect(connect()).rejects.toThrow('wants a password for "reader"');
  });

  test.each([
    [{}, 'authentication', 'refused the password of "postgres"'],
    [{ sslMode: 'require' }, 'unreachable', 'does not offer TLS'],
    [{ sslMode: 'verify-ca' }, 'unsupported', 'needs a root certificate'],
    [{ sslRootCert: 'missing.pem' }, 'unsupported', 'missing.pem cannot be read'],
  ] as const)('%j fails with advice and without the password', async (fields, reason, advice) => {
    const error = await whoAmI(fields, 'hunter2').catch((error) => error);
    expect(error).toMatchObject({ reason, message: expect.stringContaining(advice) });
    expect(`${error.stack} ${JSON.stringify(error)}`).not.toContain('hunter2');
  });

  test('a missing database and a dead server are told apart', async () => {
    await expect(whoAmI({ database: 'nope' }, PASSWORD)).rejects.toThrow('has no database "nope"');
    await expect(whoAmI({ port: await freePort() }, PASSWORD)).rejects.toThrow(
      'Nothing is listening',
    );
  });

  test('a read-only role gets plans, advice from the sandbox, and help with what it lacks', async () => {
    const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
    const connection = { ...admin.target.connection, user: 'reader' };
    const { statements, advice } = await inspector.inspect({
      query: queryOf('SELECT * FROM item WHERE owner = 7', 'TABLE secret', 'TABLE absent'),
      target: { kind: 'server', connection, password: ODD_PASSWORD },
    });
    await inspector.dispose();
    expect(statements.map(({ error }) => error)).toEqual([
      undefined,
      expect.stringContaining('Grant the privilege'),
      expect.stringContaining('migrations have run'),
    ]);
    expect(advice?.suggestions).toMatchObject([{ verifiedBy: 'sandbox' }]);
  });

  test('a connection lost mid-query is reported, and the restarted server is used again', async () => {
    const server = await openServer(admin.target);
    const run = (sql: string) =>
      server.transaction({ access: 'read-only' }, (session) => session.query(sql));
    const lost = run('SELECT pg_sleep(100)').catch((error) => error);
    await vi.waitUntil(
      async () =>
        (await admin.run(`SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)).length,
      20_000,
    );
    cluster.stop();
    expect(await lost).toMatchObject({
      reason: 'unreachable',
      message: expect.stringContaining('was lost'),
    });
    await expect(run('SELECT 1')).rejects.toThrow('Start Postgres');
    cluster.start();
    expect(await run('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });
});

describe('with TLS', () => {
  beforeAll(() => {
    for (const name of ['localhost', 'holder']) {
      const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt`;
      execFileSync('openssl', request.split(' '), { cwd: cluster.folder, stdio: 'pipe' });
    }
    const install = (to: string, from: string) =>
      cluster.writeFile(to, fs.readFileSync(file(from), 'utf8'));
    install('server.crt', 'localhost.crt');
    install('server.key', 'localhost.key');
    install('clients.crt', 'holder.crt');
    cluster.writeFile('postgresql.auto.conf', `ssl = on\nssl_ca_file = 'clients.crt'\n`);
    cluster.writeFile(
      'pg_hba.conf',
      [
        'hostssl all holder 127.0.0.1/32 cert',
        'hostnossl all reader 127.0.0.1/32 md5',
        'hostssl all postgres 127.0.0.1/32 md5',
      ].join('\n'),
    );
    cluster.stop();
    cluster.start();
  });

  test('each mode checks what libpq checks', async () => {
    const sslRootCert = file('localhost.crt');
    const connect = (fields: Partial<Connection>) => whoAmI(fields, PASSWORD);
    const secure = { user: 'postgres', ssl: true };
    expect(await connect({})).toEqual(secure);
    expect(await connect({ sslMode: 'require' })).toEqual(secure);
    expect(await connect({ sslMode: 'verify-ca', sslRootCert })).toEqual(secure);
    expect(await connect({ sslMode: 'verify-full', sslRootCert, host: 'localhost' })).toEqual(
      secure,
    );
    await expect(connect({ sslMode: 'verify-full', sslRootCert })).rejects.toThrow(
      'for another host',
    );
    await expect(connect({ sslMode: 'verify-full', host: 'localhost' })).rejects.toThrow(
      'Check the root certificate',
    );
    await expect(connect({ sslMode: 'require', sslRootCert: file('holder.crt') })).rejects.toThrow(
      'TLS with',
    );
    await expect(connect({ sslMode: 'disable' })).rejects.toThrow('pg_hba.conf');
  });

  test('prefer falls back for a user who is admitted only without TLS', async () => {
    expect(await whoAmI({ user: 'reader' }, ODD_PASSWORD)).toEqual({ user: 'reader', ssl: false });
  });

  test('a client certificate logs in', async () => {
    const files = { sslCert: file('holder.crt'), sslKey: file('holder.key') };
    expect(await whoAmI({ user: 'holder', ...files })).toEqual({ user: 'holder', ssl: true });
    await expect(whoAmI({ user: 'holder' })).rejects.toThrow('client certificate');
  });

  test('a standby gives plans and real times', async () => {
    cluster.stop();
    cluster.writeFile('standby.signal', '');
    cluster.start();
    const query = queryOf('SELECT count(*), 1 / pg_is_in_recovery()::int FROM item');
    const request = { query, target: admin.target, analyze: true, allowVolatile: true };
    expect(await createInspector().inspect(request)).toMatchObject({
      analyzed: true,
      problems: [],
    });
  });
});
