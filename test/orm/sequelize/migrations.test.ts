import fs from 'node:fs';
import { Sequelize } from 'sequelize';
import { describe, expect, onTestFinished, test } from 'vitest';
import { applyEdits } from '../../../server/edits/text-edits';
import { schemaToDdl } from '../../../server/formats/ddl';
import { fixture, textAt } from '../../support/fixture';
import { createDatabase } from '../../support/postgres';
import { DECORATED, PLAIN } from './choir';
import { catalogOf, loaderOf } from './real-sequelize';

const PROJECT = `//- package.json
{ "dependencies": { "sequelize": "^6" } }
//- db.js
const { Sequelize } = require('sequelize');
module.exports = new Sequelize('postgres://localhost/hall');
`;

const MIGRATIONS = `
//- migrations/20240101000000-rooms.js
module.exports = {
  up: (queryInterface, Sequelize) =>
    queryInterface.createTable('rooms', {
      id: { type: Sequelize.BIGINT, autoIncrement: true, primaryKey: true },
      kind: { type: Sequelize.ENUM('hall', 'booth'), allowNull: false, defaultValue: 'hall' },
      label: { type: Sequelize.STRING(20), unique: true },
      seats: Sequelize.INTEGER,
      opened: { type: Sequelize.DATE, defaultValue: Sequelize.fn('now') },
    }).then(() => queryInterface.bulkInsert('rooms', [{ label: 'a' }])),
};
//- migrations/20240102000000-bookings.ts
import { DataTypes, Op, QueryInterface } from 'sequelize';
export async function up(queryInterface: QueryInterface) {
  await queryInterface.sequelize.transaction(async (transaction) => {
    await queryInterface.createTable('bookings', {
      id: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4, primaryKey: true },
      room: { type: DataTypes.BIGINT, references: { model: 'rooms', key: 'id' }, onDelete: 'CASCADE' },
      tags: DataTypes.ARRAY(DataTypes.TEXT),
    }, { transaction });
    await queryInterface.addIndex('bookings', ['room'], { where: { room: { [Op.ne]: null } }, transaction });
    await queryInterface.addConstraint('bookings', { type: 'unique', fields: ['id', 'room'], name: 'once', transaction });
  });
}
//- migrations/20240103000000-changes.js
exports.up = async ({ context: queryInterface }) => {
  const { DataTypes } = require('sequelize');
  await queryInterface.renameColumn('rooms', 'seats', 'chairs');
  const columns = await queryInterface.describeTable('rooms');
  for (const name of ['seats', 'chairs', 'stools']) if (!columns[name]) await queryInterface.addColumn('rooms', name, DataTypes.SMALLINT);
  await queryInterface.addColumn('rooms', 'floor', { type: DataTypes.ENUM('low', 'high') });
  await queryInterface.changeColumn('rooms', 'label', { type: DataTypes.TEXT, allowNull: false });
  await queryInterface.sequelize.query('CREATE INDEX by_label ON rooms (lower(label))');
};
`;

async function migrate(root: string, url: string) {
  const sequelize = new Sequelize(url, { logging: false });
  onTestFinished(() => sequelize.close());
  const queryInterface = sequelize.getQueryInterface();
  const load = loaderOf(root, {});
  for (const file of fs.readdirSync(`${root}/migrations`).sort())
    await load(`./migrations/${file}`).up(
      Object.assign(queryInterface, { context: queryInterface }),
      Sequelize,
    );
}

test('migrations make the tables that they make on a real server', async () => {
  const { root, analysis } = fixture(PROJECT + MIGRATIONS);
  const { schemas, problems } = await analysis.graph();
  const { url } = await createDatabase();
  await migrate(root, url);

  expect(problems).toEqual([]);
  expect(await catalogOf((await createDatabase()).url, schemaToDdl(schemas[0]))).toEqual(
    await catalogOf(url),
  );
  expect(
    textAt(
      schemas[0].tables.flatMap(({ columns }) => columns).find(({ name }) => name === 'kind')!
        .migration,
    ),
  ).toBe('kind');
});

test('the newest migration is judged', async () => {
  const { analysis } = fixture(`${PROJECT}${MIGRATIONS}
//- migrations/20240104000000-risks.js
exports.up = async (queryInterface, { TEXT }) => {
  await queryInterface.addIndex('rooms', ['chairs']);
  await queryInterface.addIndex('rooms', ['stools'], { concurrently: true });
  await queryInterface.addColumn('rooms', 'owner', { type: TEXT, allowNull: false });
  await queryInterface.removeColumn('rooms', 'opened');
};`);
  const findings = (await analysis.findings()).filter(({ rule }) => rule.startsWith('migration-'));
  expect(findings.map(({ rule, span }) => [rule, span.start.line])).toEqual([
    ['migration-blocks-writes', 2],
    ['migration-fails-on-rows', 4],
    ['migration-loses-data', 5],
  ]);
});

test('a change that cannot be followed leaves the tables in doubt', async () => {
  const { analysis } = fixture(`${PROJECT}${MIGRATIONS}
//- migrations/20240104000000-helper.js
exports.up = (queryInterface) => require('mystery').change(queryInterface);`);
  const { schemas, problems } = await analysis.graph();
  expect(problems[0].message).toContain('change()');
  expect(schemas[0].tables.every(({ doubt }) => doubt)).toBe(true);
});

describe('an index', () => {
  const on = (table: string, more = {}) => ({
    name: 'wanted',
    schema: null,
    table,
    method: 'btree',
    keys: [{ column: 'id' }],
    ...more,
  });
  const apply = async ({ analysis }, index, as) =>
    analysis.applyIndex({ schemaId: (await analysis.graph()).schemas[0].id, index, as });
  const definitionIn = async (url: string) =>
    (await catalogOf(url)).find((fact) => fact.includes('wanted'));

  test.each([
    [
      'an option of define',
      PLAIN,
      on('lockers', { keys: [{ column: 'room', descending: true, nulls: 'last' }] }),
      '(room DESC NULLS LAST)',
    ],
    [
      'the list of init',
      PLAIN,
      on('singers', { where: `deleted_at IS NULL AND voice = 'bass'` }),
      `(id) WHERE ((deleted_at IS NULL) AND (voice = 'bass'::enum_singers_voice))`,
    ],
    [
      'a bare @Table',
      DECORATED,
      on('copies', { keys: [{ column: 'singer_id' }], where: 'NOT lost' }),
      '(singer_id) WHERE (lost = false)',
    ],
    [
      'the list of @Table',
      DECORATED,
      on('scores', { keys: [{ column: 'slug', operatorClass: 'text_pattern_ops' }] }),
      '(slug text_pattern_ops)',
    ],
    [
      '@Index, beside others',
      DECORATED,
      on('singers', { keys: [{ column: 'born' }, { column: 'pin', descending: true }] }),
      '(born, pin DESC)',
    ],
  ])('goes into %s, where sync() finds it', async (_, source, index, shape) => {
    const project = fixture(source);
    const { edits } = await apply(project, index, 'decorator');
    const { file } = edits[0].span;
    fs.writeFileSync(file, applyEdits(fs.readFileSync(file, 'utf8'), edits));

    const { url } = await createDatabase();
    const { sequelize } = loaderOf(project.root, { DATABASE_URL: url })('./db');
    onTestFinished(() => sequelize.close());
    await sequelize.sync({ logging: false });
    expect(await definitionIn(url)).toBe(
      `CREATE INDEX wanted ON public.${index.table} USING btree ${shape}`,
    );
  });

  test('is refused where it would replace those of @Index', async () => {
    await expect(
      apply(fixture(DECORATED), on('singers', { keys: [{ column: 'created_at' }] }), 'decorator'),
    ).rejects.toThrow('needs a migration');
  });

  test.each([
    [
      'sequelize-cli',
      MIGRATIONS.replace(/\/\/- migrations\/20240102[^]*/, ''),
      'async up(queryInterface)',
    ],
    [
      'TypeScript',
      MIGRATIONS.replace(/\/\/- migrations\/20240103[^]*/, ''),
      'function up(queryInterface: QueryInterface)',
    ],
    ['Umzug', MIGRATIONS, 'up({ context: queryInterface })'],
  ])('becomes a migration for %s, which runs', async (_, migrations, heading) => {
    const project = fixture(PROJECT + migrations);
    const [{ file, text }] = (
      await apply(project, on('rooms', { keys: [{ column: 'kind' }] }), 'migration')
    ).newFiles;
    fs.writeFileSync(file, text);
    const { url } = await createDatabase();
    await migrate(project.root, url);

    expect(text).toContain(heading);
    expect(text).toContain('CONCURRENTLY');
    expect(await definitionIn(url)).toBeDefined();
  });
});
