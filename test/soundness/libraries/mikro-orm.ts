import {
  decoratorsOf,
  dependenciesOf,
  realPackages,
  start,
  type Line,
} from '../../orm/mikro-orm/real-mikro-orm';
import type { Library } from '../library';

const entity = (line: Line) => `
import { Entity, PrimaryKey, Property } from '${decoratorsOf(line)}';
@Entity()
export class Item {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'text', nullable: true }) name: string;
  ${['size', 'a', 'b', 'c', 'd'].map((name) => `@Property({ type: 'integer', nullable: true }) ${name}: number;`).join('\n  ')}
}`;

const SUBJECTS: Library['subjects'] = {
  builder: {
    type: 'QueryBuilder<Item>',
    starts: [
      `this.em.createQueryBuilder(Item, 'i')`,
      `this.em.getRepository(Item).qb('i').select('*')`,
    ],
    adds: (it, column, value) => [
      `${it}.andWhere({ ${column}: ${value} });`,
      `${it}.orWhere('i.${column} > ?', [${value}]);`,
      `${it}.andWhere({ [raw('abs(i.${column})')]: { $lt: ${value} } });`,
      `${it}.orderBy({ ${column}: 'desc' });`,
    ],
    ends: (it) => [`${it}.getResult()`, `${it}.getCount()`, `${it}.clone().limit(5).execute()`],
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
      `${it}['${column}'] = { $in: input.ids };`,
      `${it}.$or = [{ ${column}: ${value} }, { name: input.name }];`,
      `Object.assign(${it}, { ${column}: ${value} });`,
      `merge(${it}, { ${column}: ${value} });`,
      `delete ${it}.${column};`,
    ],
    ends: (it) => [
      `this.em.find(Item, ${it}, { limit: input.size })`,
      `this.em.getRepository(Item).count({ ...${it}, name: input.name })`,
      `this.em.findAll(Item, { where: omit(${it}, 'a') })`,
      `this.em.nativeUpdate(Item, ${it}, { name: input.label })`,
    ],
  },
  entity: {
    type: 'Item',
    starts: [
      `await this.em.findOneOrFail(Item, { id: input.id })`,
      `new Item()`,
      `this.em.create(Item, { name: input.label })`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `Object.assign(${it}, { ${column}: ${value} });`,
      `wrap(${it}).assign({ ${column}: ${value} });`,
    ],
    ends: (it) => [`this.em.persist(Object.assign(${it}, { size: 3 })).flush()`],
  },
  manager: {
    type: 'EntityManager',
    starts: ['this.em', 'this.em.fork()'],
    adds: (it, column, value) => [
      `${it}.create(Item, { ${column}: ${value} });`,
      `${it}.persist(Object.assign(new Item(), { ${column}: ${value} }));`,
      `${it}.remove(${it}.getReference(Item, 101));`,
    ],
    ends: (it) => [`${it}.persist(new Item()).flush()`],
  },
};

export const mikroOrm = (line: Line): Library => ({
  dependencies: dependenciesOf(line),
  files: { 'item.ts': entity(line) },
  imports: `
import { EntityManager, QueryBuilder, raw, wrap } from '@mikro-orm/postgresql';
import { Item } from './item';`,
  parameters: 'private readonly em: EntityManager',
  subjects: SUBJECTS,
  load: 'findOneOrFail',
  writesValues: true,

  async connect(url, { modules, load, note }) {
    Object.assign(modules, await realPackages(line));
    const { Item } = (modules['./item'] = load(entity(line)));
    const orm = await start(line, url, { entities: [Item] }, (sql) => note(sql));
    return {
      arguments: () => [orm.em.fork()],
      query: (sql) => orm.em.getConnection().execute(sql),
      close: () => orm.close(),
    };
  },
});

/** The benchmark takes one line. */
export const LIBRARY = mikroOrm(6);
