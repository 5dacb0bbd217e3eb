import { describe, expect, test } from 'vitest';
import { fixture } from '../support/fixture';
import { messages, queryOf, tails } from '../support/query-of';

const BASE = `
  import { Inject, Injectable, Module } from '@nestjs/common';
  import { getRepositoryToken, InjectDataSource, InjectEntityManager, InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
  import { BaseEntity, Column, createConnection, DataSource, Entity, EntityManager, getRepository, PrimaryColumn, Repository } from 'typeorm';
  @Entity() export class Fare extends BaseEntity { @PrimaryColumn() id: number }
  @Entity() export class Total { @PrimaryColumn() id: number }
`;
const options = (schema, more = 'entities: [Fare]') =>
  `{ type: 'postgres', schema: '${schema}', ${more} }`;
const VARIABLES = `
  export const hot = new DataSource(${options('hot')});
  export const cold = new DataSource(${options('cold', 'entities: [Fare, Total]')});
  export const start = () => [hot.initialize(), cold.initialize()];`;
const nest = (...imports) =>
  `@Module({ imports: [${imports.map((call) => `TypeOrmModule.${call}`)}] }) class App {}`;
const NAMED = nest(
  `forRoot(${options('hot')})`,
  `forRoot(${options('cold', `name: 'cold', entities: [Fare]`)})`,
);
const service = (parameter, call) =>
  `@Injectable() class S { constructor(${parameter}) {} run() { return ${call}; } }`;

async function check(code, expected) {
  const query = await queryOf(BASE + code);
  expect(query.problems).toEqual([]);
  expect(tails(query).split(' ')[0]).toBe(expected);
}

describe.each(['hot', 'cold'])('the variable tells the data source %s', (db) => {
  test.each([
    `${db}.getRepository(Fare).fi$0nd();`,
    `${db}.createQueryBuilder().select('f').from(Fare, 'f').get$0Many();`,
    `${db}.getRepository(Fare).manager.transaction((manager) => manager.co$0unt(Fare));`,
    `${db}.createQueryRunner().manager.getRepository(Fare).extend({}).fi$0nd();`,
    `const all = (db: DataSource) => db.manager.fi$0nd(Fare); export const run = () => all(${db});`,
    `const all = (fares: Repository<Fare>) => fares.fi$0nd(); export const run = () => all(${db}.getRepository(Fare));`,
    `class S { constructor(private db: DataSource) {} run() { return this.db.manager.fi$0nd(Fare); } } new S(${db});`,
    `class Fares extends Repository<Fare> { constructor() { super(Fare, ${db}.manager); } run() { return this.fi$0nd(); } }`,
    `${service(`@Inject('db') private db: DataSource`, 'this.db.manager.fi$0nd(Fare)')} const provider = { provide: 'db', useFactory: () => ${db}.initialize() };`,
  ])('%s', (code) => check(VARIABLES + code, `${db}.fare`));

  test('where a part of the options is not known', () =>
    check(
      `import { server } from 'settings'; ${VARIABLES.replaceAll('{ type', '{ ...server, type')} ${db}.manager.fi$0nd(Fare);`,
      `${db}.fare`,
    ));

  test('where one function makes both', () =>
    check(
      `const open = (schema: string) => new DataSource({ type: 'postgres', schema, entities: [Fare] });
      const hot = open('hot'), cold = open('cold'); ${db}.getRepository(Fare).fi$0nd();`,
      `${db}.fare`,
    ));
});

test.each([
  ['@InjectRepository(Fare) private fares: Repository<Fare>', 'this.fares.fi$0nd()', 'hot'],
  [`@InjectRepository(Fare, 'cold') private fares`, 'this.fares.fi$0nd()', 'cold'],
  [
    `@Inject(getRepositoryToken(Fare, 'cold')) private fares: Repository<Fare>`,
    'this.fares.fi$0nd()',
    'cold',
  ],
  ['private db: DataSource', 'this.db.manager.fi$0nd(Fare)', 'hot'],
  [`@InjectDataSource('cold') private db: DataSource`, 'this.db.manager.fi$0nd(Fare)', 'cold'],
  [
    `@InjectEntityManager('cold') private manager: EntityManager`,
    'this.manager.fi$0nd(Fare)',
    'cold',
  ],
])("Nest's token tells the data source: %s", (parameter, call, schema) =>
  check(NAMED + service(parameter, call), `${schema}.fare`),
);

test('forFeature() tells what each data source loads', async () => {
  const code =
    nest(
      `forRoot(${options('hot', 'autoLoadEntities: true')})`,
      `forRootAsync({ name: 'cold', useFactory: () => (${options('cold', 'autoLoadEntities: true')}) })`,
      'forFeature([Fare])',
      `forFeature([Fare, Total], 'cold')`,
    ) + service(`@InjectRepository(Fare, 'cold') private fares`, 'this.fares.fi$0nd()');
  await check(code, 'cold.fare');
  const { schemas } = await fixture(BASE + code).analysis.graph();
  expect(schemas.map(({ tables }) => tables.map(({ id }) => id))).toEqual([
    ['cold.fare', 'cold.total'],
    ['hot.fare'],
  ]);
});

test("a connection's name tells it", () =>
  check(
    `createConnection(${options('hot')}); createConnection(${options('cold', `name: 'cold', entities: [Fare]`)});
    getRepository(Fare, 'cold').fi$0nd();`,
    'cold.fare',
  ));

describe('where nothing tells the data source', () => {
  test.each([
    'export const run = (db: DataSource) => db.manager.fi$0nd(Fare);',
    `export const run = (fares: Repository<Fare>) => fares.createQueryBuild$0er('f');`,
    'export const run = () => Fare.fi$0nd();',
  ])('the query is incomplete: %s', async (code) => {
    const { problems, inputs } = await queryOf(BASE + VARIABLES + code);
    expect(messages(problems)).toEqual([
      'The data source may be `cold` or `hot`, which write different SQL, and nothing here tells which.',
    ]);
    expect(inputs).toEqual([]);
  });

  test('an entity that only one has does', () =>
    check(
      `${VARIABLES} export const run = (db: DataSource) => db.manager.fi$0nd(Total);`,
      'cold.total',
    ));

  test('raw SQL is the same on each', () =>
    check(
      `${VARIABLES} export const run = (db: DataSource) => db.que$0ry('select 1 from fare');`,
      'fare',
    ));

  test('one that is imported but never started does not count', () =>
    check(
      `import { cli } from './ormconfig'; export const size = cli.options.poolSize;
      export const start = () => new DataSource(${options('hot')}).initialize();
      export const run = () => Fare.fi$0nd();
      //- ormconfig.ts
      import { DataSource } from 'typeorm'; import { Fare } from './main';
      const options = ${options('cold', `host: 'db', entities: [Fare]`)};
      export const cli = new DataSource(options);`,
      'hot.fare',
    ));

  test("one that only TypeORM's command line uses does not count", () =>
    check(
      `${nest(`forRoot(${options('hot')})`)} export const run = (db: DataSource) => db.manager.fi$0nd(Fare);
      //- cli.ts
      import { DataSource } from 'typeorm'; import { Fare } from './main';
      export default new DataSource(${options('cold')});`,
      'hot.fare',
    ));
});

test('a naming strategy that cannot be read leaves queries incomplete, until it is set', async () => {
  const code = `${BASE} import { Theirs } from 'names';
    new DataSource({ type: 'postgres', namingStrategy: new Theirs() }).manager.fi$0nd(Fare);`;
  expect(messages((await queryOf(code)).problems)).toEqual([
    expect.stringContaining('naming strategy'),
  ]);
  expect((await queryOf(code, { settings: { namingStrategy: 'snake' } })).problems).toEqual([]);
});

const schema = (name) =>
  `new EntitySchema({ name: '${name}', columns: { id: { type: 'int', primary: true } } })`;

test.each([
  `exports.Fare = ${schema('fare')};`,
  `module.exports.Fare = ${schema('fare')};`,
  `module.exports = { Fare: ${schema('fare')} };`,
])('an entity may be exported as %s', async (exported) => {
  const query = await queryOf(`//- fare.js
    const { EntitySchema } = require('typeorm'); ${exported}
    //- main.js
    const { DataSource } = require('typeorm'); const pool = require('./fare');
    const db = new DataSource({ type: 'postgres', entityPrefix: 'a_', entities: Object.values(pool) });
    db.getRepository(pool.Fare).fi$0nd();`);
  expect([query.problems, tails(query)]).toEqual([[], 'a_fare fare']);
});

test.each(['a', 'b'])('apps gather entities from one pool: %s', async (app) => {
  const main = (name, entities) => `
    //- apps/${name}/package.json
    {}
    //- apps/${name}/main.ts
    import { DataSource } from 'typeorm'; import * as pool from '../../pool';
    new DataSource(${options(name, `entities: ${entities}`)}).initialize();
    export const run = (db: DataSource) => db.getRepository(pool.Fare).fi${name === app ? '$0' : ''}nd();`;
  const { analysis, cursor } = fixture(`//- pool/index.ts
    export * from './schemas';
    //- pool/schemas.ts
    import { EntitySchema } from 'typeorm';
    export const Fare = ${schema('fare')}, Total = ${schema('total')}; export interface Row {}
    ${main('a', 'Object.values(pool)')}${main('b', '[pool.Fare]')}`);
  const { schemas } = await analysis.graph();
  expect(schemas.map(({ tables }) => tables.map(({ id }) => id))).toEqual([
    ['a.fare', 'a.total'],
    ['b.fare'],
  ]);
  const query = await analysis.queryAt(cursor);
  expect([query.problems, tails(query)]).toEqual([[], `${app}.fare fare`]);
});

test("a script's data source does not rename the app's tables", async () => {
  const { analysis, cursor } = fixture(`//- src/fare.entity.ts
    ${BASE}
    import { globs } from 'settings';
    new DataSource(${options('hot', 'entities: globs')}).initialize();
    export const all = () => Fare.fi$0nd();
    //- scripts/fill.ts
    import { DataSource } from 'typeorm';
    new DataSource({ type: 'postgres', entities: ['src/*.entity.ts'] }).initialize();`);
  const { schemas } = await analysis.graph();
  expect(schemas.map(({ tables }) => tables.map(({ id }) => id))).toEqual([
    ['hot.fare', 'hot.total'],
  ]);
  const query = await analysis.queryAt(cursor);
  expect([query.problems, tails(query).split(' ')[0]]).toEqual([[], 'hot.fare']);
});
