import fs from 'node:fs';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { LIBRARIES } from '../server/orm/libraries';

const eslint = new ESLint();

test.each([
  ['server/lsp/a.ts', "import 'vscode';", 'Only extension/'],
  ['server/advisor/a.ts', "void import('pg');", 'Only server/postgres/'],
  ['server/checks/a.ts', "import 'typeorm-0.3/metadata';", 'Only server/orm/'],
  ['server/model/a.ts', "import '../sql/parse';", 'model/ imports nothing'],
  ['server/evaluator/a.ts', "void import('../orm/adapter');", 'no ORM'],
  ['webview/plan/a.tsx', "import '../../server/postgres/explain';", 'A webview'],
  ['server/checks/a.ts', "import '../orm/typeorm/library';", 'ask its adapter'],
  ['server/orm/knex/queries/a.ts', "import '../../typeorm/library';", 'No library knows another'],
  ['server/edits/a.ts', "import '../orm/adapters';", 'Only analysis/'],
  ['server/orm/knex/profile.ts', "import './library';", 'import only model/'],
  ['server/model/source.ts', "export type { Schema } from './schema';", 'in a circle'],
  ['server/orm/a.ts', "import 'node:vm';", 'never run'],
  ['server/orm/a.ts', "eval('1');", 'eval'],
])('the linter refuses, in %s: %s', async (filePath, code, reason) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages).toMatchObject([{ message: expect.stringContaining(reason) }]);
});

test('only the two lists name a library outside its folder', () => {
  const files = ['extension', 'server', 'webview']
    .flatMap((folder) =>
      fs
        .readdirSync(folder, { recursive: true })
        .map((file) => `${folder}/${String(file).replaceAll('\\', '/')}`),
    )
    .filter((file) => /\.tsx?$/.test(file) && !/^server\/orm\/[^/]+\//.test(file));
  const names = new RegExp(LIBRARIES.map(({ id }) => id).join('|'), 'i');
  expect(files.filter((file) => names.test(fs.readFileSync(file, 'utf8')))).toEqual([
    'server/orm/adapters.ts',
    'server/orm/libraries.ts',
  ]);
});
