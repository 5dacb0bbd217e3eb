import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fixture } from '../../support/fixture';
import { GYM, IMPORTS } from './gym';

const manifest = (version, name = 'app') =>
  JSON.stringify({ name, dependencies: { 'drizzle-orm': version } });
const USERS = `
  import { pgTable, text } from 'drizzle-orm/pg-core';
  export const users = pgTable('users', { fullName: text() });`;
const QUERY = `${IMPORTS}export const all = () => db.$0select().from(waivers);`;

test.each([
  [true, 'project'],
  [false, 'bundled'],
])('with trusted: %s, the %s Drizzle is used', async (trusted, origin) => {
  const { analysis, cursor, root } = fixture(QUERY + GYM, { trusted });
  fs.mkdirSync(`${root}/node_modules`);
  fs.symlinkSync(
    path.resolve('node_modules/drizzle-orm'),
    `${root}/node_modules/drizzle-orm`,
    'junction',
  );
  expect(await analysis.queryAt(cursor)).toMatchObject({ complete: true, library: { origin } });
});

test.each(['^0.28.6', '1.0.0-beta.2', 'beta'])(
  'Drizzle %s gets a message, and no complete query',
  async (version) => {
    const { analysis, cursor } = fixture(QUERY + GYM.replace('^0.45.0', version));
    const message = expect.stringContaining(`The project uses Drizzle ${version},`);
    expect(await analysis.queryAt(cursor)).toMatchObject({
      complete: false,
      problems: [{ message }],
    });
    expect((await analysis.graph()).problems).toMatchObject([{ message }]);
  },
);

test('where the bundled copy stands in for 0.38, it writes as that does, or says that it cannot', async () => {
  const answer = (table) => {
    const { analysis, cursor } = fixture(
      `${IMPORTS}db.query.${table}.$0findMany({ columns: { climberId: true } });${GYM.replace('^0.45.0', '^0.38.2')}`,
    );
    return analysis.queryAt(cursor);
  };
  expect(await answer('waivers')).toMatchObject({
    complete: true,
    statements: [{ sql: 'select "climber_id" from "waivers"' }],
  });
  expect((await answer('events')).problems[0].message).toContain('before 0.41');
});

test.each([
  ['mysql-core', 'mysql2', 'mysqlTable', 'MySQL'],
  ['sqlite-core', 'libsql', 'sqliteTable', 'SQLite'],
])('a project on %s gets a message, and no SQL', async (core, driver, maker, dialect) => {
  for (const receiver of ['db', 'context.db']) {
    const { analysis, cursor } = fixture(`
      import { sql } from 'drizzle-orm';
      import { drizzle } from 'drizzle-orm/${driver}';
      import { ${maker}, text } from 'drizzle-orm/${core}';
      export const users = ${maker}('users', { name: text() });
      export const db = drizzle('url');
      export const all = (context) => ${receiver}.$0execute(sql\`select 1\`);
      //- package.json
      ${manifest('^0.45.0')}`);
    const message = `This is Drizzle for ${dialect}. ORM Lens reads Drizzle only for Postgres.`;
    expect(await analysis.graph()).toMatchObject({ schemas: [], problems: [{ message }] });
    expect(await analysis.queryAt(cursor)).toMatchObject({
      statements: [],
      problems: [{ message }],
    });
  }
});

const PROVIDER = `export const provider = { provide: 'DB', useFactory: () => drizzle(pool, { schema, casing: 'snake_case' }) };`;
const MODULE = `export const module = DrizzlePGModule.register({ tag: 'DB', config: { schema, casing: 'snake_case' } });`;

test.each([
  ['its type', `@Inject('DB') private db: NodePgDatabase<typeof schema>`, PROVIDER],
  ['its provider', `@Inject('DB') private db`, PROVIDER],
  ["a module's options", `@Inject('DB') private db: NodePgDatabase<typeof schema>`, MODULE],
  ["a package's decorator", `@InjectDrizzle() private db`, PROVIDER],
  ['a transaction host', `private host: TransactionHost<Adapter>, private db = host.tx`, PROVIDER],
])(
  'an injected database is known by %s, and writes with the casing that it was given',
  async (_, parameter, setUp) => {
    const { analysis, cursor } = fixture(`
    import { Inject, Injectable } from '@nestjs/common';
    import { TransactionHost } from '@nestjs-cls/transactional';
    import { InjectDrizzle } from '@sixaphone/nestjs-drizzle';
    import { NodePgDatabase } from 'drizzle-orm/node-postgres';
    import * as schema from './schema';
    @Injectable() export class Users {
      constructor(${parameter}) {}
      first() { return this.db.query.users.$0findFirst(); }
    }
    //- schema.ts
    ${USERS}
    //- database.ts
    import { DrizzlePGModule } from '@knaadh/nestjs-drizzle-pg';
    import { drizzle } from 'drizzle-orm/node-postgres';
    import * as schema from './schema';
    ${setUp}
    //- package.json
    ${manifest('^0.45.0')}`);
    expect(await analysis.queryAt(cursor)).toMatchObject({
      complete: true,
      statements: [{ sql: 'select "full_name" from "users" "users" limit $1' }],
    });
  },
);

test('where databases differ in casing, one that is not told leaves the query incomplete', async () => {
  const project = `${USERS}
    import { drizzle } from 'drizzle-orm/node-postgres';
    export const [plain, snake] = [drizzle('a'), drizzle('b', { casing: 'snake_case' })];
    export const all = (context) => context.db.$0select().from(users);
    //- package.json
    ${manifest('^0.45.0')}`;
  const untold = fixture(project);
  expect((await untold.analysis.queryAt(untold.cursor)).problems[0].message).toContain('`casing`');
  const told = fixture(project, { settings: { namingStrategy: 'snake' } });
  expect(await told.analysis.queryAt(told.cursor)).toMatchObject({
    complete: true,
    statements: [{ sql: 'select "full_name" from "users"' }],
  });
});

test("in a monorepo, each package of tables is an application, and a query goes to its table's", async () => {
  const { analysis, cursor } = fixture(`
    //- package.json
    { "private": true }
    //- packages/accounts/package.json
    ${manifest('^0.45.0', '@shop/accounts')}
    //- packages/accounts/index.ts
    ${USERS}
    //- apps/logs/package.json
    ${manifest('^0.45.0', '@shop/logs')}
    //- apps/logs/schema.ts
    ${USERS.replaceAll('users', 'lines')}
    //- apps/logs/report.ts
    import { users } from '@shop/accounts';
    export const all = ({ db }) => db.$0select().from(users);`);
  const { schemas } = await analysis.graph();
  expect(schemas.map(({ name, tables }) => `${name}: ${tables[0].id}`).sort()).toEqual([
    '@shop/accounts: users',
    '@shop/logs: lines',
  ]);
  const { complete, schemaId } = await analysis.queryAt(cursor);
  expect([complete, schemaId]).toEqual([true, expect.stringContaining('packages/accounts')]);
});

test("the servers of drizzle-kit's configuration and of drizzle() are offered", async () => {
  const { analysis } = fixture(
    GYM.replace(
      'process.env.DATABASE_URL!',
      `process.env.URL ?? 'postgres://ann:secret@localhost:5433/gym'`,
    ).replace(
      `'./schema.ts',`,
      `'./schema.ts', dbCredentials: { host: 'db', user: 'bo', database: 'main' },`,
    ),
  );
  expect(await analysis.connectionOffers()).toMatchObject([
    { connection: { host: 'db', user: 'bo', database: 'main' }, foundIn: 'drizzle.config.ts' },
    {
      connection: { host: 'localhost', port: 5433, user: 'ann' },
      password: 'secret',
      foundIn: 'db.ts',
    },
  ]);
});
