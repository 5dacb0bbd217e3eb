// The analysis with Windows's rules for paths, on a drive `C:` that ignores case and is kept in a temporary folder.
import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { fixture } from '../support/fixture';

const drive = vi.hoisted(() => ({ folder: '' }));

vi.mock('node:path', async (load) => {
  const { default: path } = await load();
  const byLook =
    (name) =>
    (...parts) =>
      (parts.some((part) => /^[a-z]:/i.test(part)) ? path.win32 : path)[name](...parts);
  return { default: { ...path, dirname: byLook('dirname'), resolve: byLook('resolve') } };
});

vi.mock('node:fs', async (load) => {
  const { default: real } = await load();
  const spelled = (folder, name) =>
    (real.existsSync(folder) && real.statSync(folder).isDirectory()
      ? real.readdirSync(folder)
      : []
    ).find((entry) => entry.toLowerCase() === name.toLowerCase()) ?? name;
  const onDrive = (file) =>
    /^c:/i.test(file)
      ? file
          .slice(2)
          .split(/[\\/]+/)
          .filter(Boolean)
          .reduce((folder, name) => `${folder}/${spelled(folder, name)}`, drive.folder)
      : file;
  const translated = ['openSync', 'statSync', 'readdirSync'].map((name) => [
    name,
    (file, ...rest) => real[name](onDrive(file), ...rest),
  ]);
  const native = (file) =>
    `C:${real.realpathSync(onDrive(file)).slice(drive.folder.length)}`.replaceAll('/', '\\');
  const realpathSync = Object.assign((file) => real.realpathSync(file), { native });
  return { default: { ...real, ...Object.fromEntries(translated), realpathSync } };
});

const USER = `import { Column, Entity, PrimaryColumn } from 'typeorm';
  @Entity() export class User { @PrimaryColumn() id: number; @Column() name: string }`;

function openOnDrive() {
  drive.folder = fixture(`
    //- My Code/package.json
    { "name": "shop", "dependencies": { "typeorm": "0.3.20" } }
    //- My Code/tsconfig.base.json
    { "compilerOptions": { "paths": { "@shop/*": ["./libs/*"] } } }
    //- My Code/app/tsconfig.json
    { "extends": "../tsconfig.base.json" }
    //- My Code/libs/user.ts
    ${USER}
    //- My Code/app/post.ts
    import { Entity, ManyToOne, PrimaryColumn, Repository } from 'typeorm';
    import { User } from '@shop/user';
    import { User as Editor } from '../Libs/User';
    @Entity() export class Post {
      @PrimaryColumn() id: number;
      @ManyToOne(() => User) author: User;
      @ManyToOne(() => Editor) editor: Editor;
    }
    export const all = (users: Repository<User>) => users.find();`).root;
  return createAnalysis({ roots: ['C:\\My Code\\'], trusted: false });
}

async function columnsIn(analysis) {
  const { schemas, problems } = await analysis.graph();
  expect(problems).toEqual([]);
  return schemas[0].tables.flatMap(({ id, columns }) => columns.map(({ name }) => `${id}.${name}`));
}

test('mapped imports, and those in another letter case, lead to the one entity', async () => {
  const analysis = openOnDrive();
  expect(await columnsIn(analysis)).toEqual([
    'post.id',
    'post.authorId',
    'post.editorId',
    'user.id',
    'user.name',
  ]);
  const [{ id, root, entities }] = (await analysis.graph()).schemas;
  expect([id, root, entities[1].span.file]).toEqual([
    'My Code',
    'c:/My Code',
    'c:/My Code/libs/user.ts',
  ]);
});

test('a buffer, a cursor and a change may each spell the drive and the slashes their own way', async () => {
  const analysis = openOnDrive();
  await analysis.setBuffer('c:\\My Code\\libs\\user.ts', USER.replace('name', 'nick'));
  const query = await analysis.queryAt({ file: 'C:/My Code/app/post.ts', line: 9, column: 60 });
  expect(query.statements[0].sql).toContain('"User"."nick"');
  expect(query.site.key).toBe('app/post.ts#all#find#0');

  fs.rmSync(`${drive.folder}/My Code/app`, { recursive: true });
  await analysis.filesChanged(['C:\\My Code\\app']);
  expect(await columnsIn(analysis)).toEqual(['user.id', 'user.nick']);
});
