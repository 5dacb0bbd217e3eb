/* Reads a repository's history. Only plumbing is used, which runs no hook, filter or pager. */
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { realPathOf, statOf } from './disk';
import { foldersUpFrom, isInside, resolvePath } from './paths';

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

  isShallow(): boolean {
    return this.run('rev-parse', '--is-shallow-repository').trim() === 'true';
  }

  /** The last commit that HEAD shares with another. */
  forkPoint(commit: string): string {
    return this.run('merge-base', commit, 'HEAD').trim();
  }

  /** The id of each plain file that a commit has in the whole repository, by absolute path. */
  blobsAt(commit: string): Map<string, string> {
    const top = this.top();
    const lines = this.run('ls-tree', '-r', '-z', '--full-tree', commit).split('\0');
    return new Map(
      lines.flatMap((line) => {
        const [, id, file] = /^100\d+ blob (\w+)\t(.+)$/s.exec(line) ?? [];
        return id && file ? [[resolvePath(top, file), id]] : [];
      }),
    );
  }

  /** The files that git follows or would add, and those that a sparse checkout leaves out. */
  workingFiles(): { present: string[]; notCheckedOut: Set<string> } {
    const top = this.top();
    const flags = ['-z', '-t', '--cached', '--others', '--exclude-standard', '--full-name'];
    const lines = this.run('ls-files', ...flags, ':/').split('\0');
    const tagged = (tags: RegExp): string[] =>
      lines.filter((line) => tags.test(line)).map((line) => resolvePath(top, line.slice(2)));
    return { present: tagged(/^[^S]/), notCheckedOut: new Set(tagged(/^S/)) };
  }

  readBlobs(ids: readonly string[]): Buffer[] {
    if (!ids.length) return [];
    const output = this.spawn(['cat-file', '--batch'], `${ids.join('\n')}\n`);
    let at = 0;
    return ids.map((id) => {
      const start = output.indexOf('\n', at) + 1;
      const size = Number(output.toString('latin1', at, start).split(' ')[2]);
      if (Number.isNaN(size)) throw new Error(`the object ${id} is missing`);
      at = start + size + 1;
      return output.subarray(start, start + size);
    });
  }

  /** Spelled as the folder is where that leads there, since git would resolve its links. */
  private top(): string {
    const real = resolvePath(this.run('rev-parse', '--show-toplevel').replace(/\r?\n$/, ''));
    return foldersUpFrom(this.folder).find((folder) => realPathOf(folder) === real) ?? real;
  }

  private run(...args: string[]): string {
    return this.spawn(args).toString('utf8');
  }

  private spawn(args: readonly string[], input?: string): Buffer {
    // In a hook, these point at the repository from its top, and not from the folder.
    const { GIT_DIR, GIT_WORK_TREE, GIT_INDEX_FILE, ...env } = process.env;
    const { status, stdout, stderr, error } = spawnSync(
      this.program(),
      ['-C', this.folder, ...RUN_NOTHING.flags, ...args],
      {
        env: { ...env, ...RUN_NOTHING.env },
        input,
        timeout: 60_000,
        maxBuffer: 1 << 28,
        windowsHide: true,
      },
    );
    if (status === 0) return stdout;
    throw (
      error ??
      new Error(
        stderr
          .toString('utf8')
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
