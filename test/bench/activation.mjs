// What activation costs the extension host, by VS Code's own clock: loading the bundle and activate().
// Usage: npm run bench activation [VSIX]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Driver } from '../../scripts/workbench/driver.mjs';
import { openWorkbench } from '../../scripts/workbench/open-workbench.mjs';

const WINDOWS = 5;

/** A .vsix that lies in the checkout may be of an earlier build. */
function packageDist() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-vsix-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const vsix = path.join(folder, 'orm-lens.vsix');
  execFileSync(process.execPath, ['scripts/package.mjs', '--no-build', '--out', vsix]);
  return vsix;
}

const root = path.resolve('examples/dictionary');
const { page, close } = await openWorkbench({
  open: root,
  vsix: [process.argv[2] ?? packageDist()],
  // Tall enough for the whole list of running extensions.
  viewport: { width: 1000, height: 1800 },
});
const user = new Driver(page, root);
const times = [];
for (let round = 0; round < WINDOWS; round++) {
  if (round > 0) await page.reload();
  await user.statusBar.getByText('Sandbox').waitFor();
  await user.run('Developer: Show Running Extensions');
  const row = page.locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'ORM Lens' });
  times.push(Number(/\d+/.exec(await row.locator('.activation-time').innerText())));
  console.log(`Window ${round + 1}: ${times.at(-1)} ms`);
  await page.keyboard.press('Escape');
}
await close();

times.sort((left, right) => left - right);
console.log(`Activation: median ${times[WINDOWS >> 1]} ms of ${times.join(', ')}`);
console.log(`${os.cpus().length} cores, load ${os.loadavg()[0].toFixed(1)}`);
