import type { MigrationSet } from '../../../migrations/migration';
import { sqlFileMigration } from '../../../migrations/reading/sql-file';
import type { Workspace } from '../../../workspace/workspace';
import type { Application } from '../applications';
import { DRIZZLE_PROFILE } from '../profile';
import { journalIn, tagsIn } from './journal';

/** Where projects without a configuration in view keep them, below their package. */
const USUAL_FOLDERS = ['drizzle', 'migrations', 'drizzle/migrations', 'src/db/migrations'];
const REMEDY = "run it by hand, since Drizzle's migrator puts every migration in a transaction";

/** The SQL files of drizzle-kit's folder: those of its journal, in that order. */
export function migrationSetOf(
  workspace: Workspace,
  { root, configuration }: Application,
): MigrationSet {
  const { store } = workspace;
  const folder =
    configuration?.out ??
    USUAL_FOLDERS.map((each) => `${root}/${each}`).find((each) => store.isFile(journalIn(each)));
  const files = folder ? filesIn(workspace, folder) : [];
  return {
    files,
    key: 'drizzle',
    folder: folder ?? `${root}/drizzle`,
    ownTables: DRIZZLE_PROFILE.ownTables,
    habits: () => ({ files, transaction: { remedy: REMEDY } }),
    load: () => Promise.all(files.map((file) => sqlFileMigration(workspace, file, REMEDY))),
  };
}

/** Without a journal, another tool runs them, by their names. */
function filesIn({ store }: Workspace, folder: string): string[] {
  const tags = tagsIn(store.json(journalIn(folder)));
  const names =
    tags?.map((tag) => `${tag}.sql`) ??
    store.layout
      .entriesOf(folder)
      .map(({ name }) => name)
      .sort();
  return names
    .filter((name) => name.endsWith('.sql') && !name.includes('/'))
    .map((name) => `${folder}/${name}`)
    .filter((file) => store.isFile(file));
}
