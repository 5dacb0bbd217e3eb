import { expect, test } from 'vitest';
import { folderWith, runCli } from '../cli/run-cli';
import { FIRST_VERSION } from './snapshots';

function explain(...flags: string[]) {
  const cwd = folderWith({
    'db/production.json': JSON.stringify(FIRST_VERSION),
    'orm-lens.json': '{ "snapshot": "db/production.json", "rows": { "visit": 5000, "other": 1 } }',
  });
  return runCli(['explain', '--sql', 'TABLE visit', ...flags], { cwd });
}

test("the project's settings give the snapshot and the sizes", async () => {
  const { source } = JSON.parse((await explain('--format', 'json')).stdout);
  expect(source).toMatchObject({ kind: 'snapshot', sizes: [{ table: 'visit', rows: 5000 }] });
});

test.each([
  [['--rows', 'vist=5M'], '--rows names vist'],
  [['--rows', 'visit=many'], 'TABLE=COUNT'],
  [['--snapshot', 'orm-lens.json'], 'orm-lens.json is damaged'],
])('%j is refused', async (flags, cause) => {
  expect(await explain(...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
