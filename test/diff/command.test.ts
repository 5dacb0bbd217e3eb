import fs from 'node:fs';
import { expect, test } from 'vitest';
import { compareCode } from '../../server/diff/compare-code';
import { findBase } from '../../server/diff/find-base';
import { folderWith, runCli, runJson } from '../cli/run-cli';
import { repository, SERVICE } from './repository';

function stateOf(root) {
  return fs
    .readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => `${parentPath}/${name}`)
    .map((file) => [file, fs.statSync(file).mtimeMs, fs.readFileSync(file, 'latin1')]);
}

test('a regression gives exit code 1 and the released JSON, and no file or git state changes', async () => {
  const repo = repository();
  repo.write('src/draft.ts', '// Not done.');
  repo.git('stash', '--include-untracked');
  repo.edit('src/entities.ts', '@Index() @Column() reference', '@Column() reference');
  const before = stateOf(repo.root);
  const { json, status } = await runJson(['diff', 'main'], { cwd: repo.root });
  expect(stateOf(repo.root)).toEqual(before);
  expect(status).toBe(1);
  const side = {
    statements: [{ sql: expect.stringMatching(/^SELECT/) }],
    cost: expect.any(Number),
  };
  expect(json).toMatchObject({
    schema: [
      { change: 'removed', table: 'purchase', message: expect.stringContaining('(reference)') },
    ],
    queries: [
      {
        change: 'changed',
        title: 'Shop.byReference: findBy',
        file: `${repo.root}/src/shop.ts`,
        line: 6,
        before: side,
        after: side,
        regressed: true,
      },
    ],
    findings: [],
    problems: [],
  });
});

test('a new finding fails as --fail-on says', async () => {
  const repo = repository();
  repo.edit('src/entities.ts', '@Index() @ManyToOne', '@ManyToOne');
  const rule = ['--rule', 'unindexed-foreign-key=warning'];
  const failed = await runCli(['diff', 'HEAD', ...rule], { cwd: repo.root });
  expect(failed).toMatchObject({ status: 1, stdout: expect.stringContaining('1 new finding.') });
  const passed = await runCli(['diff', 'HEAD', repo.root, ...rule, '--fail-on', 'error']);
  expect(passed.status).toBe(0);
});

test('without git, the message has the remedy', async () => {
  const { root } = repository();
  expect(await runCli(['diff', 'main'], { cwd: root, env: { PATH: '' } })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Install git'),
  });
});

test('a base that cannot be found is named, with the remedy', () => {
  const repo = repository();
  expect(() => findBase('mian', repo.root)).toThrow(/no commit for "mian".*git fetch/);
  expect(() => findBase('--output=x', repo.root)).toThrow('no commit for');
  expect(() => findBase('main', folderWith({}))).toThrow(/not a git repository.*git checkout/);

  repo.write('a.ts', '');
  repo.commit();
  const clone = folderWith({});
  repo.git('clone', '--depth=1', `file://${encodeURI(repo.root)}`, clone);
  expect(() => findBase('HEAD~1', clone)).toThrow(/shallow.*fetch-depth/);
});

test('three dots name the commit at which the branch began', () => {
  const repo = repository();
  repo.write('later.ts', '');
  repo.commit();
  repo.git('checkout', '-b', 'topic', repo.base);
  repo.write('own.ts', '');
  repo.commit();
  expect(['main...', 'main...HEAD', '...'].map((base) => findBase(base, repo.root))).toEqual(
    Array(3).fill(repo.base),
  );
});

test("a checkout's line ends are no change, and the repository's filters do not run", async () => {
  const repo = repository();
  repo.write('.gitattributes', '*.ts filter=trap');
  repo.git('config', 'filter.trap.clean', 'touch ran; cat');
  repo.write('src/shop.ts', SERVICE.replaceAll('\n', '\r\n'));
  const progress = [];
  const options = { roots: [repo.root], trusted: false };
  await compareCode(repo.base, options, { onProgress: (message) => progress.push(message) });
  expect(progress).toEqual([]);
  expect(fs.existsSync(`${repo.root}/ran`)).toBe(false);
});
