import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { migrationStem } from '../../server/edits/migration-name';
import { createProject, indexOn } from '../orm/project';
import { filesOf, fixture } from '../support/fixture';
import { createDatabase } from '../support/postgres';
import { entities, migration, project, sending } from './project';

const BY_TITLE = indexOn('post', 'IDX_title', ['title']);
const POST =
  '@Entity() export class Post { @PrimaryColumn() id!: number; @Column() title!: string; }';
const CREATE = 'CREATE TABLE post (id int PRIMARY KEY, title varchar NOT NULL)';

/** The new file, and what the rules then say of migrations. */
async function written({ analysis, root, write }: ReturnType<typeof fixture>) {
  const [{ id: schemaId }] = (await analysis.graph()).schemas;
  const { newFiles } = await analysis.applyIndex({ schemaId, index: BY_TITLE, as: 'migration' });
  const name = path.posix.relative(root, newFiles[0].file);
  await analysis.filesChanged([write(name, newFiles[0].text)]);
  const rules = (await analysis.findings())
    .map(({ rule }) => rule)
    .filter((rule) => rule.includes('migration'));
  return { name, text: newFiles[0].text, rules };
}

test.each([
  [['1600000000000-AddPost.ts'], '1718000000000-AddIdxTitle'],
  [
    ['1600000000000-add-post.js', '1600000000001-old-tags.js', '1600000000002-Stray.js'],
    '1718000000000-add-idx-title',
  ],
  [['1600000000000-addPost.migration.ts'], '1718000000000-addIdxTitle.migration'],
  [['AddPost1600000000000.ts'], 'AddIdxTitle1718000000000'],
  [['20200101120000_users.js'], '20240610061320_add_idx_title'],
  [['20300101120000-users.js'], '20300101120001-add-idx-title'],
  [['2020_01_01_2fa.js'], '2024_06_10_add_idx_title'],
  [['009_add_users.js'], '010_add_idx_title'],
  [['9_add_users.js'], '9a_add_idx_title'],
])('after %s comes %s', (earlier, expected) => {
  expect(migrationStem(['add', 'IDX', 'title'], earlier, 1718000000000)).toBe(expected);
});

test.each([
  ["migrationsTransactionMode: 'each'", CREATE, /transaction = false;[^]*CONCURRENTLY IF/, []],
  ["migrationsTransactionMode: 'none'", CREATE, /^(?![^]*transaction)[^]*CONCURRENTLY IF/, []],
  ['', CREATE, /migrationsTransactionMode: 'each'[^]*CREATE INDEX IF/, ['migration-blocks-writes']],
  [
    "migrationsTransactionMode: 'each'",
    `${CREATE} PARTITION BY LIST (id); CREATE TABLE rest PARTITION OF post DEFAULT`,
    /CONCURRENTLY .* ON "rest"[^]*INDEX IF NOT EXISTS "IDX_title" ON "post"/,
    [],
  ],
])('with %j after %s', async (options, start, text, rules) => {
  // Dated in the year 2100, which the new one must still follow.
  const files = entities(POST, options) + migration(2400000000000, sending(start));
  expect(await written(project(files))).toMatchObject({ text: expect.stringMatching(text), rules });
});

test.each([
  ["migrations: ['dist/db/changes/*.js']", /^src\/db\/changes\/\d{13}-AddIdxTitle\.ts$/],
  ["migrations: [__dirname + '/changes/**/*{.ts,.js}']", /^src\/changes\/.*\.ts$/],
  ["migrations: ['changes/*.js']", /^changes\/.*\.js$/],
  ["cli: { migrationsDir: 'src/changes' }", /^src\/changes\/.*\.ts$/],
])('the first migration goes where %s points', async (options, name) => {
  const files = entities(POST, options).replace('db.ts', 'src/db.ts');
  expect((await written(project(files))).name).toMatch(name);
});

test("Knex's follows the numbering, and passes the rules", async () => {
  const knex = fixture(`
    //- package.json
    { "dependencies": { "knex": "3" } }
    //- db/001_posts.js
    exports.up = (knex) => knex.raw('${CREATE}');`);
  expect(await written(knex)).toMatchObject({ name: 'db/002_add_idx_title.js', rules: [] });
});

test('TypeORM runs a concurrent one up and down', async () => {
  const [[, source]] = filesOf(entities(POST, "migrationsTransactionMode: 'each'"));
  const app = createProject({ 'src/db.ts': source }, 'typeorm-0.3');
  const { newFiles } = await app.apply(BY_TITLE, 'migration');
  expect(app.compile()).toEqual([]);
  const database = await createDatabase(CREATE);
  const connection = await new (app.require('typeorm').DataSource)({
    type: 'postgres',
    url: database.url,
    migrationsTransactionMode: 'each',
    migrations: Object.values(
      app.require(newFiles[0].file.replace(/\/src\/(.*)\.ts$/, '/build/$1.js')),
    ),
  }).initialize();
  onTestFinished(() => connection.destroy());
  const count = async () =>
    (await database.run("SELECT FROM pg_indexes WHERE indexname = 'IDX_title'")).length;
  await connection.runMigrations();
  expect(await count()).toBe(1);
  await connection.undoLastMigration();
  expect(await count()).toBe(0);
});
