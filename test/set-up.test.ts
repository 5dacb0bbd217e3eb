import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith } from './cli/run-cli';

/** `npm test -- e2e` on a machine whose PATH holds only these files, none of which can be run. */
function runWithOnly(files: Record<string, string>) {
  const env = { PATH: folderWith(files) };
  return spawnSync(process.execPath, ['scripts/test.mjs', 'e2e'], { env, encoding: 'utf8' });
}

test('where apt-get fails, npm test gives the command before any step', () => {
  expect(runWithOnly({ 'apt-get': '', make: '' })).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(
      /sudo apt-get install .*chromium fonts-dejavu-core g\+\+ python3\n/,
    ),
  });
});

test('without apt-get, it says what to install', () => {
  expect(runWithOnly({})).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('Chromium or Chrome, on the PATH or in CHROMIUM_PATH'),
  });
});
