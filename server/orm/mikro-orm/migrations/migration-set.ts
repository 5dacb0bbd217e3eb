import type { MigrationSet } from '../../../migrations/migration';
import { folderOf, nearest, resolvePath } from '../../../workspace/paths';
import { MIKRO_ORM_PROFILE } from '../profile';
import type { MikroOrmContext } from '../queries/mikro-orm-session';

const EXTENDS_MIGRATION = /\bextends\s+[\w.]*Migration\w*\b/;
const STAMP = /(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)/;

const WAY_OUT =
  'set `allOrNothing: false` in the `migrations` options, and return false from isTransactional()';

/** `roots` are those of all applications, of which a migration belongs to the nearest. */
export function migrationSetOf(context: MikroOrmContext, roots: readonly string[]): MigrationSet {
  const { workspace, application, built } = context;
  const { listing, store, packages } = workspace;
  const [configuration] = application.configurations;
  const options = configuration?.migrations ?? { isTransactional: true, isAllOrNothing: true };
  const { isTransactional, isAllOrNothing } = options;
  const files = workspace
    .filesMatching(EXTENDS_MIGRATION)
    .filter(
      (file) =>
        !listing.isTest(file) && /@mikro-orm\/migrations|\.addSql\(/.test(store.text(file) ?? ''),
    )
    .filter((file) => nearest(roots, file, (root) => `${root}/index.ts`) === application.root)
    .sort((left, right) => nameOf(left).localeCompare(nameOf(right)));
  const newest = files.at(-1);
  const home = packages.owning(configuration?.file ?? application.file)?.folder ?? application.root;
  const configured =
    options.path &&
    resolvePath(home, options.path.replace(/^(?:\.\/)?(?:dist|build)\/(?:src\/)?/, 'src/'));
  const { schema } = built.settings.options;
  return {
    // The SQL of another database is not replayed.
    files: application.dialect === 'postgres' ? files : [],
    key: JSON.stringify([built.mikroOrm.info, options]),
    folder: newest ? folderOf(newest) : configured,
    schema: typeof schema === 'string' ? schema : undefined,
    ownTables: MIKRO_ORM_PROFILE.ownTables,
    habits: () => ({
      files,
      latest: newest === undefined ? undefined : endOfSecond(nameOf(newest)),
      // While one transaction is around them all, one that leaves it does not see the tables of those before.
      transaction: !isTransactional ? 'none' : isAllOrNothing ? { remedy: WAY_OUT } : 'optional',
    }),
    load: async () => (await import('./load-migrations')).loadMigrations(files, options, context),
  };
}

function nameOf(file: string): string {
  return file.replace(/.*\//, '');
}

/** The last millisecond of the time in a name. */
function endOfSecond(name: string): number | undefined {
  const [stamp] = STAMP.exec(name) ?? [];
  return Date.parse(stamp?.replace(STAMP, '$1-$2-$3T$4:$5:$6.999Z') ?? '') || undefined;
}
