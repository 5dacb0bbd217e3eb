import fs from 'node:fs';
import path from 'node:path';
import { ROOT, runNpm } from './run.mjs';

/** Installs what package-lock.json lists, unless all of it is there. */
export function installPackages() {
  const { packages } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8'));
  const isComplete = Object.entries(packages).every(
    ([folder, { version, optional, peer }]) =>
      !folder || optional || peer || installedVersion(folder) === version,
  );
  if (isComplete) return;

  console.error('Installing packages');
  // No package needs its install script. The other flags undo what an outer npm may hand down,
  // as `npm install --global GIT_URL` and `npm pack --dry-run` do.
  const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--dry-run=false'];
  runNpm(['ci', ...flags, '--no-audit', '--no-fund'], { stdio: ['ignore', 2, 2] });
}

function installedVersion(folder) {
  const manifest = path.join(ROOT, folder, 'package.json');
  return fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version;
}
