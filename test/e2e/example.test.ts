import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase, dataset } from '../support/postgres';
import { openProject, serverProcesses } from './workbench';

const database = await createDatabase(
  dataset('vocabulary'),
  'CREATE EXTENSION hypopg',
  'CREATE TABLE "Legacy" (id integer PRIMARY KEY)',
);
const { password = '' } = database.target;
const { user, page, root, profile, pid } = await openProject({
  files: { '.env': `DATABASE_URL=${database.url.replace(password, 'out-of-date')}\n` },
  // So that only Cancel can end a slow statement.
  settings: { 'ormLens.statementTimeoutMs': 600_000 },
});

async function explain(text: string) {
  await user.cursorOn('src/dictionary.ts', text);
  await user.run('ORM Lens: Explain This Query');
  return user.webview('plan');
}

test('the sidebar follows the cursor and the typing, and a double click goes to the source', async () => {
  await user.cursorOn('src/entities/definition.ts', 'export class');
  await user.showSidebar();
  const diagram = await user.webview('diagram', 'sidebar');
  await diagram.locator('[data-table="Definition"]').waitFor();
  await user.sidebar.getByRole('treeitem', { name: /^Vocabulary/ }).waitFor();

  await user.cursorOn('src/entities/user.ts', 'export class');
  await page.keyboard.press('End');
  await page.keyboard.insertText(' @Column() nickname!: string;');
  await diagram.locator('[data-table="User"] [data-column="nickname"]').waitFor();
  await user.run('File: Revert File');
  await diagram.locator('[data-column="nickname"]').waitFor({ state: 'detached' });

  await diagram.locator('[data-table="Vocabulary"] .title').dblclick();
  await user.activeTab.filter({ hasText: 'vocabulary.ts' }).waitFor();
});

test("a relation's hover works in a join string, and links to the target", async () => {
  await user.cursorOn('src/dictionary.ts', "definitions', 'definition'");
  await user.hoverUntil('Not indexed');
  await user.hover.getByRole('link', { name: 'Definition.vocabulary' }).first().click();
  await user.activeTab.filter({ hasText: 'definition.ts' }).waitFor();
});

test('a finding links to its rule', async () => {
  await user.cursorOn('src/entities/definition.ts', 'vocabulary!');
  await user.hoverUntil('unindexed-foreign-key');
  await user.hover.getByText('unindexed-foreign-key').click();
  await user.editor.getByText('# unindexed-foreign-key').waitFor();
});

test('a lens explains on the sandbox, and the diagram highlights the query', async () => {
  await user.cursorOn('src/dictionary.ts', 'createQueryBuilder');
  await user.lenses.locator('a', { hasText: 'Explain' }).first().click();
  const plan = await user.webview('plan');
  await plan.getByText('Verified on the sandbox only').first().waitFor();
  expect(await plan.locator('.statement h3').allTextContents()).toEqual([
    '1. Ids of the page',
    '2. Rows',
    '3. Count',
  ]);
  const diagram = await user.webview('diagram', 'sidebar');
  await diagram.getByText('getManyAndCount').waitFor();
});

test('a switch is remembered for its query', async () => {
  const plan = await explain('getMany();');
  await plan.getByRole('checkbox', { name: 'prefix' }).click();
  await plan.getByText('Forget my choices').waitFor();
  await explain('findOne');
  await plan.getByRole('heading', { name: /lookUp/ }).waitFor();

  await explain('getMany();');
  await plan.getByRole('checkbox', { name: 'prefix', checked: false }).waitFor();
  expect(await plan.locator('.statement').textContent()).not.toContain('ILIKE');
});

test('a command that needs a server does not offer the sandbox', async () => {
  await user.run('ORM Lens: Compare Schema with Database');
  await user.quickInput.getByText('Which Postgres server?').waitFor();
  await user.quickInput.getByText('.env').waitFor();
  expect(await user.quickInput.textContent()).not.toContain('Sandbox');
  await page.keyboard.press('Escape');
  await user.quickInput.waitFor({ state: 'hidden' });
});

test('an offered server is used once it is picked and the password is right', async () => {
  const plan = await explain('getManyAndCount()');
  await user.statusBar.getByText('Sandbox').click();
  await user.pick('.env');
  await user.answer('Password for', password);

  await user.statusBar.getByText(database.target.connection.database!).waitFor();
  await plan.getByText('Verified by HypoPG').first().waitFor();
  const suggestions = (await plan.locator('.suggestion').allTextContents()).join();
  expect(suggestions).toMatch(/"Definition".*\("vocabularyId"\)/);
  expect(suggestions).toMatch(/"Vocabulary".*\("userId", "word"/);

  await plan.getByRole('button', { name: 'Analyze' }).click();
  await plan
    .locator('.statement summary', { hasText: /\d\sms/ })
    .first()
    .waitFor();
});

test('an index is added to its entity, or written as a migration', async () => {
  const plan = await user.webview('plan');
  const suggestion = plan.locator('.suggestion', { hasText: '"vocabularyId"' });
  await suggestion.getByRole('button', { name: 'Add @Index' }).click();
  await user.editor.getByText('@Index').first().waitFor();
  await user.run('File: Revert File');

  await suggestion.getByRole('button', { name: 'Write a migration' }).click();
  await user.editor.getByText('CREATE INDEX').first().waitFor();
  const [migration = ''] = fs.readdirSync(path.join(root, 'src/migrations'));
  expect(fs.readFileSync(path.join(root, 'src/migrations', migration), 'utf8')).toContain(
    'DROP INDEX',
  );
});

test('selected SQL is explained, and a volatile function runs only with consent', async () => {
  fs.writeFileSync(path.join(root, 'scratch.sql'), 'SELECT pg_sleep(0.01)');
  await user.cursorOn('scratch.sql', 'SELECT');
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.press('ControlOrMeta+K');
  await page.keyboard.press('Q');

  const plan = await user.webview('plan');
  await plan.locator('.statement', { hasText: 'pg_sleep' }).waitFor();
  await plan.getByRole('button', { name: 'Analyze' }).click();
  await plan.getByRole('button', { name: 'Run it anyway' }).click();
  await plan.locator('.statement summary', { hasText: /\d\sms/ }).waitFor();
});

test('Cancel in the panel stops the statement on the server', async () => {
  const sleepers = () =>
    database.run(
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'",
    );
  fs.writeFileSync(path.join(root, 'slow.sql'), 'SELECT pg_sleep(600)');
  await user.cursorOn('slow.sql', 'SELECT');
  await user.run('ORM Lens: Explain This Query');
  const plan = await user.webview('plan');
  await plan.locator('.statement', { hasText: '600' }).waitFor();
  await plan.getByRole('button', { name: 'Analyze' }).click();
  await plan.getByRole('button', { name: 'Run it anyway' }).click();
  await expect.poll(sleepers).toHaveLength(1);

  await plan.getByRole('button', { name: 'Cancel' }).click();
  await plan.getByText('Cancelled.').waitFor();
  await expect.poll(sleepers).toEqual([]);
  await plan.getByRole('button', { name: 'Try again' }).click();
  await plan.locator('.statement summary', { hasText: 'cost' }).waitFor();
});

test('Cancel in a notification gives up on a server that does not answer', async () => {
  let sockets = 0;
  const silent = net.createServer((socket) => {
    sockets++;
    socket.resume().on('close', () => sockets--);
  });
  onTestFinished(() => void silent.close());
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  const { port } = silent.address() as net.AddressInfo;

  await user.run('ORM Lens: Connect to Postgres');
  await user.pick('Enter a URL');
  await user.answer('Postgres URL', `postgres://nobody@127.0.0.1:${port}/silent`);
  await expect.poll(() => sockets).toBe(1);
  const notification = await user.notification('Connecting to');
  await notification.getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(() => sockets).toBe(0);
  await user.statusBar.getByText(database.target.connection.database!).waitFor();
});

test('drift, the review and the diagram of the catalog come from the server', async () => {
  const plan = await user.webview('plan');
  await user.run('ORM Lens: Compare Schema with Database');
  await plan.getByText('Legacy').first().waitFor();
  await user.run('ORM Lens: Review All Queries');
  const review = await user.frameWith('main.review');
  await review.locator('.index-row', { hasText: '"vocabularyId"' }).first().waitFor();

  await user.run('ORM Lens: Show Database Diagram');
  await (await user.webview('diagram')).locator('[data-table="Legacy"]').waitFor();
});

test.each([
  ['DBML', /^Table "?Legacy/m],
  ['PNG', /^\x89PNG/],
])('the diagram is saved as %s', async (format, content) => {
  const diagram = await user.webview('diagram');
  await diagram.getByLabel('Export', { exact: true }).click();
  await diagram.getByLabel(`Save ${format}`).click();
  // The dialog lists the folder, and only then fills in the name.
  await user.quickInput.getByText('package.json').waitFor();
  const input = user.quickInput.locator('input[type=text]');
  await expect.poll(() => input.inputValue()).toMatch(new RegExp(`\\.${format.toLowerCase()}$`));
  const file = await input.inputValue();
  expect(path.dirname(file)).toBe(root);
  await user.quickInput.getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => fs.readFileSync(file, 'latin1')).toMatch(content);
});

test('a killed server is replaced without a reload, and gets the unsaved text', async () => {
  await user.cursorOn('src/entities/user.ts', 'export class');
  await page.keyboard.press('End');
  await page.keyboard.insertText(' @Column() unsaved!: string;');
  const diagram = await user.webview('diagram', 'sidebar');
  await diagram.locator('[data-column="unsaved"]').waitFor();

  const [killed] = serverProcesses(pid);
  process.kill(killed!, 'SIGKILL');
  await expect.poll(() => serverProcesses(pid).filter((other) => other !== killed)).toHaveLength(1);
  await page.keyboard.insertText(' @Column() later!: string;');
  await diagram.locator('[data-column="later"]').waitFor();
  expect(await diagram.locator('[data-column="unsaved"]').count()).toBe(1);
  await user.run('File: Revert File');
  await user.cursorOn('src/dictionary.ts', 'getManyAndCount()');
  await user.hoverUntil('Sends 3 statements');
});

test('a parameter that is refused can be removed, and one that is not used is noted', async () => {
  await user.run('ORM Lens: Connect to Postgres');
  await user.pick('Enter a URL');
  await user.answer('Postgres URL', `${database.url}?channel_binding=require&token=${password}`);
  const refusal = await user.notification('Not connected: channel_binding');
  await refusal.getByRole('button', { name: 'Edit Connection' }).click();

  await user.pick('channel_binding');
  await user.answer('channel_binding', '');
  await user.quickInput.getByText('Postgres connection').waitFor();
  expect(await user.quickInput.textContent()).not.toContain(password);
  await user.quickInput.getByText('Connect', { exact: true }).click();
  await user.notification('token is not used');
});

test('the password is in no file of the profile', () => {
  const files = fs
    .readdirSync(profile, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => !file.startsWith(path.join(profile, 'extensions')));
  expect(files.filter((file) => file.endsWith('ORM Lens.log'))).not.toEqual([]);
  expect(files.filter((file) => fs.readFileSync(file).includes(password))).toEqual([]);
});
