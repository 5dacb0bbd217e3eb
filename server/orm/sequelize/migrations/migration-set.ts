import type { MigrationSet } from '../../../migrations/migration';
import { groupBy } from '../../../model/group-by';
import { folderOf, isInside } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';
import { SEQUELIZE_PROFILE } from '../profile';
import type { SequelizeContext } from '../queries/session';

const PLACED_AS_MIGRATION = /migrat[^/]*\/(?:[^/]+\/)*[^/]+$/i;
const NO_MIGRATION = /\/(?:index\.\w+|seed[^/]*\/.*|templates?\/.*)$/i;
const HAS_UP = /\bup\b\s*[:=(,}]/;
const USES_SEQUELIZE = /[qQ]ueryInterface|[sS]equelize/;

/** The migrations under `root`, for sequelize-cli or Umzug. Both run a folder's files in the order of their names. */
export function migrationSet(context: SequelizeContext, root: string): MigrationSet {
  const { workspace, models } = context;
  const files = migrationFiles(workspace, root);
  const { quoteIdentifiers, schema } = models.main.real.options;
  return {
    files,
    key: JSON.stringify([models.copy.info, quoteIdentifiers, schema]),
    folder: files[0] && folderOf(files[0]),
    schema,
    synchronizes: models.connections.some(({ synchronizes }) => synchronizes),
    ownTables: SEQUELIZE_PROFILE.ownTables,
    // sequelize-cli opens no transaction, and reads only JavaScript unless it is set up for more.
    habits: () => ({ files, transaction: 'none', isJavaScript: true }),
    load: async () => (await import('./load-migrations')).loadMigrations(files, context),
  };
}

/** Those of the largest folder of files that have an `up`, of which one at least uses the library. */
function migrationFiles(
  { listing, store, memos, packages }: Workspace,
  root: string,
): readonly string[] {
  const placed = memos.get(`placed as Sequelize migrations ${root}`, () =>
    listing.files().filter((file) => {
      const path = file.slice(root.length);
      const isOwn =
        isInside(root, file) && packages.owning(file) === packages.owning(`${root}/index.ts`);
      return (
        isOwn && PLACED_AS_MIGRATION.test(path) && !NO_MIGRATION.test(path) && !listing.isTest(file)
      );
    }),
  );
  const matches = (file: string, pattern: RegExp): boolean =>
    memos.get(`${pattern} ${file}`, () => (memos.read(file), pattern.test(store.text(file) ?? '')));
  // A folder inside that of the migrations is an archive, or has their helpers.
  const isNamed = ([file = '']: readonly string[]): number =>
    Number(/migrat[^/]*$/i.test(folderOf(file)));
  const [largest = []] = [
    ...groupBy(
      placed.filter((file) => matches(file, HAS_UP)),
      folderOf,
    ).values(),
  ]
    .filter((files) => files.some((file) => matches(file, USES_SEQUELIZE)))
    .sort((left, right) => isNamed(right) - isNamed(left) || right.length - left.length);
  return largest.toSorted((left, right) => left.localeCompare(right, 'en'));
}
