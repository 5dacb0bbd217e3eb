import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

test.each([
  ['server/lsp/a.ts', "import 'vscode';", 'Only extension/'],
  ['server/advisor/a.ts', "void import('pg');", 'Only server/postgres/'],
  ['server/checks/a.ts', "import 'typeorm-0.3/metadata';", 'Only server/orm/'],
  ['server/model/a.ts', "import '../sql/parse';", 'model/ imports nothing'],
  ['server/evaluator/a.ts', "void import('../orm/adapter');", 'no ORM'],
  ['webview/plan/a.tsx', "import '../../server/postgres/explain';", 'A webview'],
  ['server/orm/a.ts', "import 'node:vm';", 'never run'],
  ['server/orm/a.ts', "eval('1');", 'eval'],
])('the linter refuses, in %s: %s', async (filePath, code, reason) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages).toMatchObject([{ message: expect.stringContaining(reason) }]);
});
