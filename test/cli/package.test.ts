import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { EXAMPLE, examplePosition, folderWith, REPOSITORY, runJson } from './run-cli';

test('the npm package works outside the checkout, and has its notices', async () => {
  // Packed from a copy without scripts, since `prepare` would rebuild dist/ under the other tests.
  const stage = folderWith({ 'package.json': JSON.stringify({ ...manifest, scripts: {} }) });
  for (const name of ['dist', 'LICENSE']) {
    fs.cpSync(path.join(REPOSITORY, name), path.join(stage, name), { recursive: true });
  }
  const project = folderWith({ 'package.json': '{ "name": "dictionary" }' });
  fs.cpSync(path.join(EXAMPLE, 'src'), path.join(project, 'src'), { recursive: true });
  const npm = (command: string, cwd: string) =>
    execSync(`npm --silent ${command}`, { cwd, encoding: 'utf8' }).trim();
  fs.renameSync(path.join(stage, npm('pack', stage)), path.join(project, 'packed.tgz'));
  npm('install --offline --no-audit ./packed.tgz', project);

  expect(npm('exec --offline -- orm-lens --version', project)).toBe(manifest.version);
  const installed = path.join(project, 'node_modules/orm-lens');
  const { json, status } = await runJson(['explain', examplePosition('.getManyAndCount')], {
    cwd: project,
    cli: path.join(installed, manifest.bin['orm-lens']),
  });
  expect([status, json.source.kind, json.statements.length]).toEqual([0, 'sandbox', 3]);

  const notices = fs.readFileSync(path.join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['typeorm', 'pg', '@ts-morph/common', 'libpg-query', '@electric-sql/pglite']) {
    expect(notices).toMatch(new RegExp(`^${name} \\d.*\\nLicence: `, 'm'));
  }
});
