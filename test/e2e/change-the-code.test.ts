import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openProject } from './workbench';

const FILE = 'src/dictionary.ts';
const { user, root } = await openProject();

async function saved() {
  await user.run('File: Save All Files');
  return fs.readFileSync(path.join(root, FILE), 'utf8');
}

test("the example's page becomes a keyset, and then loses its total, in a click each", async () => {
  await user.cursorOn(FILE, 'getManyAndCount()');
  await user.run('ORM Lens: Explain This Query');
  const plan = await user.webview('plan');
  const cardOf = (title: string) => plan.locator('article.rewrite', { hasText: title });
  const change = (title: string) =>
    cardOf(title).getByRole('button', { name: 'Change the code' }).click();

  await cardOf('A cursor in place of the offset').getByText('Needs 2 indexes').waitFor();
  await change('A cursor in place of the offset');
  await user.editor.getByText('afterWord').first().waitFor();
  await expect.poll(saved).toContain("page(userId: string, after?: Pick<Vocabulary, 'word'>)");

  await user.cursorOn(FILE, 'getManyAndCount()');
  await user.run('ORM Lens: Explain This Query');
  await plan.getByRole('checkbox', { name: 'after' }).waitFor();
  await change('A page without its total');
  await expect.poll(saved).toContain('.then((rows): [typeof rows, number] =>');
  expect(await saved()).not.toMatch(/\.skip\(|\.getManyAndCount\(/);
});
