// Retakes docs/images/ in a real workbench. Usage: npm run package && node scripts/screenshots.mjs [VSIX]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { vsixPath } from './support/vsix-path.mjs';
import { Driver } from './workbench/driver.mjs';
import { openWorkbench } from './workbench/open-workbench.mjs';

const SETTLE_MS = 2000;

// A copy, so that the checkout's own node_modules and git state stay out of the pictures.
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-screenshots-'));
process.once('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));
const root = path.join(scratch, 'marketplace');
fs.cpSync('examples/marketplace', root, { recursive: true });

const { page, close } = await openWorkbench({
  open: root,
  vsix: [process.argv[2] ?? vsixPath()],
  viewport: { width: 1280, height: 800 },
  settings: {
    'workbench.colorTheme': 'Default Dark Modern',
    'breadcrumbs.enabled': false,
    'editor.stickyScroll.enabled': false,
    'editor.scrollBeyondLastLine': false,
    'editor.lightbulb.enabled': 'off',
    // The example's packages are not installed, which TypeScript would underline.
    'typescript.validate.enable': false,
    'typescript.tsserver.useSyntaxServer': 'always',
  },
});
const user = new Driver(page, root);

fs.mkdirSync('docs/images', { recursive: true });
async function save(name) {
  await page.mouse.move(0, 0);
  await page.waitForTimeout(SETTLE_MS);
  await page.screenshot({ path: `docs/images/${name}.png` });
}

await user.run('View: Close Primary Side Bar');
await user.run('ORM Lens: Show ER Diagram');
const diagram = await user.webview('diagram');
await diagram.locator('[data-table=refund]').waitFor();
await save('overview');

await diagram.locator('[data-table=refund]').click();
await diagram.locator('[data-table=product]').click({ modifiers: ['Shift'] });
await diagram.getByText('Copy the joins').waitFor();
await save('path');
await user.run('View: Close All Editors');

await user.cursorOn('src/entities/orders.ts', 'lines!');
await user.showSidebar();
await (await user.webview('diagram', 'sidebar')).locator('.current[data-table=order]').waitFor();
await user.cursorOn('src/entities/orders.ts', 'lines!');
await user.hoverUntil('Not indexed');
await save('diagram');

await user.run('View: Close Primary Side Bar');
await user.cursorOn('src/storefront.ts', 'getMany();');
await user.lenses.first().waitFor();
await user.hoverUntil('Sends');
await save('sql-hover');

await user.cursorOn('src/storefront.ts', 'getManyAndCount()');
await user.run('ORM Lens: Explain This Query');
await (await user.webview('plan')).locator('.suggestion').first().waitFor();
await save('explain');
await close();
