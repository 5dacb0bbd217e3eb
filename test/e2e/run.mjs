// The end-to-end tests, on what `npm run build` wrote. Usage: run.mjs [api] [ui]
//   api: the Mocha suite in suite/, inside VS Code's extension host
//   ui:  the *.test.ts files here, which click through the packaged .vsix in the workbench
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const DOWNLOAD_IDLE_TIMEOUT_MS = 5000;

const parts = process.argv.length > 2 ? process.argv.slice(2) : ['api', 'ui'];
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-e2e-'));
process.once('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

if (parts.includes('api')) await runApiSuite();
if (parts.includes('ui')) runUiTests();

async function runApiSuite() {
  const project = path.join(scratch, 'dictionary');
  fs.cpSync(path.join(ROOT, 'examples/dictionary'), project, { recursive: true });
  await runTests({
    vscodeExecutablePath:
      (await desktopCode()) ?? path.join(ROOT, 'scripts/workbench/launcher.mjs'),
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: path.join(ROOT, 'test/e2e/suite/index.cjs'),
    launchArgs: [project, `--user-data-dir=${path.join(scratch, 'profile')}`],
  });
}

/** Nothing where it could not run, cannot be downloaded, or ORM_LENS_E2E=workbench says so. */
async function desktopCode() {
  const { DISPLAY, WAYLAND_DISPLAY, ORM_LENS_E2E } = process.env;
  const hasDisplay = process.platform !== 'linux' || DISPLAY || WAYLAND_DISPLAY;
  if (ORM_LENS_E2E === 'workbench' || !hasDisplay) return undefined;
  try {
    return await downloadAndUnzipVSCode({ timeout: DOWNLOAD_IDLE_TIMEOUT_MS });
  } catch (error) {
    console.log(`Using the workbench, since VS Code could not be downloaded: ${error.message}`);
    return undefined;
  }
}

function runUiTests() {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config=test/e2e/vitest.config.mts'];
  execFileSync(process.execPath, vitest, { cwd: ROOT, stdio: 'inherit' });
}
