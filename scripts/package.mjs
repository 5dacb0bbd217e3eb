// Builds, and writes the .vsix into the project's root. Usage: package.mjs [--no-build] [--out FILE]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { createVSIX } from '@vscode/vsce';
import { extensionPage } from './support/extension-page.mjs';
import { vsixPath } from './support/vsix-path.mjs';

const LIMIT_MB = 25;
const SHIPPED = /^(dist|media|docs|CHANGELOG\.md|LICENSE)$/;
/** The source maps that `npm run watch` leaves. The command line stays, since it serves agent mode. */
const LEFT_OUT = /\.map$/;

const { values } = parseArgs({
  options: { 'no-build': { type: 'boolean' }, out: { type: 'string' } },
});
if (!values['no-build'])
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });

// The one package.json also describes the npm package, whose `files` vsce would follow. So the
// extension is packed from a copy.
const { scripts, bin, files, devDependencies, ...manifest } = JSON.parse(
  fs.readFileSync('package.json', 'utf8'),
);
const packagePath = path.resolve(values.out ?? vsixPath());
const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-vsix-'));
try {
  fs.writeFileSync(path.join(stage, 'package.json'), JSON.stringify(manifest, null, 2));
  fs.writeFileSync(path.join(stage, '.vscodeignore'), '');
  for (const name of fs.readdirSync('.').filter((name) => SHIPPED.test(name))) {
    const filter = (file) => !LEFT_OUT.test(path.relative('.', file));
    fs.cpSync(name, path.join(stage, name), { recursive: true, filter });
  }
  const page = extensionPage(fs.readFileSync('README.md', 'utf8'), manifest);
  fs.writeFileSync(path.join(stage, 'README.md'), page);
  await createVSIX({
    cwd: stage,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: 'repository' in manifest,
  });
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}

const megabytes = fs.statSync(packagePath).size / 1e6;
if (megabytes > LIMIT_MB) {
  throw new Error(`${packagePath} has ${megabytes.toFixed(1)} MB, and the limit is ${LIMIT_MB}.`);
}
