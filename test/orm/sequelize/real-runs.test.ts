import { expect, onTestFinished, test } from 'vitest';
import { schemaToDdl } from '../../../server/formats/ddl';
import { fixture } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { DECORATED, PLAIN, ROWS } from './choir';
import { asSent, catalogOf, loaderOf, record } from './real-sequelize';

const INPUT = {
  id: 1,
  ids: [1, 2, 3],
  text: 'text',
  texts: ['a', 'b', 'c'],
  day: '2020-01-02',
  at: new Date(0),
  size: 4,
  on: true,
};
const TYPE =
  '{ id: number; ids: number[]; text: string; texts: string[]; day; at: Date; size: number; on: boolean }';
const LOADED = 'const singer = await Singer.findByPk(input.id);';

/** The last call of each is the query. What comes before `;` prepares it. */
const CASES = [
  `Singer.findAll({ where: { name: input.text, born: { [Op.gte]: input.day } }, order: [['name', 'DESC']] })`,
  `Singer.findAll({ where: { createdAt: { [Op.between]: [input.day, input.at] }, id: input.ids }, paranoid: false })`,
  `Singer.unscoped().findOne({ where: { [Op.or]: input.texts.map((name) => ({ name: { [Op.startsWith]: name } })) } })`,
  `Singer.scope('defaultScope', 'low', { method: ['after', input.day] }).findAll()`,
  `Singer.scope(null).byEmail(input.text)`,
  `Singer.findAll({ include: [{ model: Copy, as: 'copies', where: { lost: input.on }, include: ['score'] }], limit: 2 })`,
  `Singer.findAll({ include: { association: 'copies', separate: true, include: [{ association: 'score' }] } })`,
  `Singer.findAll({ include: { association: 'copies', limit: 1, order: [['dueAt', 'DESC']] } })`,
  `Singer.findByPk(input.id, { include: { all: true } })`,
  `Copy.findAll({ include: [{ model: Singer.scope('low'), as: 'singer', required: false }], where: { '$singer.name$': input.text } })`,
  `Copy.findAll({ include: ['singer'], order: [[{ model: Singer, as: 'singer' }, 'name', 'ASC']] })`,
  `Score.findAll({ where: { tags: { [Op.overlap]: input.texts }, parts: { altos: { [Op.gt]: input.size }, key: input.text } } })`,
  `Score.findAll({ where: { 'parts.solo': input.on, parts: { [Op.contains]: { key: input.text } } } })`,
  `Score.findAll({ where: sequelize.where(sequelize.fn('lower', sequelize.col('title')), input.text) })`,
  'Score.findAll({ where: sequelize.literal(`title = ${sequelize.escape(input.text)}`) })',
  `Score.findAll({ where: sequelize.literal('id IN (:ids)'), replacements: { ids: input.ids } })`,
  `Score.max('price', { where: { id: { [Op.notIn]: input.ids } } })`,
  `Score.findOne({ order: sequelize.random() })`,
  `Copy.count({ group: ['singerId'] })`,
  `Locker.findAll({ where: { singerId: input.id } })`,
  `sequelize.transaction((transaction) => Score.findByPk(input.id, { transaction, lock: transaction.LOCK.NO_KEY_UPDATE, skipLocked: true }))`,
  `Singer.create({ name: input.text, email: 'NEW@choir.test', born: input.day })`,
  `Score.create({ title: input.text, tags: input.texts, parts: { altos: input.size } })`,
  `Copy.create({ singerId: input.id, scoreId: input.id, dueAt: input.day })`,
  `Singer.create({ name: input.text, copies: [{ scoreId: input.id }] }, { include: ['copies'] })`,
  `Score.bulkCreate(input.texts.map((title) => ({ title })), { ignoreDuplicates: true })`,
  `Singer.upsert({ name: input.text, email: '1@choir.test' })`,
  `Singer.findOrCreate({ where: { id: input.id }, defaults: { name: input.text } })`,
  `Copy.update({ dueAt: input.at, lost: true }, { where: { singerId: input.ids } })`,
  `Score.decrement({ loans: input.size }, { where: { id: input.id } })`,
  `Singer.destroy({ where: { id: input.id }, individualHooks: true })`,
  `Singer.restore({ where: { id: input.id } })`,
  `sequelize.query('SELECT * FROM scores WHERE id IN (?) AND title <> ?', { replacements: [input.ids, input.text] })`,
  `sequelize.query('SELECT $1::int, $2::text', { bind: [input.id, 'x'] })`,
  `sequelize.getQueryInterface().bulkUpdate('scores', { title: input.text }, { id: input.id })`,
  `${LOADED} singer.getCopies({ where: { lost: false } })`,
  `${LOADED} singer.getLocker()`,
  `${LOADED} singer.countPieces()`,
  `${LOADED} singer.createCopy({ scoreId: input.id })`,
  `${LOADED} singer.addPiece(input.size)`,
  `${LOADED} singer.setPieces([4])`,
  `${LOADED} singer.update({ name: input.text, email: 'OTHER@choir.test' })`,
  `${LOADED} singer.born = input.day; singer.promote(); singer.save()`,
  `${LOADED} singer.destroy()`,
  `${LOADED} singer.destroy({ force: true })`,
  `const singer = await Singer.findByPk(input.id, { include: ['copies'] }); singer.reload()`,
  `const singer = await Singer.findByPk(input.id, { include: ['copies'] }); singer.copies[0].getScore()`,
  `const score = await Score.findByPk(input.id); score.retitle(input.text); score.save()`,
  `const score = await Score.findByPk(input.id); score.increment('loans', { by: input.size })`,
  `const locker = await Locker.findByPk(input.id); locker.update({ room: input.size })`,
  `const score = new Score({ title: input.text }); await score.save(); score.price = '2'; score.save()`,
];

const SOURCE = [
  `import { Op } from 'sequelize';`,
  `import { Copy, Locker, Score, sequelize, Singer } from './db';`,
  ...CASES.map((code, index) => {
    const [, before, query] = /^(.*; )?(.*)$/.exec(code)!;
    return `export async function case${index}(input: ${TYPE}, start) { ${before ?? ''} start(); return ${query}; }`;
  }),
];

test.each([
  ['without decorators', PLAIN],
  ['with sequelize-typescript', DECORATED],
])(
  '%s, the tables are those of sync(), and each answer is what the real library sends',
  async (_, project) => {
    const { root, analysis } = fixture(`${project}\n//- cases.ts\n${SOURCE.join('\n')}`);
    const { url } = await createDatabase();
    const load = loaderOf(root, { DATABASE_URL: url });
    const { sequelize } = load('./db');
    onTestFinished(() => sequelize.close());
    const sent = record(sequelize);
    await sequelize.sync();

    const { schemas, problems } = await analysis.graph();
    expect(problems).toEqual([]);
    expect(await catalogOf((await createDatabase()).url, schemaToDdl(schemas[0]))).toEqual(
      await catalogOf(url),
    );

    for (const [index, code] of CASES.entries()) {
      await sequelize.query(ROWS);
      await load('./cases')[`case${index}`](INPUT, () => sent.splice(0));
      const line = SOURCE[index + 2];
      const column = line.lastIndexOf('); }') + 1;
      const query = await analysis.queryAt({ file: `${root}/cases.ts`, line: index + 3, column });
      expect.soft(query.problems, code).toEqual([]);
      expect
        .soft(
          query.statements.map((each, position) => asSent(each, sent[position])),
          code,
        )
        .toEqual(sent);
    }
  },
);
