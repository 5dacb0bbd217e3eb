import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder } from './cache-folder.mjs';
import { runNpm } from './run.mjs';

/**
 * The folder of one platform's binary package, which the first call downloads. The lockfile cannot
 * hold these: npm would want every platform's, and refuses those of another.
 */
export function cachedPackage(specifier) {
  const folder = cacheFolder(specifier.replace('/', '+'));
  const unpacked = path.join(folder, 'package');
  if (fs.existsSync(unpacked)) return unpacked;

  console.error(`Installing ${specifier} into ${folder}`);
  fs.mkdirSync(folder, { recursive: true });
  const staging = fs.mkdtempSync(path.join(folder, 'partial-'));
  try {
    runNpm(['pack', '--loglevel=error', specifier], {
      cwd: staging,
      stdio: ['ignore', 'ignore', 2],
    });
    const [tarball] = fs.readdirSync(staging);
    execFileSync('tar', ['-xzf', tarball, '--no-same-owner'], { cwd: staging });
    // Another process may have been quicker.
    if (!fs.existsSync(unpacked)) fs.renameSync(path.join(staging, 'package'), unpacked);
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
  return unpacked;
}
