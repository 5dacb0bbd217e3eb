import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase, dataset } from '../support/postgres';
import { openProject } from './workbench';

const REPORTS = `import type { Repository } from 'typeorm';
import { Vocabulary } from './entities/vocabulary';

export function byAnyCase(words: Repository<Vocabulary>, word: string) {
  return words.createQueryBuilder('v').where('lower(v.word) = :word', { word }).getRawMany();
}

export function filtered(words: Repository<Vocabulary>, id?: string, from?: string, to?: string) {
  const query = words.createQueryBuilder('v');
  if (id) query.andWhere('v.id = :id', { id });
  if (from) {
    query.andWhere('v.word >= :from', { from });
    if (to) query.andWhere('v.word < :to', { to });
  }
  return query.getCount();
}
`;
const SEED = `import type { Repository } from 'typeorm';
import { Vocabulary } from './entities/vocabulary';

export const seedAll = (words: Repository<Vocabulary>) => words.find();
`;

const database = await createDatabase(dataset('vocabulary'), 'CREATE EXTENSION hypopg');
const { user, root } = await openProject({
  files: {
    '.env': `DATABASE_URL=${database.url}\n`,
    'src/reports.ts': REPORTS,
    'src/seed.ts': SEED,
  },
});
const read = (file: string) => fs.readFileSync(path.join(root, file), 'utf8');
const write = (file: string, text: string) => fs.writeFileSync(path.join(root, file), text);

async function explain(file: string, text: string, title: RegExp) {
  await user.cursorOn(file, text);
  await user.run('ORM Lens: Explain This Query');
  const plan = await user.frameWith('main:not(.review) > .page-header');
  await plan.getByRole('heading', { name: title }).waitFor();
  return plan;
}

test('the status bar says whose sandbox it is', async () => {
  await user.statusBar.getByText('ORM Lens: Sandbox').waitFor();
});

test('on the sandbox, an applied index shows its gain by itself', async () => {
  const plan = await explain('src/dictionary.ts', 'findOne', /lookUp/);
  const card = plan.locator('.suggestion', { hasText: '"vocabularyId"' });
  await card.getByText(/rows? of "Definition" in place of/).waitFor();
  expect(await plan.locator('.measures').innerText()).toMatch(
    /Now\s+With.*Rows read.*Planner cost/s,
  );

  await card.getByRole('button', { name: 'Add @Index' }).click();
  await plan.locator('.applied', { hasText: '"vocabularyId"' }).waitFor();
  await plan.locator('.measures', { hasText: /Before.*Rows read.*lower/s }).waitFor();
  expect(await card.count()).toBe(0);

  await user.run('File: Revert File');
  await card.waitFor();
});

test('an expression index offers only the migration, and an edit to the query is followed', async () => {
  const plan = await explain('src/reports.ts', 'getRawMany', /byAnyCase/);
  const card = plan.locator('.suggestion', { hasText: 'lower' });
  await card.locator('.primary', { hasText: 'Write a migration' }).waitFor();
  expect(await card.getByRole('button', { name: 'Add @Index' }).count()).toBe(0);

  write('src/reports.ts', REPORTS.replace('lower(', 'upper('));
  await plan.locator('.suggestion', { hasText: 'upper' }).waitFor();
});

test('all switches go off and on together, and their values with them', async () => {
  const plan = await explain('src/reports.ts', 'getCount', /filtered/);
  const values = () => plan.locator('.choices .field-name').allTextContents();
  await plan.getByRole('button', { name: 'All off' }).click();
  await expect.poll(() => plan.locator('.statement pre').textContent()).not.toContain('WHERE');
  await expect.poll(values).toEqual([]);
  await plan.getByRole('button', { name: 'All on' }).click();
  await expect.poll(values).toEqual(['id', 'from', 'to']);
});

test('a verdict leads to the worst branch', async () => {
  const plan = await user.webview('plan');
  await plan
    .locator('.verdict')
    .getByRole('button', { name: /^Show it with/ })
    .click();
  await plan.getByRole('checkbox', { name: 'id', checked: false }).waitFor();
});

test('the review stays open behind a query, and writes one migration', async () => {
  await user.run('ORM Lens: Review All Queries');
  const review = await user.frameWith('main.review');
  await review.getByRole('heading', { name: /would speed up/ }).waitFor();
  expect(await review.locator('.fold', { hasText: 'Notes' }).textContent()).toContain(
    'src/seed.ts',
  );

  await review.getByRole('button', { name: /^Queries/ }).click();
  await review.getByLabel('Filter').fill('lookUp');
  await expect.poll(() => review.locator('.query-row').count()).toBe(1);
  await review.getByRole('button', { name: /lookUp/ }).click();
  const plan = await user.frameWith('main:not(.review) > .page-header');
  await plan.getByRole('heading', { name: /lookUp/ }).waitFor();
  await plan.getByRole('button', { name: 'Back to the review' }).click();
  await user.activeTab.filter({ hasText: 'Query Review' }).waitFor();
  expect(await review.getByLabel('Filter').inputValue()).toBe('lookUp');

  await review.getByLabel('Filter').fill('');
  await review.getByRole('button', { name: /^Indexes/ }).click();
  await review.getByLabel('Choose all listed indexes').check();
  const chosen = await review.locator('.index-row').count();
  await review.getByRole('button', { name: 'Write one migration' }).click();
  await review.getByText('Out of date').waitFor();
  const [migration] = fs.readdirSync(path.join(root, 'src/migrations'));
  expect(chosen).toBeGreaterThan(1);
  expect(read(`src/migrations/${migration}`).match(/CREATE INDEX/g)).toHaveLength(chosen);
  await expect.poll(() => review.getByText('Applied').count()).toBe(chosen);

  await review.getByRole('button', { name: 'Update' }).click();
  await expect.poll(() => review.getByText('Applied').count()).toBe(0);
  expect(await review.getByText('Out of date').count()).toBe(0);
  await user.run('File: Save All Files');
});

test('on a server, an edit marks the plans as out of date, and sends nothing', async () => {
  await user.statusBar.getByText('Sandbox').click();
  await user.pick('.env');
  await user.statusBar.getByText(database.target.connection.database!).waitFor();
  const plan = await explain('src/reports.ts', 'getRawMany', /byAnyCase/);
  await plan.getByText('Your server').waitFor();
  await plan.getByText('The migration has it now').waitFor();

  write('src/reports.ts', REPORTS.replace('lower(', 'initcap('));
  await plan.getByText('Out of date').waitFor();
  expect(await plan.locator('.statement pre').textContent()).not.toContain('initcap');
  await plan.getByRole('button', { name: 'Update' }).click();
  await plan.locator('.statement pre', { hasText: 'initcap' }).waitFor();
  expect(await plan.getByText('Out of date').count()).toBe(0);
});
