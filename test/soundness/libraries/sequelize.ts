import type { Library } from '../library';

const MODEL = `
import { Column, DataType, Model, Scopes, Table } from 'sequelize-typescript';
@Scopes(() => ({ sized: (size: number) => ({ where: { size } }), named: { where: { name: 'n' } } }))
@Table({ tableName: 'item', timestamps: false })
export class Item extends Model {
  @Column(DataType.TEXT) name: string;
  @Column(DataType.INTEGER) size: number;
  @Column(DataType.INTEGER) a: number;
  @Column(DataType.INTEGER) b: number;
  @Column(DataType.INTEGER) c: number;
  @Column(DataType.INTEGER) d: number;
}`;

const SUBJECTS: Library['subjects'] = {
  where: {
    type: 'any',
    starts: [
      `{ id: input.id }`,
      `{ ...input.filter, id: input.id }`,
      `Object.assign({ [Op.not]: { id: 0 } }, input.filter)`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `${it}['${column}'] = { [Op.in]: input.ids };`,
      `${it}[Op.or] = [{ ${column}: ${value} }, { ${column}: null }];`,
      `Object.assign(${it}, { ${column}: { [Op.gt]: ${value} } });`,
      `_.set(${it}, '${column}', ${value});`,
      `delete ${it}.${column};`,
    ],
    ends: (it) => [
      `Item.findAll({ where: ${it} })`,
      `Item.scope('named').count({ where: { ...${it}, size: 3 } })`,
      `Item.scope({ method: ['sized', input.id] }).findOne({ where: ${it}, attributes: Object.keys(${it}) })`,
      `Item.update({ name: input.label, size: input.size }, { where: ${it} })`,
      `Item.findAll({ limit: input.size, ...{ where: ${it} } })`,
    ],
  },
  conditions: {
    type: 'any[]',
    starts: [`[{ id: input.id }]`],
    adds: (it, column, value) => [
      `${it}.push({ ${column}: ${value} });`,
      `${it}.unshift(where(fn('abs', col('${column}')), Op.lt, ${value}));`,
      `${it}[0] = literal('${column} IS NOT NULL');`,
    ],
    ends: (it) => [
      `Item.findAll({ where: { [Op.and]: ${it} } })`,
      `Item.destroy({ where: { [Op.or]: ${it} } })`,
    ],
  },
  row: {
    type: 'Item',
    starts: [
      `await Item.findByPk(input.id, { rejectOnEmpty: true })`,
      `new Item()`,
      `Item.build({ name: input.label })`,
    ],
    adds: (it, column, value) => [
      `${it}.${column} = ${value};`,
      `${it}.set('${column}', ${value});`,
      `${it}.set({ ${column}: ${value} });`,
      `Object.assign(${it}, { ${column}: ${value} });`,
    ],
    ends: (it) => [`${it}.set('size', input.id).save()`],
  },
  text: {
    type: 'string[]',
    starts: [`['id > :id']`],
    adds: (it, column) => [
      `${it}.push('${column} IS NULL');`,
      `${it}.push('${column} IN (:ids)');`,
    ],
    ends: (it) => [
      `this.db.query(\`SELECT id FROM item WHERE \${${it}.join(' AND ')}\`, { replacements: input })`,
    ],
  },
};

export const LIBRARY: Library = {
  dependencies: { sequelize: '^6', 'sequelize-typescript': '^2' },
  files: { 'item.ts': MODEL },
  imports: `
import { col, fn, literal, Op, Sequelize, where } from 'sequelize';
import { Item } from './item';`,
  parameters: 'private readonly db: Sequelize',
  subjects: SUBJECTS,
  load: 'findByPk',
  writesValues: true,
  // The stored row has only its key, so whatever is assigned is a change.
  holds: (name) => name.endsWith(' changes') || undefined,

  async connect(url, { modules, load, note }) {
    const { Sequelize } = (modules['sequelize-typescript'] = await import('sequelize-typescript'));
    const { Item } = (modules['./item'] = load(MODEL));
    const logging = (sql, { bind }: any) => note(sql.replace(/^Executing \(.*?\): |;$/g, ''), bind);
    const db = new Sequelize(url, { models: [Item], logging });
    await db.sync();
    return { arguments: () => [db], query: (sql) => db.query(sql), close: () => db.close() };
  },
};
