import { groupBy } from '../model/group-by';
import { Git } from '../workspace/git';
import { folderOf } from '../workspace/paths';
import type { MigrationPlace } from './migration';

/** Those that git does not have at `since`, or else on the default branch. Where git cannot tell, the last. */
export function findNewMigrations(
  migrations: readonly MigrationPlace[],
  roots: readonly string[],
  since: string | undefined,
): MigrationPlace[] {
  try {
    return [...groupBy(migrations, ({ file }) => folderOf(file))].flatMap(([folder, inFolder]) => {
      const git = new Git(folder, roots);
      const commit = git.commitOf(since ?? git.defaultBranch());
      const here = git.filesAt(commit, 'folder');
      // A folder that has moved, or a file that has become TypeScript, holds no new migration.
      const known = new Set((here.length ? here : git.filesAt(commit, 'repository')).map(stemOf));
      return inFolder.filter(({ file }) => !known.has(stemOf(file)));
    });
  } catch {
    return migrations.slice(-1);
  }
}

function stemOf(file: string): string {
  return file.replace(/^.*\/|\.[cm]?[jt]s$/g, '');
}
