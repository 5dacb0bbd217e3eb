import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { FileChangeType } from 'vscode-languageserver';
import { eventually, openFiles } from './shop';

const { Created, Changed, Deleted } = FileChangeType;

const entity = (name: string) => `
  import { Entity, PrimaryColumn } from 'typeorm';
  @Entity() export class ${name} { @PrimaryColumn() id: number }`;

/** A server on a project whose one entity is in an open file. */
async function openProject() {
  const { server, root } = await openFiles({ typeorm: '^0.3.20' }, { 'user.ts': entity('User') });
  return {
    server,
    root,
    write(name: string, text: string) {
      fs.mkdirSync(path.dirname(`${root}/${name}`), { recursive: true });
      fs.writeFileSync(`${root}/${name}`, text);
    },
    tell: (type: FileChangeType, ...names: string[]) =>
      server.tellOfChanges(
        type,
        names.map((name) => `${root}/${name}`),
      ),
    tables: () =>
      server.graph?.schemas
        .flatMap(({ entities }) => entities)
        .map(({ table, span }) => `${table} in ${span.file.slice(root.length + 1)}`)
        .sort(),
  };
}

test('a folder that is renamed or deleted leaves no stale entity', async () => {
  const { root, write, tell, tables } = await openProject();
  write('notes/note.ts', entity('Note'));
  await tell(Created, 'notes');
  await eventually(tables).toEqual(['note in notes/note.ts', 'user in user.ts']);

  fs.renameSync(`${root}/notes`, `${root}/memos`);
  await tell(Deleted, 'notes');
  await tell(Created, 'memos');
  await eventually(tables).toEqual(['note in memos/note.ts', 'user in user.ts']);

  fs.rmSync(`${root}/memos`, { recursive: true });
  await tell(Deleted, 'memos');
  await eventually(tables).toEqual(['user in user.ts']);
});

test('a switch of branch leaves just the entities of the new one', async () => {
  const { root, write, tell, tables } = await openProject();
  const files = (folder: string) => Array.from({ length: 40 }, (_, n) => `${folder}/${n}.ts`);
  const [gone, kept, added] = [files('gone'), files('kept'), files('added')];
  gone.forEach((file, n) => write(file, entity(`Gone${n}`)));
  kept.forEach((file, n) => write(file, entity(`Old${n}`)));
  await tell(Created, 'gone', 'kept');
  await eventually(tables).toHaveLength(81);

  fs.rmSync(`${root}/gone`, { recursive: true });
  await tell(Deleted, ...gone.slice(0, 5), 'gone');
  kept.forEach((file, n) => write(file, entity(`New${n}`)));
  added.forEach((file, n) => write(file, entity(`Added${n}`)));
  for (const file of kept) await tell(Changed, file);
  await tell(Created, ...added);
  await eventually(tables).toEqual(
    [
      ...kept.map((file, n) => `new${n} in ${file}`),
      ...added.map((file, n) => `added${n} in ${file}`),
      'user in user.ts',
    ].sort(),
  );
});

test('an entity goes and comes back with its file, although an editor still shows it', async () => {
  const { root, write, tell, tables } = await openProject();
  fs.rmSync(`${root}/user.ts`);
  await tell(Deleted, 'user.ts');
  await eventually(tables).toEqual([]);

  write('user.ts', entity('User'));
  await tell(Created, 'user.ts');
  await eventually(tables).toEqual(['user in user.ts']);
});

test('a new file counts when it is opened before the watcher tells of it', async () => {
  const { server, root, write, tell, tables } = await openProject();
  write('note.ts', '');
  await server.setText(`${root}/note.ts`, '');
  await tell(Created, 'note.ts');
  await server.setText(`${root}/note.ts`, entity('Note'));
  await eventually(tables).toEqual(['note in note.ts', 'user in user.ts']);
});

test('a check of the workspace lists closed files, and follows their changes', async () => {
  const { server, root, write, tell } = await openProject();
  const rules = () => server.diagnostics.get(`${root}/note.ts`)?.map(({ code }) => code);
  write('note.ts', entity('Note').replace('@PrimaryColumn() id: number', ''));
  await tell(Created, 'note.ts');

  expect(await server.request('checkWorkspace', {})).toEqual({ findings: 1, files: 1 });
  await eventually(rules).toEqual(['missing-primary-key']);
  write('note.ts', entity('Note'));
  await tell(Changed, 'note.ts');
  await eventually(rules).toEqual([]);
});
