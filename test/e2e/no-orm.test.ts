import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openProject, serverProcesses } from './workbench';

const { user, root, pid } = await openProject({
  example: false,
  files: { 'package.json': '{ "dependencies": { "express": "5" } }', 'app.ts': 'export {};' },
});

test('no server starts in a workspace without an ORM', async () => {
  await user.cursorOn('app.ts', 'export');
  await user.showSidebar();
  await user.sidebar.getByText('ORM Lens starts as soon as one does').waitFor();
  expect(serverProcesses(pid)).toEqual([]);
});

test('it starts when one is added, and says what it searched', async () => {
  fs.writeFileSync(path.join(root, 'package.json'), '{ "dependencies": { "typeorm": "1" } }');
  await user.sidebar.getByText('none in 1 file').waitFor();
  await user.sidebar.getByText('found no @Entity class').waitFor();
  expect(serverProcesses(pid)).toHaveLength(1);
});
