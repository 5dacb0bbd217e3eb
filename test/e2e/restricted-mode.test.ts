import { expect, test } from 'vitest';
import { openProject } from './workbench';

const { user, page } = await openProject({
  trust: 'ask',
  settings: { 'security.workspace.trust.startupPrompt': 'never' },
});

test('the diagram, hovers and SQL work on the bundled TypeORM', async () => {
  await user.statusBar.getByText('Restricted Mode').waitFor();
  await user.cursorOn('src/dictionary.ts', 'getManyAndCount()');
  await user.hoverUntil('Sends 3 statements');
  expect(await user.hover.textContent()).toContain('(bundled)');

  await user.run('ORM Lens: Show ER Diagram');
  const diagram = await user.webview('diagram');
  await diagram.locator('[data-table="Vocabulary"]').waitFor();
});

test('connections wait for trust, and then work without a reload', async () => {
  await user.run('ORM Lens: Connect to Postgres');
  const refusal = await user.notification('trust');
  await refusal.getByRole('button', { name: 'Manage Trust' }).click();
  await page
    .locator('.workspace-trust-editor')
    .getByRole('button', { name: /^Trust\b/ })
    .first()
    .click();
  await user.statusBar.getByText('Restricted Mode').waitFor({ state: 'hidden' });

  await user.run('ORM Lens: Connect to Postgres');
  await user.quickInput.getByText('Enter a URL').waitFor();
});
