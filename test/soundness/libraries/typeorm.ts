import { createRequire } from 'node:module';
import knex from 'knex';
import type { Library } from '../library';

const ENTITY = `
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
@Entity('item')
export class Item {
  @PrimaryGeneratedColumn() id: number;
  @Column('text', { nullable: true }) name: string;
  @Column('int', { nullable: true }) size: number;
  @Column('int', { nullable: true }) a: number;
  @Column('int', { nullable: true }) b: number;
  @Column('int', { nullable: true }) c: number;
  @Column('int', { nullable: true }) d: number;
}`;

const SUBJECTS: Library['subjects'] = {
  builder: {
    type: 'SelectQueryBuilder<Item>',
    starts: [`this.db.getRepository(Item).createQueryBuilder('i')`],
    adds: (it, column, value, key) => [
      `${it}.andWhere('i.${column} = :${key}', { ${key}: ${value} });`,
      `${it}.orWhere(\`i.${column} > :${key}\`).setParameter('${key}', ${value});`,
      `${it}.andWhere(new Brackets((inner) => { inner.where('i.${column} < :${key}', { ${key}: ${value} }); }));`,
      `${it}.addOrderBy('i.${column}', 'DESC');`,
    ],
    ends: (it) => [`${it}.getMany()`, `${it}.getCount()`, `${it}.clone().limit(5).getRawMany()`],
  },
  knex: {
    type: 'Knex.QueryBuilder',
    starts: [`this.knex('item')`],
    adds: (it, column, value) => [
      `${it}.where('${column}', ${value});`,
      `${it}.orWhere((inner) => { inner.where('${column}', '>', ${value}); });`,
      `${it}.whereNotNull('${column}');`,
    ],
    ends: (it) => [
      `${it}.select('id')`,
      `${it}.del()`,
      `${it}.update({ name: input.label, size: input.size })`,
    ],
  },
  where: {
    type: 'any',
    starts: [
      `{ id: input.id }`,
      `{ ...input.filter, id: input.id }`,
      `{ size: 1, id: input.id, ...input.filter }`,
      `Object.assign({ id: input.id }, input.filter)`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `${it}['${column}'] = In(input.ids);`,
      `Object.assign(${it}, { ${column}: ${value} });`,
      `merge(${it}, { ${column}: ${value} });`,
      `_.set(${it}, '${column}', ${value});`,
      `delete ${it}.${column};`,
      `delete ${it}.name;`,
    ],
    ends: (it) => [
      `this.db.getRepository(Item).find({ where: ${it} })`,
      `this.db.manager.countBy(Item, { ...${it}, name: input.name })`,
      `this.db.getRepository(Item).findBy(omit(${it}, 'a'))`,
      `this.db.getRepository(Item).find({ where: structuredClone({ d: 1 }), take: input.size, ...{ where: ${it} } })`,
    ],
  },
  entity: {
    type: 'Item',
    starts: [
      `await this.db.getRepository(Item).findOneByOrFail({ id: input.id })`,
      `new Item()`,
      `this.db.manager.create(Item, { name: input.label })`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `Object.assign(${it}, { ${column}: ${value} });`,
    ],
    ends: (it) => [`this.db.getRepository(Item).save(${it})`],
  },
  conditions: {
    type: 'string[]',
    starts: [`['id > 0']`],
    adds: (it, column, _value, key) => [
      `${it}.push('${column} IS NULL');`,
      `${it}.unshift(\`${column} > ${key.slice(1)}\`);`,
      `${it}[0] = '${column} IS NOT NULL';`,
    ],
    ends: (it) => [`this.db.query(\`SELECT id FROM item WHERE \${${it}.join(' AND ')}\`)`],
  },
};

/** With Knex beside it, as in a project that has both. */
export const LIBRARY: Library = {
  dependencies: { typeorm: '^0.3.20', knex: '^3' },
  files: { 'item.ts': ENTITY },
  imports: `
import { Brackets, Column, DataSource, Entity, In, PrimaryGeneratedColumn, SelectQueryBuilder } from 'typeorm';
import { Knex } from 'knex';
import { Item } from './item';`,
  parameters: 'private readonly db: DataSource, private readonly knex: Knex',
  subjects: SUBJECTS,
  load: 'findOneByOrFail',

  async connect(url, { modules, load, note }) {
    const typeorm = (modules.typeorm = createRequire(import.meta.url)('typeorm-0.3'));
    const { Item } = (modules['./item'] = load(ENTITY));
    const logger = new Proxy({}, { get: (_, method) => (method === 'logQuery' ? note : () => {}) });
    const db = await new typeorm.DataSource({
      type: 'postgres',
      url,
      entities: [Item],
      synchronize: true,
      logger,
    }).initialize();
    const builder = knex({ client: 'pg', connection: url });
    builder.on('query', ({ sql, bindings }) => note(sql, bindings));
    await builder.raw('SELECT 1');
    return {
      arguments: () => [db, builder],
      query: (sql) => db.query(sql),
      close: () => Promise.all([db.destroy(), builder.destroy()]),
    };
  },
};
