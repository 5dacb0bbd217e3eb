import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseConnectionUrl } from '../../server/postgres/connections/parse-connection-url';
import { openServer } from '../../server/postgres/server/open-server';
import { runCli, runJson } from '../cli/run-cli';
import { databaseAt } from '../support/postgres';
import { type Cluster, startCluster } from '../support/postgres-cluster';

const SECRET = 'hunter2';
let cluster: Cluster;
const file = (name: string) => path.join(cluster.folder, name);

// Each role is named after the way in which it logs in.
beforeAll(async () => {
  cluster = await startCluster(18);
  await databaseAt(cluster.port, 'postgres').run(`
    CREATE SCHEMA "Shop";
    CREATE TABLE "Shop".item (id int);
    CREATE ROLE tenant;
    CREATE ROLE scram LOGIN PASSWORD '${SECRET}' IN ROLE tenant;
    ALTER ROLE scram SET lock_timeout = 1500;
    CREATE ROLE clear LOGIN PASSWORD '${SECRET}';
    CREATE ROLE trusted LOGIN;
    CREATE ROLE holder LOGIN;
    SET password_encryption = md5;
    CREATE ROLE md5 LOGIN PASSWORD '${SECRET}';
    GRANT USAGE ON SCHEMA "Shop" TO PUBLIC;
    GRANT SELECT ON "Shop".item TO PUBLIC`);
  makeCertificates();
  for (const name of ['server.crt', 'server.key', 'root.crt']) {
    cluster.writeFile(name, fs.readFileSync(file(name), 'utf8'));
  }
  cluster.writeFile(
    'postgresql.auto.conf',
    `ssl = on\nssl_ca_file = 'root.crt'\nssl_min_protocol_version = 'TLSv1.3'\n`,
  );
  cluster.writeFile(
    'pg_hba.conf',
    `local all all trust
     host all scram 127.0.0.1/32 scram-sha-256
     host all clear 127.0.0.1/32 password
     host all md5 127.0.0.1/32 md5
     host all trusted 127.0.0.1/32 trust
     hostssl all holder 127.0.0.1/32 cert`,
  );
  cluster.stop();
  cluster.start();
});
afterAll(() => cluster.remove());

function makeCertificates() {
  const openssl = (line: string) =>
    execFileSync('openssl', line.split(' '), { cwd: cluster.folder, stdio: 'pipe' });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 2';
  const signed = '-CA root.crt -CAkey root.key';
  openssl(`${request} -nodes -subj /CN=root -keyout root.key -out root.crt`);
  openssl(`${request} ${signed} -nodes -subj /CN=db.test -keyout server.key -out server.crt`);
  openssl(
    `${request} ${signed} -passout pass:phrase -subj /CN=holder -keyout holder.key -out holder.crt`,
  );
  fs.writeFileSync(file('index'), '');
  fs.writeFileSync(file('ca.conf'), '[ca]\ndefault_ca=own\n[own]\ndatabase=index\n');
  const authority = 'ca -config ca.conf -cert root.crt -keyfile root.key -md sha256';
  openssl(`${authority} -gencrl -crldays 2 -out empty.crl`);
  openssl(`${authority} -revoke server.crt`);
  fs.mkdirSync(file('lists'));
  openssl(`${authority} -gencrl -crldays 2 -out lists/revoked.crl`);
  openssl('rehash lists');
}

const urlOf = (user: string, query: string, port = cluster.port) =>
  `postgres://${user}:${SECRET}@127.0.0.1:${port}/postgres?${query}`;

async function select(expression: string, url: string, env = {}) {
  const server = await openServer(parseConnectionUrl(url), { env });
  const [row] = await server.transaction({ access: 'scratch' }, (session) =>
    session.query<{ value: unknown }>(`SELECT ${expression} AS value`),
  );
  return row?.value;
}

const logIn = (user: string, query: string, env = {}) => select('user', urlOf(user, query), env);

/** A server on loopback that hands each socket to `serve`. */
async function listen(serve: (socket: net.Socket) => void) {
  const server = net.createServer((socket) => serve(socket.on('error', () => undefined)));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as net.AddressInfo).port;
}

/** Passes everything on to the cluster, and keeps what the client sent. */
async function recordingProxy() {
  const sent: Buffer[] = [];
  const port = await listen((client) => {
    const server = net.connect(cluster.port, '127.0.0.1').on('error', () => undefined);
    client.on('data', (chunk) => sent.push(chunk)).on('close', () => server.destroy());
    client.pipe(server).pipe(client);
  });
  return { port, sent: () => Buffer.concat(sent).toString('latin1') };
}

describe('logging in', () => {
  test.each([
    ['scram', 'channel_binding=require'],
    ['scram', 'channelBinding=require&require_auth=scram-sha-256'],
    ['scram', 'channel_binding=prefer&sslmode=disable'],
    ['clear', 'channel_binding=prefer&require_auth=md5,password'],
    ['md5', 'require_auth=!password,!none'],
    ['trusted', 'require_auth=none'],
  ])('%s gets in with %s', async (user, query) => {
    expect(await logIn(user, query)).toBe(user);
  });

  test.each([
    ['clear', 'channel_binding=require'],
    ['md5', 'channel_binding=require'],
    ['trusted', 'channel_binding=require'],
    ['scram', 'channel_binding=require&sslmode=disable'],
    ['clear', 'require_auth=scram-sha-256'],
    ['md5', 'require_auth=!md5'],
    ['scram', 'require_auth=none'],
    ['trusted', 'require_auth=scram-sha-256'],
    ['trusted', 'require_auth=!none'],
    ['scram', 'require_auth=scram-sha-256,!md5'],
  ])('%s is refused with %s', async (user, query) => {
    await expect(logIn(user, query)).rejects.toThrow(`Not connected: ${query.split('=')[0]} `);
  });

  test('a password is not sent to a server that asks in the wrong way', async () => {
    const { port, sent } = await recordingProxy();
    const connect = (query: string) =>
      select('1', urlOf('clear', `sslmode=disable&${query}`, port));
    await expect(connect('require_auth=scram-sha-256')).rejects.toThrow('require_auth');
    expect(sent()).not.toContain(SECRET);
    await connect('require_auth=password');
    expect(sent()).toContain(SECRET);
  });

  /** A server without TLS that answers the startup message with these requests, and is then ready. */
  async function serverAsking(...requests: [code: number, rest?: string][]) {
    const messages = requests.map(([code, rest = '']) =>
      Buffer.from([82, 0, 0, 0, 8 + rest.length, 0, 0, 0, code, ...Buffer.from(rest)]),
    );
    let sent = '';
    const port = await listen((socket) =>
      socket.on('data', (chunk) => {
        sent += chunk.toString('latin1');
        if (chunk.length === 8) socket.write('N');
        else socket.write(Buffer.concat([...messages, Buffer.from('Z\0\0\0\x05I')]));
      }),
    );
    return { connect: (query: string) => select('1', urlOf('me', query, port)), sent: () => sent };
  }

  test('channel binding is not given up where the server has no TLS', async () => {
    const { connect, sent } = await serverAsking([3]);
    await expect(connect('channel_binding=require')).rejects.toThrow('channel_binding');
    expect(sent()).not.toContain(SECRET);
  });

  test('a SCRAM exchange that is left unfinished does not count', async () => {
    const { connect } = await serverAsking([10, 'SCRAM-SHA-256\0\0'], [0]);
    await expect(connect('require_auth=scram-sha-256')).rejects.toThrow('method, none');
  });

  test('a request for Kerberos is an error, not a crash', async () => {
    await expect((await serverAsking([7])).connect('')).rejects.toThrow('by Kerberos');
  });

  test('the variables count where the URL is silent, and are named', async () => {
    const env = { PGCHANNELBINDING: 'require' };
    await expect(logIn('clear', '', env)).rejects.toThrow('PGCHANNELBINDING');
    expect(await logIn('clear', 'channel_binding=disable', env)).toBe('clear');
    await expect(logIn('clear', '', { PGREQUIREAUTH: 'md5' })).rejects.toThrow('PGREQUIREAUTH');
  });

  test('a service lies between the URL and the variables, and may name a password file', async () => {
    fs.writeFileSync(file('passwords'), `*:*:*:*:${SECRET}`, { mode: 0o600 });
    fs.writeFileSync(
      file('.pg_service.conf'),
      `[other]\nuser=md5\n# ours\n[shop]\nhost=127.0.0.1\nport=${cluster.port}\ndbname=postgres
       user=scram\npassfile=${file('passwords')}\n[last]\nuser=md5`,
    );
    const env = { HOME: cluster.folder, PGUSER: 'trusted' };
    expect(await select('user', 'postgres://?service=shop', env)).toBe('scram');
    expect(await select('user', 'postgres://clear@', { ...env, PGSERVICE: 'shop' })).toBe('clear');
    await expect(logIn('scram', 'service=absent', env)).rejects.toThrow(
      'service "absent" is not in',
    );
  });
});

describe('TLS', () => {
  const verified = () => `host=db.test&hostaddr=127.0.0.1&sslrootcert=${file('root.crt')}`;

  test('hostaddr is dialled, and the host is checked against the certificate', async () => {
    expect(await logIn('scram', `${verified()}&sslmode=verify-full`)).toBe('scram');
    await expect(logIn('scram', `${verified()}&sslmode=verify-full&host=b.test`)).rejects.toThrow(
      'for another host',
    );
  });

  test('a revoked certificate is refused', async () => {
    const connect = (list: string) => logIn('scram', `${verified()}&sslmode=verify-ca&${list}`);
    expect(await connect(`sslcrl=${file('empty.crl')}`)).toBe('scram');
    await expect(connect(`sslcrl=${file('lists/revoked.crl')}`)).rejects.toThrow('revoked');
    await expect(connect(`sslcrldir=${file('lists')}`)).rejects.toThrow('revoked');
    await expect(connect(`sslcrldir=${file('absent')}`)).rejects.toThrow('sslcrldir holds no');
  });

  test('a key is opened by sslpassword, and held back by sslcertmode', async () => {
    const files = `sslcert=${file('holder.crt')}&sslkey=${file('holder.key')}`;
    expect(await logIn('holder', `${files}&sslpassword=phrase`)).toBe('holder');
    await expect(logIn('holder', `${files}&sslpassword=wrong`)).rejects.toThrow('its key');
    await expect(logIn('holder', `${files}&sslcertmode=disable`)).rejects.toThrow('pg_hba.conf');
  });

  test('the bounds on the version hold', async () => {
    expect(await logIn('scram', 'ssl_min_protocol_version=TLSv1.3')).toBe('scram');
    await expect(logIn('scram', 'ssl_max_protocol_version=TLSv1.2')).rejects.toThrow(
      'ssl_max_protocol_version',
    );
  });

  test.each([
    ['requiressl=1', {}],
    ['sslrootcert=system', {}],
    ['', { PGREQUIRESSL: '1' }],
  ])('%s %j does not fall back to plain text', async (query, env) => {
    const port = await listen((socket) => socket.once('data', () => socket.write('N')));
    await expect(select('1', urlOf('me', query, port), env)).rejects.toThrow('not offer TLS');
  });

  test('direct negotiation starts with the handshake', async () => {
    const { port, sent } = await recordingProxy();
    const url = urlOf('scram', 'sslmode=require&sslnegotiation=direct', port);
    expect(await select('user', url)).toBe('scram');
    expect(sent().slice(0, 2)).toBe('\x16\x03');
  });
});

describe('the session', () => {
  const setting = (name: string, query: string, env = {}) =>
    select(`current_setting('${name}')`, urlOf('scram', query), env);

  test.each([
    ['search_path', 'schema=Shop', '"Shop"'],
    ['search_path', 'schema=a b, "c,d"', '"a b", "c,d"'],
    ['search_path', 'currentSchema=a,public', 'a,public'],
    ['search_path', 'options=-c%20search_path%3Da,b', 'a,b'],
    ['work_mem', 'options=-c+jit%3Doff+--work-mem%3D7MB', '7MB'],
    ['app.tenant', String.raw`options=-capp.tenant=a\ b+c`, 'a b+c'],
    ['role', 'options=-c role=tenant', 'tenant'],
    ['transaction_read_only', 'options=-c default_transaction_read_only=on', 'on'],
    ['statement_timeout', 'options=-c statement_timeout=0', '30s'],
    ['statement_timeout', 'options=-c statement_timeout=20s', '20s'],
    ['lock_timeout', 'options=-c lock_timeout=1900', '1500ms'],
    ['standard_conforming_strings', 'options=-c standard_conforming_strings=off', 'on'],
  ])('%s under %s', async (name, query, value) => {
    expect(await setting(name, query)).toBe(value);
  });

  test('PGOPTIONS and PGTZ count, but only as far as they are allowed', async () => {
    const env = { PGOPTIONS: '-c jit=off -c synchronous_commit=off', PGTZ: 'Asia/Tokyo' };
    vi.stubEnv('PGOPTIONS', env.PGOPTIONS);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await setting('jit', '', env)).toBe('off');
    expect(await setting('timezone', '', env)).toBe('Asia/Tokyo');
    expect(await setting('synchronous_commit', '', env)).toBe('on');
  });

  test('a setting that the server rejects is named', async () => {
    await expect(logIn('scram', 'options=-c role=md5')).rejects.toThrow("connection's role cannot");
  });

  test("Neon's endpoint goes into the startup message, and a setting does not", async () => {
    const { port, sent } = await recordingProxy();
    const url = urlOf('scram', 'sslmode=disable&options=endpoint%3Dep-a-1%20-c%20jit%3Doff', port);
    // Neon's proxy would take the word out.
    await expect(select('1', url)).rejects.toThrow('endpoint=ep-a-1');
    expect(sent()).toContain('\0options\0endpoint=ep-a-1\0');
  });

  test('connect_timeout ends the wait for a silent server', async () => {
    const url = urlOf('me', 'connect_timeout=0.1', await listen((socket) => socket.resume()));
    await expect(select('1', url)).rejects.toThrow('did not answer in time');
  });
});

test.each([
  'gssencmode=require',
  'sslcertmode=require',
  'sslsni=0',
  'sslnegotiation=direct',
  'sslcrl=root.crl',
  'channel_binding=required',
  'target_session_attrs=master',
  'replication=database',
  'min_protocol_version=3.2',
  'host=127.0.0.1,127.0.0.2',
  'hostaddr=localhost',
  `oauth_client_secret=${SECRET}`,
  `scram_client_key=${SECRET}`,
  `options=${SECRET}`,
  'options=-c session_authorization=tenant',
  'sslaccept=strict',
  'targetServerType=primary',
  'database=other',
  'readOnly=true',
  'chanel_binding=require',
])('%s is refused by its name', async (query) => {
  const { message } = await logIn('scram', query).catch((error) => error);
  expect(message).toMatch(`Not connected: ${query.split('=')[0]} `);
  expect(message).not.toContain(SECRET);
});

test('requirepeer is refused on a socket, where alone it means something', async () => {
  expect(await logIn('scram', 'requirepeer=postgres')).toBe('scram');
  await expect(logIn('scram', `requirepeer=a&host=${cluster.folder}`)).rejects.toThrow(
    'requirepeer',
  );
});

test.each([
  ['Neon', "psql 'postgresql://ADDRESS?sslmode=require&channel_binding=require'", []],
  ['Supabase', 'DATABASE_URL="postgresql://ADDRESS?pgbouncer=true"', ['pgbouncer']],
  ['Supabase on Vercel', 'postgres://ADDRESS?sslmode=require&supa=base-pooler.x', ['supa']],
  ['RDS', 'jdbc:postgresql://ADDRESS?ssl=true&sslmode=require&gssencmode=disable', []],
  ['Heroku', 'postgres://ADDRESS', []],
  ['Prisma', 'postgresql://ADDRESS?schema=public&socket_timeout=3', ['socket_timeout']],
])("%s's form works as it is pasted", async (_provider, form, unused) => {
  const url = form.replace('ADDRESS', `scram:${SECRET}@127.0.0.1:${cluster.port}/postgres`);
  const server = await openServer(parseConnectionUrl(url), { env: {} });
  await server.close();
  expect(server.source.notes ?? []).toEqual(
    unused.map((name) => `The connection parameter ${name} is not used.`),
  );
});

test('the command line honours, notes and refuses', async () => {
  const explain = (user: string, query: string) => [
    ...['explain', '--sql', 'TABLE item', '--db', urlOf(user, query)],
  ];
  const { json, status, stderr } = await runJson(
    explain('scram', 'schema=Shop&keepalives=0&options=-c log_statement=all'),
  );
  expect([status, json.statements[0].plan.Plan['Relation Name']]).toEqual([0, 'item']);
  expect(json.source.notes).toEqual([
    'The connection parameter keepalives is not used.',
    'The setting log_statement in options is not used.',
  ]);
  expect(stderr).toBe(`${json.source.notes.join('\n')}\n`);
  expect(await runCli(explain('clear', 'channel_binding=require'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('channel_binding'),
  });
});

// Last, since it leaves the cluster a standby.
test('target_session_attrs is checked on every connection', async () => {
  const accepted = async (more = '') => {
    const kinds = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'];
    const outcomes = kinds.map((kind) =>
      logIn('scram', `target_session_attrs=${kind}${more}`).then(
        () => [kind],
        (error) => (expect(error.message).toContain('target_session_attrs'), []),
      ),
    );
    return (await Promise.all(outcomes)).flat().join(' ');
  };
  expect(await accepted()).toBe('any read-write primary prefer-standby');
  expect(await accepted('&options=-c default_transaction_read_only=on')).toBe(
    'any read-only primary prefer-standby',
  );
  const server = await openServer(
    parseConnectionUrl(urlOf('scram', 'target_session_attrs=primary')),
  );
  await server.close();

  cluster.stop();
  cluster.writeFile('standby.signal', '');
  cluster.start();
  expect(await accepted()).toBe('any read-only standby prefer-standby');
  await expect(server.transaction({ access: 'read-only' }, async () => 1)).rejects.toThrow(
    'on a standby',
  );
});
