import { expect, test } from 'vitest';
import { FileChangeType } from 'vscode-languageserver';
import { changedPaths } from '../../server/lsp/features/watched-files';
import { toUri } from '../../server/lsp/positions';
import { temporaryProject } from './temporary-project';

const { Created, Changed, Deleted } = FileChangeType;

test.each([
  ['src/user.ts', Changed, true],
  ['tsconfig.base.json', Changed, true],
  ['src/names.json', Changed, true],
  ['jsconfig.json', Changed, true],
  ['pnpm-workspace.yaml', Changed, true],
  ['ormconfig.yml', Created, true],
  ['orm-lens.json', Deleted, true],
  ['v1.0', Created, true],
  ['old-folder', Deleted, true],
  ['node_modules/typeorm/package.json', Changed, true],
  ['v1.0/notes.txt', Created, false],
  ['node_modules/left-pad/index.js', Created, false],
  ['.git/index.lock', Deleted, false],
])('an event on %s', (name, type, matters) => {
  const file = `${temporaryProject({ 'v1.0/notes.txt': '' })}/${name}`;
  expect(changedPaths([{ uri: toUri(file), type }])).toEqual(matters ? [file] : []);
});
