import { expect, test } from 'vitest';
import { openProject } from './workbench';

const FROM = 'FROM "Vocabulary" "vocabulary"';
const SEARCH = `SELECT "vocabulary"."id" AS "vocabulary_id", "vocabulary"."word" AS "vocabulary_word", "vocabulary"."userId" AS "vocabulary_userId" ${FROM} WHERE "vocabulary"."userId" = $1 ORDER BY "vocabulary"."word" ASC LIMIT 10`;
const COUNT = `SELECT COUNT(DISTINCT("vocabulary"."id")) AS "cnt" ${FROM} LEFT JOIN "Definition" "definition" ON "definition"."vocabularyId"="vocabulary"."id" WHERE "vocabulary"."userId" = 'someone'`;
const line = (milliseconds, sql) =>
  `[7] LOG:  duration: ${milliseconds} ms  execute <unnamed>: ${sql}\n`;

const { user, page } = await openProject({
  files: {
    'src/slow.log':
      line(40, COUNT) + line(900, SEARCH) + line(300, SEARCH) + line(2, 'SELECT * FROM elsewhere'),
  },
});

async function findSourceOf(sql: string) {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.evaluate((text) => navigator.clipboard.writeText(text), sql);
  await user.run('ORM Lens: Find the Source of SQL');
}

test('the SQL in the clipboard leads to its call, and a similar one is offered as such', async () => {
  await user.cursorOn('src/entities/definition.ts', 'export class');
  await findSourceOf(COUNT);
  await user.activeTab.filter({ hasText: 'dictionary.ts' }).waitFor();

  await findSourceOf(COUNT.slice(0, -20));
  const offer = user.quickInput.locator('.monaco-list-row', { hasText: 'Dictionary.page' });
  expect(await offer.textContent()).toMatch(/similar.*cut short/);
  await page.keyboard.press('Escape');
});

test("a log's statements are listed by time, a click explains the branch, and lenses have figures", async () => {
  await user.cursorOn('src/main.ts', 'import');
  await user.run('ORM Lens: Show Slow Queries');
  await user.pick('A log file');
  await user.quickInput.locator('.quick-input-title', { hasText: 'Read a log' }).waitFor();
  await user.pick('slow.log');

  const rows = user.sidebar.getByRole('treeitem', { name: / calls? · / });
  await rows.nth(2).waitFor();
  expect(await rows.evaluateAll((all) => all.map((row) => row.ariaLabel))).toEqual([
    '1.2 s · Dictionary.search: getMany 2 calls · 600 ms mean · rows',
    '40 ms · Dictionary.page: getManyAndCount 1 call · 40 ms mean · count',
    '2 ms · SELECT * FROM elsewhere 1 call · 2 ms mean · no call found',
  ]);

  await rows.first().click();
  const plan = await user.webview('plan');
  await plan.getByRole('checkbox', { name: 'prefix', checked: false }).waitFor();
  const figures = user.lenses.getByText('2 calls · 600 ms mean');
  await figures.waitFor();

  await user.run('ORM Lens: Clear Slow Queries');
  await figures.waitFor({ state: 'detached' });
});
