import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase, dataset } from '../support/postgres';
import { openProject } from './workbench';

const database = await createDatabase(dataset('vocabulary'));
const { user, page, root } = await openProject({});

test('a snapshot is taken and planned on, at a size that is typed in', async () => {
  await user.cursorOn('src/dictionary.ts', 'createQueryBuilder');
  await user.run('ORM Lens: Take a Snapshot of the Database');
  await user.pick('Enter a URL');
  await user.answer('Postgres URL', database.url);
  await user.pick('Schema and statistics');
  await user.quickInput.getByText('Save the Snapshot').waitFor();
  await expect
    .poll(() => user.quickInput.locator('input[type=text]').inputValue())
    .toContain('.json');
  await page.keyboard.press('Enter');
  const done = await user.notification('The snapshot has');
  expect(
    JSON.parse(fs.readFileSync(path.join(root, 'orm-lens.snapshot.json'), 'utf8')).version,
  ).toBe(1);
  await done.getByRole('button', { name: 'Plan on It' }).click();
  await user.statusBar.getByText('orm-lens.snapshot.json').waitFor();

  await user.cursorOn('src/dictionary.ts', 'createQueryBuilder');
  await user.run('ORM Lens: Explain This Query');
  const plan = await user.webview('plan');
  await plan.getByText('Taken less than a day ago').waitFor();
  await plan.locator('.suggestion').first().waitFor();
  await plan.getByText('Table sizes').click();
  await plan.getByLabel('Rows of Definition').fill('2B');
  await plan.getByLabel('Rows of Definition').press('Enter');
  await plan.getByText('Definition 2B').waitFor();
});

test("the project's settings name a snapshot", async () => {
  await user.run('ORM Lens: Use the Sandbox');
  await user.statusBar.getByText('Sandbox').waitFor();
  fs.writeFileSync(path.join(root, 'orm-lens.json'), '{ "snapshot": "orm-lens.snapshot.json" }');
  const plan = await user.webview('plan');
  const refresh = plan.getByRole('button', { name: 'Refresh from the source' });
  await expect
    .poll(() => refresh.click().then(() => user.statusBar.textContent()))
    .toContain('orm-lens.snapshot.json');
});
