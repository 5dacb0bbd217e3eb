import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findConnectionOffers } from '../../server/postgres/connections/find-connection-offers';
import { parseConnectionUrl } from '../../server/postgres/connections/parse-connection-url';
import { folderWith } from '../cli/run-cli';
import { fixture } from '../support/fixture';

test.each([
  [
    'postgres://me:secret@db:5433/shop',
    { name: 'shop on db:5433', host: 'db', port: 5433, database: 'shop', user: 'me' },
    'secret',
  ],
  [
    'postgresql://[::1]/shop?sslmode=verify-full&sslrootcert=/a%20b.pem',
    { host: '::1', sslMode: 'verify-full', sslRootCert: '/a b.pem' },
    undefined,
  ],
  [
    'postgres:///shop?host=/var/run/postgresql',
    { host: '/var/run/postgresql', database: 'shop' },
    undefined,
  ],
  ['postgres://me@%2Ftmp/shop', { host: '/tmp', user: 'me' }, undefined],
  [
    'postgres://me:p@ss#w/o?rd%@db/shop?ssl=true',
    { host: 'db', sslMode: 'verify-full' },
    'p@ss#w/o?rd%',
  ],
  ['postgres://me:123/x@db/shop', { host: 'db', user: 'me' }, '123/x'],
  ['postgres://db/shop?user=me@corp&password=x', { host: 'db', user: 'me@corp' }, 'x'],
])('%s', (url, connection, password) => {
  const parsed = parseConnectionUrl(url);
  expect(parsed.connection).toMatchObject(connection);
  expect(parsed.password).toBe(password);
});

test('any encoded password survives, and stays out of the connection', () => {
  const property = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (password) => {
    expect(parseConnectionUrl(`postgres://me:${encodeURIComponent(password)}@db/shop`)).toEqual({
      connection: { name: 'shop on db', host: 'db', database: 'shop', user: 'me' },
      password,
    });
  });
  fc.assert(property, { seed: 1 });
});

test('what may be a secret stays out of the connection', () => {
  const query = 'schema=a&sslpassword=one&options=-c app.key=two&token=three&sslMode=require';
  expect(parseConnectionUrl(`postgres://db?${query}`)).toEqual({
    connection: {
      ...{ name: 'db', host: 'db', sslMode: 'require' },
      parameters: { schema: 'a', sslpassword: '', options: '', token: '' },
    },
    secretParameters: { sslpassword: 'one', options: '-c app.key=two', token: 'three' },
  });
});

test('an offer keeps the parameters of its URL or its variables', async () => {
  const root = folderWith({
    '.env': `URL=postgres://a?channel_binding=require
             PGHOST=b\nPGREQUIREAUTH=md5\nPGSSLROOTCERT=root.crt
             DB_HOST=c\nDB_SSL=strictly`,
  });
  expect((await findConnectionOffers([root])).map(({ connection }) => connection)).toMatchObject([
    { parameters: { channel_binding: 'require' } },
    { parameters: { require_auth: 'md5' }, sslRootCert: 'root.crt' },
    { parameters: { sslmode: 'strictly' } },
  ]);
});

test("a data source's offer keeps its TLS and the parameters of its URL", async () => {
  const { analysis } = fixture(`
    import { DataSource, Entity, PrimaryColumn } from 'typeorm';
    @Entity() class Item { @PrimaryColumn() id!: number }
    export default new DataSource({
      type: 'postgres', ssl: true, entities: [Item],
      url: process.env.URL ?? 'postgres://me:secret@db/shop?channel_binding=require',
    });`);
  expect(await analysis.connectionOffers()).toMatchObject([
    {
      connection: {
        user: 'me',
        sslMode: 'verify-full',
        parameters: { channel_binding: 'require' },
      },
      password: 'secret',
    },
  ]);
});

test.each([
  'mysql://me:hunter2@db/a',
  'postgres://me:hunter2@db:99999/a',
  'postgres://me:hunter2@a,b/c',
  'postgres://me:hunter2@db?sslmode=x',
])('%s is refused without being repeated', (url) => {
  expect(() => parseConnectionUrl(url)).toThrow(/^(?!.*hunter2)The connection URL/);
});

async function offersIn(files: Record<string, string | Buffer>) {
  const root = folderWith(files);
  const offers = await findConnectionOffers([root, path.join(root, 'absent')]);
  return offers.map(({ connection, password, foundIn }) => [
    foundIn,
    connection.name,
    connection.user,
    password,
  ]);
}

test('.env files: quotes, export, references, encodings and special characters', async () => {
  expect(
    await offersIn({
      '.env': [
        '\uFEFFexport DB_HOST=db # the server',
        'DB_USERNAME="me"',
        `DB_PASSWORD='p#$DB_HOST "x"'`,
        'DB_NAME=shop',
        'DATABASE_URL=postgres://${DB_USERNAME}:pa$word@${DB_HOST}:${DB_PORT:-6000}/other',
        'REDIS_HOST=cache',
        'LEGACY_DB_HOST=old',
        'LEGACY_DB_TYPE=mysql',
      ].join('\r\n'),
      '.env.example': 'DATABASE_URL=postgres://example/example',
      'apps/api/.env.local': Buffer.from('\uFEFFPGHOST=far\nPGUSER=zoë', 'utf16le'),
      'node_modules/x/.env': 'PGHOST=no',
    }),
  ).toEqual([
    ['.env', 'other on db:6000', 'me', 'pa$word'],
    ['.env', 'shop on db', 'me', 'p#$DB_HOST "x"'],
    ['apps/api/.env.local', 'far', 'zoë', undefined],
  ]);
});

test('compose files: the published port, both forms of environment, and env_file', async () => {
  expect(
    await offersIn({
      '.env': 'SECRET=s3cret',
      'vars/db.conf': 'POSTGRES_DB=blog\nPOSTGRES_USER=overridden',
      'compose.broken.yml': 'services: [',
      'docker-compose.yml': `
        services:
          db:
            image: postgres:16-alpine
            ports: ['127.0.0.1:\${PORT:-5544}:5432']
            environment: { POSTGRES_PASSWORD: '\${SECRET}$$1', POSTGRES_DB: shop }
          maps:
            image: postgis/postgis
            ports: [{ target: 5432, published: 5545 }]
            env_file: vars/db.conf
            environment: [POSTGRES_USER=me, POSTGRES_PASSWORD=a=b]
          hidden: { image: postgres }
          api: { image: postgrest/postgrest, ports: ['5432:5432'] }`,
    }),
  ).toEqual([
    ['docker-compose.yml', 'shop on localhost:5544', 'postgres', 's3cret$1'],
    ['docker-compose.yml', 'blog on localhost:5545', 'me', 'a=b'],
  ]);
});
