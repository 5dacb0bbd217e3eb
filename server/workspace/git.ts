/* Reads a repository's history. Only plumbing is used, which runs no hook, filter or pager. */
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { statOf } from './disk';
import { isInside, resolvePath } from './paths';

const DEFAULT_BRANCHES = [
  'refs/remotes/origin/HEAD',
  ...['refs/remotes/origin', 'refs/heads'].flatMap((prefix) =>
    ['main', 'master', 'trunk'].map((name) => `${prefix}/${name}`),
  ),
];

/** A repository's configuration can name programs to watch its files, and to fetch what a partial clone lacks. */
const RUN_NOTHING = {
  flags: ['--no-pager', '-c', 'core.fsmonitor=false'],
  env: { GIT_ALLOW_PROTOCOL: '', GIT_NO_LAZY_FETCH: '1', GIT_OPTIONAL_LOCKS: '0' },
};

/** The repository that holds a folder. Each method throws git's reason where it has no answer. */
export class Git {
  /** No program inside `roots` is taken for git. */
  constructor(
    private readonly folder: string,
    private readonly roots: readonly string[],
  ) {}

  commitOf(revision: string): string {
    if (revision.startsWith('-')) throw new Error('a revision does not start with a dash');
    return this.run('rev-parse', '--verify', `${revision}^{commit}`).trim();
  }

  defaultBranch(): string {
    const existing = this.run('for-each-ref', '--format=%(refname)', ...DEFAULT_BRANCHES).split(
      '\n',
    );
    const branch = DEFAULT_BRANCHES.find((name) => existing.includes(name));
    if (!branch) throw new Error('the repository has no default branch');
    return branch;
  }

  /** The paths that a commit has below the folder, or in the whole repository. */
  filesAt(commit: string, scope: 'folder' | 'repository'): string[] {
    const flags = scope === 'repository' ? ['--full-tree'] : [];
    return this.run('ls-tree', '-r', '-z', '--name-only', ...flags, commit)
      .split('\0')
      .filter(Boolean);
  }

  private run(...args: string[]): string {
    // In a hook, these point at the repository from its top, and not from the folder.
    const { GIT_DIR, GIT_WORK_TREE, GIT_INDEX_FILE, ...env } = process.env;
    const { status, stdout, stderr, error } = spawnSync(
      this.program(),
      ['-C', this.folder, ...RUN_NOTHING.flags, ...args],
      {
        env: { ...env, ...RUN_NOTHING.env },
        encoding: 'utf8',
        timeout: 10_000,
        maxBuffer: 1 << 28,
        windowsHide: true,
      },
    );
    if (status === 0) return stdout;
    throw (
      error ??
      new Error(
        stderr
          .split('\n')[0]
          ?.replace(/^fatal: /, '')
          .replace(/\.$/, ''),
      )
    );
  }

  /** Windows looks in the current folder first, and npm puts the project's own programs on the PATH. */
  private program(): string {
    const name = process.platform === 'win32' ? 'git.exe' : 'git';
    const found = (process.env.PATH ?? '')
      .split(path.delimiter)
      .filter((folder) => path.isAbsolute(folder) && !folder.includes('node_modules'))
      .map((folder) => resolvePath(folder, name))
      .find((file) => !this.roots.some((root) => isInside(root, file)) && statOf(file)?.isFile());
    if (!found) throw new Error('git is not installed');
    return found;
  }
}
