import { execFileSync } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** Gives the workbench's folder. The first call installs it: about two minutes and 820 MB. */
export function installWorkbench() {
  const cache = process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache');
  const folder = path.resolve(
    process.env.VSCODE_WORKBENCH_DIR ?? path.join(cache, 'orm-lens', 'workbench'),
  );
  const script = fileURLToPath(new URL('install.sh', import.meta.url));
  execFileSync('bash', [script, folder], { stdio: 'inherit' });
  return folder;
}
