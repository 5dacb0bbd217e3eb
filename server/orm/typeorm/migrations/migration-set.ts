import type { IndexerContext } from '../../../adapter/indexer';
import type { MigrationHabits } from '../../../edits/library-edits';
import type { MigrationSet } from '../../../migrations/migration';
import { folderOf } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';
import { fingerprintOf, type Application } from '../applications';
import type { DataSource } from '../data-source-options';
import type { Typeorm } from '../library';
import { TYPEORM_PROFILE } from '../profile';
import { findMigrations, type FoundMigrations } from './find-migrations';
import { actualMode, wayOutOfTransaction } from './transactions';

const NAMED_TIMESTAMP = /(?<=\bclass\s+\w*|\bname\s*=\s*['"`][^'"`\n]*)\d{13}\b/;
const OWN_TRANSACTION = /^[ \t]*(?:public |readonly |this\.)*transaction\b[^=\n(]*=\s*false\b/m;

/** Migrations for another database are not replayed, since their SQL is not Postgres's. */
export function migrationSetOf(
  { workspace, settings }: IndexerContext,
  application: Application,
  dataSources: readonly DataSource[],
  typeorm: Typeorm,
): MigrationSet {
  const { naming, dialect } = application;
  const found = findMigrations(workspace, application, dataSources);
  const stamps = new Map(found.files.map((file) => [file, timestampOf(file, workspace)]));
  const files = found.files.toSorted(
    (left, right) => (stamps.get(left) ?? 0) - (stamps.get(right) ?? 0),
  );
  const newest = files.at(-1);
  return {
    files: dialect === 'postgres' ? found.files : [],
    key: JSON.stringify([typeorm.info, fingerprintOf(naming), found.mode]),
    folder: newest ? folderOf(newest) : found.configured?.folder,
    schema: naming.schema,
    synchronizes: found.synchronizes,
    ownTables: TYPEORM_PROFILE.ownTables,
    habits: () => ({
      files,
      latest: stamps.get(newest ?? ''),
      isJavaScript: found.configured?.isJavaScript,
      listedIn: found.listedIn,
      transaction: transactionOf(found, workspace, typeorm),
    }),
    async load() {
      const { loadMigrations } = await import('./load-migrations');
      return loadMigrations(found, { workspace, env: settings.env ?? {}, typeorm, naming });
    },
  };
}

function timestampOf(file: string, { memos, store }: Workspace): number {
  return memos.get(`timestamp ${file}`, () => {
    memos.read(file);
    return Number(NAMED_TIMESTAMP.exec(store.text(file) ?? '')?.[0] ?? 0);
  });
}

function transactionOf(
  { files, mode }: FoundMigrations,
  { store }: Workspace,
  typeorm: Typeorm,
): MigrationHabits['transaction'] {
  const actual = actualMode(
    mode,
    files.some((file) => OWN_TRANSACTION.test(store.text(file) ?? '')),
  );
  const remedy = wayOutOfTransaction(actual, undefined, typeorm);
  if (!remedy) return 'none';
  return wayOutOfTransaction(actual, false, typeorm) ? { remedy } : 'optional';
}
