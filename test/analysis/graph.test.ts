import { describe, expect, test } from 'vitest';
import { fixture, textAt } from '../support/fixture';
import { SHOP } from './shop';

const ORM = `import { Column, DataSource, Entity, Index, ManyToOne, PrimaryColumn } from 'typeorm';`;
const entity = (name, members = '') =>
  `@Entity() export class ${name} { @PrimaryColumn() id: number; ${members} }`;

/** Each schema as its tables, each table as `name(columns)`. */
function outline({ schemas }) {
  return schemas.map(({ tables }) =>
    tables.map(({ id, columns }) => `${id}(${columns.map(({ name }) => name)})`).sort(),
  );
}

async function check(text, expected, options?) {
  const graph = await fixture(text, options).analysis.graph();
  expect(graph.problems).toEqual([]);
  expect(outline(graph)).toEqual(expected);
  return graph;
}

test('a relation tells its sides, its key, its doc comment and its place', async () => {
  const [{ entities }] = (await check(SHOP, [['customer(id,name)', 'orders(id,state,customerId)']]))
    .schemas;
  expect(entities[0].doc).toBe('Someone who buys.');
  const [orders] = entities[0].relations;
  expect(orders).toMatchObject({
    kind: 'one-to-many',
    target: 'Order',
    inverse: 'customer',
    owner: false,
    link: { key: { table: 'orders', columns: ['customerId'], referencedTable: 'customer' } },
  });
  expect(textAt(orders.span)).toBe('orders');
});

describe('decorators are recognised', () => {
  const body = '{ @orm.PrimaryColumn() id: number }';
  test.each(
    Object.entries({
      'through a barrel': `import * as orm from './orm'; @orm.Entity() export class A ${body}\n//- orm/index.ts\nexport * from 'typeorm';`,
      'on a default export': `import * as orm from 'typeorm'; @orm.Entity() export default class A ${body}`,
      'from a fork': `import * as orm from '@acme/typeorm'; @orm.Entity() class A ${body}\n//- orm-lens.json\n{ "versions": { "@acme/typeorm": "0.3" } }`,
      'from an alias': `import * as orm from 'orm'; @orm.Entity() class A ${body}\n//- package.json\n{ "dependencies": { "orm": "npm:typeorm@^0.3.0" } }`,
      'from a vendored copy': `import * as orm from './vendor'; @orm.Entity() class A ${body}\n//- vendor/index.ts\n\n//- vendor/metadata-args/MetadataArgsStorage.ts\n`,
      "in Nest's applyDecorators": `import * as orm from 'typeorm'; import { applyDecorators } from '@nestjs/common'; import { ApiTags } from '@nestjs/swagger';
      const Model = () => applyDecorators(ApiTags(), orm.Entity());\n@Model() class A ${body}`,
      'in a factory': `import * as orm from 'typeorm'; function make(name) { @orm.Entity(name) class Made ${body}; return Made; } export const A = make('a');`,
    }),
  )('%s', (_, text) => check(text, [['a(id)']]));

  test('but not those of the same name from another library', () =>
    check(`import { Entity, PrimaryColumn } from 'electrodb'; ${entity('A')}`, []));
});

test.each([
  ['^0.2.45', '0.2'],
  ['>= 1.0.0', '1.'],
  ['1', '1.'],
  ['npm:typeorm@~0.2.41', '0.2'],
  ['patch:typeorm@npm%3A0.2.45#~/.yarn/patches/typeorm-1.patch', '0.2'],
  ['https://example.com/typeorm-1.0.0.tgz', '1.'],
  ['https://example.com/someone/typeorm@2c8f380', '0.3'],
  ['github:someone2/typeorm#fix-1234', '0.3'],
  ['workspace:*', '0.3'],
])('the range %s picks TypeORM %s', async (range, line) => {
  const manifest = JSON.stringify({ dependencies: { typeorm: range } });
  const { schemas } = await check(`${ORM}${entity('A')}\n//- package.json\n${manifest}`, [
    ['a(id)'],
  ]);
  expect(schemas[0].library.version.slice(0, line.length)).toBe(line);
});

test('of the variables that a data source reads, only those that shape tables get a note', async () => {
  const { problems } = await fixture(`${ORM}${entity('A')}
    const { env } = process;
    new DataSource({ type: 'postgres', ssl: env.TYPEORM_SSL ? {} : false, schema: env.TYPEORM_SCHEMA ?? 'app' });`).analysis.graph();
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('process.env.TYPEORM_SCHEMA is not set'),
  ]);
});

test("a view's columns go by the types of their properties", async () => {
  const { schemas } = await check(
    `import { ViewColumn, ViewEntity } from 'typeorm';
    @ViewEntity({ synchronize: false }) class Sums { @ViewColumn() id: number; @ViewColumn() day: Date; @ViewColumn() rest }`,
    [['sums(id,day,rest)']],
  );
  expect(schemas[0].tables[0].columns.map(({ type }) => type)).toEqual([
    'integer',
    'timestamp without time zone',
    'text',
  ]);
});

test('a target can be named through require(), a string or Relation<>', () =>
  check(
    `${ORM} import type { Relation } from 'typeorm'; import type { B } from './b.js';
     ${entity('A', `@ManyToOne(() => require('./b').B) one: Relation<B>; @ManyToOne('B') two: B;`)}
     //- b.ts
     ${ORM} ${entity('B')}`,
    [['a(id,oneId,twoId)', 'b(id)']],
  ));

describe('a branch on the environment', () => {
  const text = `${ORM} const isSqlite = process.env.DB_TYPE !== 'postgres';
    ${entity('A', `@Column({ type: isSqlite ? 'datetime' : 'timestamptz' }) at: Date;`)}`;
  const graphWith = (env) => fixture(text, { settings: { env } }).analysis.graph();

  test('is taken for Postgres, and that is said', async () => {
    const { schemas, problems } = await graphWith({});
    expect(schemas[0].tables[0].columns[1].type).toBe('timestamp with time zone');
    expect(problems).toMatchObject([
      { kind: 'assumption', message: expect.stringContaining("process.env.DB_TYPE is 'postgres'") },
    ]);
  });

  test("also where it is a table of databases, under a key from the project's own config", async () => {
    const { schemas, problems } = await fixture(`${ORM} import { config } from 'somewhere';
      ${entity('A', `@Column({ sqlite: 'text', postgresdb: 'jsonb' }[config.type]) data: object;`)}`).analysis.graph();
    expect(schemas[0].tables[0].columns[1].type).toBe('jsonb');
    expect(problems.map(({ message }) => message)).toEqual([
      "Assuming that config.type is 'postgresdb'.",
    ]);
  });

  test('follows the setting', async () => {
    const { schemas, problems } = await graphWith({ DB_TYPE: 'sqlite' });
    expect([schemas[0].tables[0].columns[1].type, problems]).toEqual(['datetime', []]);
  });
});

describe('names follow', () => {
  const entities = `\n//- a.ts\n${ORM} ${entity('BlogPost', '@Column() viewCount: number;')}`;
  const snake = `import { SnakeNamingStrategy } from 'typeorm-naming-strategies';`;
  const nest = `import { TypeOrmModule } from '@nestjs/typeorm'; import { Module } from '@nestjs/common'; ${snake}`;
  const options = `{ type: 'postgres', schema: 'blog', namingStrategy: new SnakeNamingStrategy() }`;
  test.each(
    Object.entries({
      'a DataSource': `${ORM} ${snake} export default new DataSource(${options});`,
      forRoot: `${nest} @Module({ imports: [TypeOrmModule.forRoot(${options})] }) class App {}`,
      'forRootAsync with a factory': `${nest} @Module({ imports: [TypeOrmModule.forRootAsync({ useFactory: async (config) => (${options}) })] }) class App {}`,
      'forRootAsync with a class': `${nest} class Config { createTypeOrmOptions() { return ${options}; } } TypeOrmModule.forRootAsync({ useClass: Config });`,
      'options behind a config service': `${nest} export const database = () => (${options}); TypeOrmModule.forRootAsync({ useFactory: (config) => config.get('db') });`,
      'ormconfig.js': `//- ormconfig.js\nconst { SnakeNamingStrategy } = require('typeorm-naming-strategies'); module.exports = ${options};`,
      'orm-lens.json': `//- orm-lens.json\n{ "namingStrategy": "snake", "schema": "blog" }`,
    }),
  )('%s', (_, text) => check(text + entities, [['blog.blog_post(id,view_count)']]));

  test('ormconfig.json, unless a setting overrides it', async () => {
    const text = `//- ormconfig.json\n{ "type": "mysql", "entityPrefix": "x_" }${entities}`;
    expect((await check(text, [['x_blog_post(id,viewCount)']])).schemas[0].dialect).toBe('mysql');
    await check(text, [['y_blog_post(id,viewCount)']], { settings: { entityPrefix: 'y_' } });
  });
});

describe('a monorepo', () => {
  test('keeps two entities of one name apart, and shares a sibling package', () =>
    check(
      `//- package.json
       {}
       //- tsconfig.json
       { "extends": "./missing.json", /* kept */ "compilerOptions": { "paths": { "~/*": ["./apps/shop/*"] } }, }
       //- packages/core/package.json
       { "name": "@acme/core", "main": "dist/index.js" }
       //- packages/core/src/index.ts
       ${ORM} ${entity('Tenant')}
       //- apps/shop/user.ts
       ${ORM} import { Tenant } from '@acme/core'; ${entity('User', '@ManyToOne(() => Tenant) shop: Tenant;')}
       //- apps/shop/cart.ts
       ${ORM} import { User } from '~/user.js'; ${entity('Cart', '@ManyToOne(() => User) user: User;')}
       //- apps/admin/user.ts
       ${ORM} import { Tenant } from '@acme/core'; ${entity('User', '@ManyToOne(() => Tenant) admin: Tenant;')}`,
      [
        ['cart(id,userId)', 'tenant(id)', 'user(id,shopId)'],
        ['tenant(id)', 'user(id,adminId)'],
      ],
    ));

  test('gives each data source its own entities and names', () =>
    check(
      `${ORM} ${entity('A')} ${entity('B')}
       new DataSource({ type: 'postgres', entities: [A], entityPrefix: 'one_' });
       new DataSource({ type: 'postgres', entities: [B], schema: 'two' });`,
      [['one_a(id)'], ['two.b(id)']],
    ));

  test('leaves out build output, tests and excluded files', () =>
    check(
      ['src/build/a', 'dist/b', 'test/c', 'src/d.spec', 'legacy/e']
        .map((file, index) => `//- ${file}.ts\n${ORM} ${entity('ABCDE'[index])}`)
        .join('\n'),
      [['a(id)']],
      { settings: { exclude: ['legacy'] } },
    ));
});

test("Vendure's keys and money come from its preset", () =>
  check(
    `${ORM} import { EntityId, Money, VendureEntity } from '@vendure/core';
     @Entity() export class Review extends VendureEntity { @EntityId() productId: ID; @Money() reward: number; }`,
    [['review(id,createdAt,updatedAt,productId,reward)']],
  ));

describe('what cannot be resolved is a problem with a place, and hides nothing else', () => {
  test.each([
    [`@Index(['nope']) ${entity('A')}`, "@Index(['nope'])", 'TypeORM rejects this Index'],
    [entity('A', `@ManyToOne('Missing') b;`), 'b', 'Missing is not an entity'],
    [
      `import { Base } from './gone'; @Entity() class A extends Base { @PrimaryColumn() id: number }`,
      'Base',
      "'./gone' was not found",
    ],
    [
      `import { Extra } from './gone'; ${entity('A', '@Extra() b;')}`,
      '@Extra()',
      '@Extra cannot be read',
    ],
  ])('%s', async (code, place, message) => {
    const graph = await fixture(`${ORM}\n${code}\n${entity('Other')}`).analysis.graph();
    expect(outline(graph)).toEqual([['a(id)', 'other(id)']]);
    expect(graph.problems.map((problem) => [textAt(problem.span), problem.message])).toEqual([
      [place, expect.stringContaining(message)],
    ]);
  });

  test('a bad setting', async () => {
    const { problems } = await fixture(`//- orm-lens.json\n{ "exclude": "dist" }`).analysis.graph();
    expect(problems[0].message).toBe(
      '"exclude" in orm-lens.json is ignored: it must be a list of globs.',
    );
  });
});

test('an empty workspace says what was searched', async () => {
  const { analysis, root } = fixture('export {};');
  expect(await analysis.graph()).toEqual({
    schemas: [],
    problems: [],
    searched: { roots: [root], files: 1 },
  });
});
