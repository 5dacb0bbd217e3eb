import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../support/cache-folder.mjs';
import { installSystemPackages } from '../support/system-packages.mjs';

export const WORKBENCH_NEEDS = ['chromium', 'g++', 'make', 'python3'];

/** Gives the workbench's folder. The first call installs it: about two minutes and 820 MB. */
export function installWorkbench() {
  installSystemPackages(WORKBENCH_NEEDS);
  const folder = path.resolve(process.env.VSCODE_WORKBENCH_DIR ?? cacheFolder('workbench'));
  const script = fileURLToPath(new URL('install.sh', import.meta.url));
  execFileSync('bash', [script, folder], { stdio: 'inherit' });
  return folder;
}
