import path from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/postgres';
import { entitySource, EXAMPLE, folderWith, runCli, runJson, startCli } from './run-cli';

const manifest = (name: string) => JSON.stringify({ name, dependencies: { typeorm: '^0.3.20' } });

test("the example's tables, for scripts", async () => {
  const { json, status, stderr } = await runJson(['schema']);
  expect({ status, stderr, problems: json.problems }).toEqual({
    status: 0,
    stderr: '',
    problems: [],
  });
  expect(json.tables.map(({ name }) => name).sort()).toEqual(['Definition', 'User', 'Vocabulary']);
  expect(json.tables.find(({ name }) => name === 'Definition')).toMatchObject({
    schema: null,
    kind: 'table',
    columns: [
      { name: 'id', type: 'uuid', nullable: false, primary: true },
      { name: 'meaning', type: 'character varying', nullable: false, primary: false },
      { name: 'vocabularyId', type: 'uuid', nullable: false, primary: false },
    ],
    foreignKeys: [{ columns: ['vocabularyId'], table: 'Vocabulary', references: ['id'] }],
    file: path.join(EXAMPLE, 'src/entities/definition.ts'),
  });
  expect(json.entities.find(({ name }) => name === 'User').relations).toMatchObject([
    { property: 'vocabularies', kind: 'one-to-many', target: 'Vocabulary', inverse: 'user' },
  ]);
});

test("the example's tables, for people", async () => {
  const { stdout } = await runCli(['schema']);
  expect(stdout).toMatch(/^dictionary: 3 tables, postgres, TypeORM 1\.[\d.]+ \(bundled\)\n/);
  expect(stdout).toMatch(/foreign key +\(userId\) → User \(id\)\n +unique +\(word, userId\)/);
});

test('Postgres loads the DDL, and then nothing has drifted', async () => {
  const database = await createDatabase((await runCli(['schema', '--format', 'sql'])).stdout);
  expect(await runCli(['drift', '--db', database.url])).toEqual({
    status: 0,
    stdout: 'The server matches the code.\n',
    stderr: '',
  });
});

test("quotes and markup in an entity's names stay names in the DDL", async () => {
  const name = `<b>"it's"); --`;
  const text = JSON.stringify(name);
  const cwd = folderWith({
    'package.json': manifest('odd'),
    'odd.ts': entitySource(
      'Odd',
      `@Column('enum', { name: ${text}, enum: [${text}], unique: true }) label!: string;
       @ManyToOne(() => Odd) parent!: Odd;`,
      `{ name: ${text}, schema: ${text} }`,
    ),
  });
  const database = await createDatabase(
    (await runCli(['schema', '--format', 'sql'], { cwd })).stdout,
  );
  expect(
    await database.run(
      `SELECT table_schema, table_name, column_name, enumlabel
       FROM information_schema.columns, pg_enum WHERE data_type = 'USER-DEFINED'`,
    ),
  ).toEqual([{ table_schema: name, table_name: name, column_name: name, enumlabel: name }]);
  expect(await runCli(['drift', '--db', database.url], { cwd })).toMatchObject({ status: 0 });
});

test.each([
  ['mermaid', /^erDiagram\n/],
  ['dbml', /^Table "?Vocabulary"? /m],
])('--format %s', async (format, expected) => {
  expect((await runCli(['schema', '--format', format])).stdout).toMatch(expected);
});

test('flags override orm-lens.json, and a foreign key names its table plainly', async () => {
  const cwd = folderWith({
    'orm-lens.json': JSON.stringify({ entityPrefix: 'old_', env: { NAME: 'node' } }),
    'a.ts': entitySource(
      'A',
      '@ManyToOne(() => A) parentNode!: A;',
      'process.env.NAME! + process.env.END',
    ),
  });
  const flags = ['--schema', 'blog', '--naming-strategy', 'snake', '--entity-prefix', 'new_'];
  const { json } = await runJson(['schema', ...flags, '--env', 'END=s'], { cwd });
  expect(json.tables).toMatchObject([
    {
      name: 'new_nodes',
      schema: 'blog',
      foreignKeys: [{ columns: ['parent_node_id'], table: 'new_nodes', schema: 'blog' }],
    },
  ]);
});

test('a monorepo lists every application, and --app picks one', async () => {
  const cwd = folderWith({
    'shop/package.json': manifest('shop'),
    'shop/user.ts': entitySource('User', '@Column() email!: string;'),
    'shop/cart.ts': entitySource('Cart'),
    'blog/package.json': manifest('blog'),
    'blog/user.ts': entitySource('User', '@Column() nick!: string;'),
  });
  const lastColumns = ({ json }) => json.tables.map(({ columns }) => columns.at(-1).name).sort();
  expect(lastColumns(await runJson(['schema'], { cwd }))).toEqual(['email', 'id', 'nick']);
  expect(lastColumns(await runJson(['schema', '--app', 'blog'], { cwd }))).toEqual(['nick']);

  const { stdout, stderr } = await runCli(['schema', '--format', 'sql'], { cwd });
  expect(stdout.match(/CREATE TABLE/g)).toHaveLength(2);
  expect(stderr).toContain('The table user of blog is left out');
});

test('an empty project says what was searched', async () => {
  const cwd = folderWith({ 'index.ts': 'export {};' });
  expect((await runCli(['schema'], { cwd })).stdout).toContain('in 1 source file');
  const { json, status } = await runJson(['schema'], { cwd });
  expect({ status, tables: json.tables }).toEqual({ status: 0, tables: [] });
  expect(json.problems[0].message).toContain('Found no TypeORM entities');
});

test('a name cannot steer the terminal', async () => {
  const cwd = folderWith({ 'a.ts': entitySource('A', '', "'a\\x1b[2Jb'") });
  expect((await runCli(['schema'], { cwd })).stdout).toContain('a\ufffd[2Jb');
});

test('long output is whole in a pipe, and a reader may leave early', async () => {
  const columns = Array.from({ length: 1500 }, (_, at) => `@Column() c${at}!: string;`).join('\n');
  const cwd = folderWith({ 'a.ts': entitySource('A', columns) });
  expect((await runJson(['schema'], { cwd })).json.tables[0].columns).toHaveLength(1501);

  const { child, done } = startCli(['schema', '--format', 'json'], { cwd });
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ status: 0, stderr: '' });
});
