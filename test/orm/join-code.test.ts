import fc from 'fast-check';
import { ts } from 'ts-morph';
import { describe, expect, test } from 'vitest';
import { diagramOfSchema } from '../../server/model/diagram-of-schema';
import { joinPath } from '../../server/model/join-path';
import { joinsAsSql, stringLiteral } from '../../server/model/join-text';
import { profileOf } from '../../server/orm/libraries';
import { connectionsOf } from '../../webview/diagram/scene/connections';
import { findPaths } from '../../webview/diagram/scene/paths';
import { fixture } from '../support/fixture';
import { tails } from '../support/query-of';

/** The code for a path, and what the real library sends once it is pasted over `JOINS` in app.ts. */
async function pasted(project: string, start: string, goal: string) {
  const { analysis, write } = fixture(project);
  const [schema] = (await analysis.graph()).schemas;
  const { links } = diagramOfSchema(schema, { names: 'entity', junctions: 'folded' });
  const path = joinPath(schema, start, findPaths(connectionsOf(links), start, goal, new Map())[0]);
  const code = profileOf(schema.library.name)!.joinCode!(path)!;

  const [before, after] = project.split('//- app.ts\n')[1].split('JOINS');
  const file = write('app.ts', before + code + after);
  await analysis.filesChanged([file]);
  const lines = (before + code.replace(/\([^]*/, '')).split('\n');
  const query = await analysis.queryAt({ file, line: lines.length, column: lines.at(-1)!.length });
  expect(query.complete).toBe(true);
  return { code: code.split(/\n */), sent: tails(query), sql: joinsAsSql(path) };
}

describe('TypeORM', () => {
  const project = `//- package.json
{ "dependencies": { "typeorm": "^0.3.20" } }
//- app.ts
import { DataSource, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
@Entity() class User { @PrimaryColumn() id: number; @OneToMany(() => Post, (post) => post.author) posts: Post[] }
@Entity() class Tag { @PrimaryColumn() id: number }
@Entity() class Post {
  @PrimaryColumn() id: number;
  @ManyToOne(() => User, (user) => user.posts) author: User;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}
export const load = (dataSource: DataSource) => JOINS.getMany();`;

  test('joins by properties, on either side of a relation', async () => {
    const { code, sent } = await pasted(project, 'user', 'tag');
    expect(code).toEqual([
      'dataSource',
      ".createQueryBuilder(User, 'user')",
      ".innerJoin('user.posts', 'post')",
      ".innerJoin('post.tags', 'tag')",
    ]);
    expect(sent).toMatch(/^user user INNER JOIN post post ON post.authorId=user.id .* tag tag ON/);
  });

  test('joins by a condition where no property leads back', async () => {
    const { sent } = await pasted(project, 'tag', 'post');
    expect(sent.replace(/ +/g, ' ')).toBe(
      'tag tag INNER JOIN post_tags_tag postTagsTag ON postTagsTag.tagId = tag.id INNER JOIN post post ON post.id = postTagsTag.postId',
    );
  });
});

test('Knex joins by all columns of a key, in any schema', async () => {
  const project = `//- package.json
{ "dependencies": { "knex": "^3.1.0", "pg": "^8" } }
//- migrations/1_start.js
exports.up = (knex) => knex.raw(\`
  CREATE SCHEMA stock;
  CREATE TABLE shop (id int PRIMARY KEY);
  CREATE TABLE stock.shelf (shop_id int REFERENCES shop, place int, PRIMARY KEY (shop_id, place));
  CREATE TABLE shelf_item (id int, shop int, place int, FOREIGN KEY (shop, place) REFERENCES stock.shelf)\`);
exports.down = () => {};
//- app.ts
import type { Knex } from 'knex';
export const load = async (knex: Knex) => await JOINS;`;
  const { sent, sql } = await pasted(project, 'shop', 'shelf_item');
  expect(sent).toBe(
    'shop inner join stock.shelf as shelf on shelf.shop_id = shop.id inner join shelf_item as shelfItem on shelfItem.shop = shelf.shop_id and shelfItem.place = shelf.place',
  );
  expect(sql).toContain('JOIN "stock"."shelf" "shelf" ON "shelf"."shop_id" = "shop"."id"');
});

test.each([
  [
    'MikroORM',
    '"@mikro-orm/core": "^6.4.0", "@mikro-orm/postgresql": "^6.4.0"',
    `
import { Collection, Entity, EntityManager, ManyToOne, OneToMany, PrimaryKey } from '@mikro-orm/postgresql';
@Entity() class Shop { @PrimaryKey() id!: number; @OneToMany(() => Item, 'shop') items = new Collection<Item>(this) }
@Entity() class Brand { @PrimaryKey() id!: number }
@Entity() class Item { @PrimaryKey() id!: number; @ManyToOne(() => Shop) shop!: Shop; @ManyToOne(() => Brand) brand!: Brand }
export const load = (em: EntityManager) => JOINS.getResultList();`,
  ],
  [
    'Sequelize',
    '"sequelize": "^6.37.0", "pg": "^8"',
    `
import { Sequelize } from 'sequelize';
const sequelize = new Sequelize({ dialect: 'postgres', define: { underscored: true } });
const Shop = sequelize.define('Shop', {}, { tableName: 'shop' });
const Brand = sequelize.define('Brand', {}, { tableName: 'brand' });
const Item = sequelize.define('Item', {}, { tableName: 'item' });
Shop.hasMany(Item);
Item.belongsTo(Brand, { as: 'brand' });
export const load = () => JOINS;`,
  ],
  [
    'Drizzle',
    '"drizzle-orm": "^0.45.0"',
    `
import { eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable } from 'drizzle-orm/pg-core';
export const shops = pgTable('shop', { id: integer().primaryKey() });
export const brands = pgTable('brand', { id: integer().primaryKey() });
export const items = pgTable('item', {
  shopId: integer('shop_id').references(() => shops.id),
  brandId: integer('brand_id').references(() => brands.id),
  price: integer(),
});
const db = drizzle('');
export const load = async () => await JOINS;`,
  ],
])('%s joins along the path', async (_, dependencies, source) => {
  const project = `//- package.json\n{ "dependencies": { ${dependencies} } }\n//- app.ts\n${source}`;
  const { sent } = await pasted(project, 'shop', 'brand');
  expect(sent).toMatch(/^shop .*inner join item .*\.shop_id.* inner join brand .*\.brand_id/i);
});

test('any name stays one string in the code', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\'"\\\n`${}a') });
  const property = fc.property(text, (name) => {
    const [statement] = ts.createSourceFile(
      'a.ts',
      stringLiteral(name),
      ts.ScriptTarget.Latest,
    ).statements;
    expect((statement as any).expression.text).toBe(name);
  });
  fc.assert(property, { seed: 20 });
});
