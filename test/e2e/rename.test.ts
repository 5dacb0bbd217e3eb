import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openProject } from './workbench';

const { user, page, root } = await openProject({
  files: {
    // Its plain SQL would open the preview at every rename.
    'src/raw-pages.ts': 'export {};\n',
    'src/sorting.ts': 'export const sortKey = (alias: string) => `${alias}.word`;\n',
  },
  settings: { 'typescript.tsserver.useSyntaxServer': 'never' },
});
const read = (file: string) => fs.readFileSync(path.join(root, file), 'utf8');

async function rename(file: string, text: string, newName: string) {
  await user.cursorOn(file, text);
  const box = page.locator('.rename-box input:focus');
  // TypeScript's server has no answer until it has loaded the project.
  await expect
    .poll(async () => (await box.isVisible()) || void (await page.keyboard.press('F2')), {
      interval: 3000,
    })
    .toBe(true);
  await box.fill(newName);
  await page.keyboard.press('Enter');
}

test('Find All References lists the strings', async () => {
  await user.cursorOn('src/entities/vocabulary.ts', 'definitions!');
  await user.statusBar.getByText('ORM Lens: Sandbox').waitFor();
  await user.hoverUntil('Not indexed');
  await user.run('References: Find All References');
  const file = user.sidebar.locator('.customview-tree [role=treeitem]', {
    hasText: 'dictionary.ts',
  });
  if ((await file.getAttribute('aria-expanded')) === 'false') await file.click();
  await user.sidebar
    .getByRole('treeitem', { name: /vocabulary\.definitions', 'definition'/ })
    .waitFor();
});

test("F2 renames the strings along with TypeScript's own places, also from inside one", async () => {
  await rename('src/dictionary.ts', "definitions', 'definition'", 'meanings');
  await expect
    .poll(() => read('src/dictionary.ts'))
    .toContain("'vocabulary.meanings', 'definition'");
  expect(read('src/dictionary.ts')).toContain('relations: { meanings: true }');
  await expect.poll(() => read('src/entities/vocabulary.ts')).toContain('meanings!:');
});

test('F2 on a namesake that is no property is left to TypeScript', async () => {
  await rename('src/dictionary.ts', 'word: string', 'text');
  await expect.poll(async () => user.editor.textContent()).toMatch(/userId,\sword:\stext/);
  await user.run('File: Save All Files');
  await expect.poll(() => read('src/dictionary.ts')).toContain('text: string');
  expect(read('src/dictionary.ts')).toContain("orderBy('vocabulary.word'");
});

test('a string that is unsure is shown first, and left alone unless it is ticked', async () => {
  await rename('src/entities/vocabulary.ts', 'word!', 'term');
  const preview = page.locator('.part.panel');
  // Only an edit that needs confirmation opens it.
  await preview.getByText('dictionary.ts').first().waitFor();
  await preview.locator('.monaco-button', { hasText: 'Apply' }).click();
  await expect.poll(() => read('src/entities/vocabulary.ts')).toContain("['term', 'userId']");
  await expect.poll(() => read('src/dictionary.ts')).toContain("orderBy('vocabulary.term'");
  expect(read('src/sorting.ts')).toContain('.word`');
});
