import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createInspector } from '../../../server/inspector/create-inspector';
import { ORDERS } from '../../advisor/advice';
import { filesOf, fixture } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { SANDBOX_CACHE } from '../../support/postgres-fixtures';
import { connect, run } from './real-knex';

const SHOP = `
import type { Knex } from 'knex';
export const ordersOf = (db: Knex, customerId: number) => $0db('orders').where({ customerId });
export const add = (db: Knex) => db.transaction((trx) => trx.insert({ note: '' }).into('orders'));
//- migrations/20240101000000_orders.ts
import type { Knex } from 'knex';
export const up = (knex: Knex) =>
  knex.schema
    .createTable('customers', (table) => table.increments())
    .createTable('orders', (table) => {
      table.increments();
      table.integer('customerId').notNullable().references('customers.id');
      table.text('note');
    });
`;

const NOTES = `
//- package.json
{ "dependencies": { "typeorm": "^0.3.0" } }
//- note.ts
import { Column, Entity, PrimaryColumn, Repository } from 'typeorm';
@Entity() export class Note { @PrimaryColumn() id: number; @Column() text: string }
export const notes = (db: Repository<Note>) => db.createQueryBuilder('n').$0where('n.id = 1').getMany();
`;

const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
afterAll(() => inspector.dispose());

const loadedFiles = () => Object.keys(createRequire(import.meta.url).cache);

// It comes first, since a library stays loaded.
test('a workspace without Knex does not load it', async () => {
  const { analysis, cursor } = fixture(NOTES);
  expect((await analysis.queryAt(cursor)).library.name).toBe('typeorm');
  expect(await analysis.querySites()).toHaveLength(1);
  expect(loadedFiles().filter((file) => /libraries.typeorm/.test(file))).toHaveLength(1);
  expect(loadedFiles().filter((file) => /libraries.knex/.test(file))).toEqual([]);
});

test('beside TypeORM, each library keeps its own queries', async () => {
  const { analysis, cursor } = fixture(SHOP.replace('$0', '') + NOTES);
  expect((await analysis.graph()).problems).toEqual([]);
  const libraries = [];
  for (const { span } of await analysis.querySites())
    libraries.push((await analysis.queryAt({ file: span.file, ...span.start })).library.name);
  expect(libraries).toEqual(['knex', 'knex', 'typeorm']);
  expect((await analysis.queryAt(cursor)).library.name).toBe('typeorm');
  expect((await analysis.findings()).map(({ rule }) => rule)).toEqual(['unindexed-foreign-key']);
});

test.each([
  [true, 'project'],
  [false, 'bundled'],
])('with trusted: %s, the %s Knex is used', async (trusted, origin) => {
  const { analysis, cursor, root } = fixture(SHOP, { trusted });
  fs.mkdirSync(`${root}/node_modules`);
  fs.symlinkSync(path.resolve('node_modules/knex'), `${root}/node_modules/knex`, 'junction');
  expect(await analysis.queryAt(cursor)).toMatchObject({ complete: true, library: { origin } });
});

test('snake-case mappers apply to the schema and to queries, and the query says so', async () => {
  const { analysis, cursor } = fixture(`${SHOP}
    //- knexfile.js
    module.exports = { client: 'mysql2', ...require('objection').knexSnakeCaseMappers() };`);
  const [schema] = (await analysis.graph()).schemas;
  expect(schema.tables[1].foreignKeys[0].columns).toEqual(['customer_id']);
  const { statements, notes } = await analysis.queryAt(cursor);
  expect(statements[0].sql).toBe('select * from "orders" where "customer_id" = $1');
  expect(notes.map(({ message }) => message)).toEqual([
    'The project uses mysql. This is the SQL for Postgres.',
    'Identifiers are taken to be mapped by knexSnakeCaseMappers().',
  ]);
});

test('without migrations, a query is explained on a server, and its advice becomes the first one', async () => {
  const { analysis, cursor, root } = fixture(`
    import type { Knex } from 'knex';
    export const ordersOf = (db: Knex) => $0db('orders').where('customer', 7);`);
  expect(await analysis.graph()).toMatchObject({ schemas: [], problems: [] });
  const query = await analysis.queryAt(cursor);
  const { target } = await createDatabase(ORDERS, 'CREATE EXTENSION hypopg');
  const [{ index }] = (await inspector.inspect({ query, target })).advice.suggestions;
  const change = await analysis.applyIndex({ schemaId: query.schemaId, index, as: 'migration' });
  expect(change.newFiles).toMatchObject([
    {
      file: expect.stringContaining(`${root}/migrations/`),
      text: expect.stringContaining('knex.raw('),
    },
  ]);
});

test('from source to a plan, advice, and a migration that makes the index', async () => {
  const { analysis, cursor, root, write } = fixture(SHOP);
  const [schema] = (await analysis.graph()).schemas;
  const query = await analysis.queryAt(cursor);
  const { advice } = await inspector.inspect({ query, schema, target: { kind: 'sandbox' } });
  const [{ index }] = advice.suggestions;
  expect(index).toMatchObject({ table: 'orders', keys: [{ column: 'customerId' }] });

  const { newFiles } = await analysis.applyIndex({ schemaId: schema.id, index, as: 'migration' });
  const [{ file, text }] = newFiles;
  expect(path.dirname(file)).toBe(`${root}/migrations`);
  await analysis.filesChanged([write(path.relative(root, file), text)]);
  const [, orders] = (await analysis.graph()).schemas[0].tables;
  expect(orders.indexes.map(({ name }) => name)).toContain(index.name);

  const database = await createDatabase();
  const knex = connect(database);
  for (const source of [filesOf(SHOP)[1][1], text]) await run(source).up(knex);
  const made = await database.run('SELECT FROM pg_indexes WHERE indexname = $1', [index.name]);
  expect(made).toHaveLength(1);
});
