// npm runs this before it packs the project, and when it installs it from a git URL.
import fs from 'node:fs';
import path from 'node:path';
import { installPackages } from './support/install-packages.mjs';
import { ROOT, runNode } from './support/run.mjs';

installPackages();
runNode('scripts/build.mjs');
unlinkTemporaryClone();

/**
 * `npm install --global GIT_URL` hands its flag down to the install in its temporary clone, which
 * so links the clone into the global folder. The package would be unpacked through that link, and
 * deleted with the clone.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, npm_package_name: name } = process.env;
  if (!prefix || !name || !path.basename(ROOT).startsWith('git-clone')) return;
  const link = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (!fs.existsSync(link) || fs.realpathSync(link) !== fs.realpathSync(ROOT)) return;
  fs.unlinkSync(link);
  fs.mkdirSync(link);
}
