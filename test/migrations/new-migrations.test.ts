import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { migration, project, sending } from './project';

/** The first two migrations are on `main`, which has the first as the tag `v1`. Two more are on a branch. */
function repository() {
  const indexing = (number: number) =>
    migration(number, sending(`CREATE INDEX i${number} ON t (a)`));
  const { root, write } = project(
    migration(1, sending('CREATE TABLE t (a int)')) + [2, 3, 4].map(indexing).join(''),
  );
  const git = (...args: string[]) =>
    execFileSync(
      'git',
      [
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@example.com',
        '-c',
        'commit.gpgsign=false',
        ...args,
      ],
      { cwd: root, encoding: 'utf8', stdio: 'pipe' },
    ).trim();
  const commit = (number: number) => (
    git('add', `migrations/${number}.ts`),
    git('commit', '-m', String(number))
  );
  git('init', '--initial-branch=main');
  commit(1);
  git('tag', 'v1');
  commit(2);
  git('switch', '-c', 'feature');
  commit(3);
  const judged = async (since?: string) =>
    (await createAnalysis({ roots: [root], trusted: false, since }).findings()).map(({ span }) =>
      path.basename(span.file, '.ts'),
    );
  return { root, git, write, judged };
}

test('new is what the default branch or the revision lacks, else the newest', async () => {
  const { root, git, judged } = repository();
  expect(await judged()).toEqual(['3', '4']);
  expect(await judged('v1')).toEqual(['2', '3', '4']);
  git('update-ref', 'refs/remotes/origin/release', 'feature');
  git('symbolic-ref', 'refs/remotes/origin/HEAD', 'refs/remotes/origin/release');
  expect(await judged()).toEqual(['4']);

  fs.renameSync(`${root}/migrations`, `${root}/moved`);
  expect(await judged('main')).toEqual(['3', '4']);
  fs.rmSync(`${root}/.git`, { recursive: true });
  expect(await judged()).toEqual(['4']);
});

test("nothing runs that the repository's configuration or its PATH names", async () => {
  const { root, git, write, judged } = repository();
  const program = write('bin/git', `#!/bin/sh\ntouch '${root}/ran'\n`);
  fs.chmodSync(program, 0o755);
  // A partial clone fetches the tree that it lacks.
  const tree = git('rev-parse', 'v1:migrations');
  fs.rmSync(`${root}/.git/objects/${tree.slice(0, 2)}/${tree.slice(2)}`);
  const settings = {
    'core.fsmonitor': program,
    'core.pager': program,
    'remote.origin.url': root,
    'remote.origin.uploadpack': program,
    'remote.origin.promisor': 'true',
    'protocol.file.allow': 'always',
  };
  for (const setting of Object.entries(settings)) git('config', ...setting);
  vi.stubEnv('PATH', `${root}/bin${path.delimiter}${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());

  expect(await judged()).toEqual(['3', '4']);
  for (const since of ['v1', ':package.json']) expect(await judged(since)).toEqual(['4']);
  expect(fs.existsSync(`${root}/ran`)).toBe(false);
});
