import type { IndexerContext } from '../../../adapter/indexer';
import type { MigrationSet } from '../../../migrations/migration';
import { folderOf } from '../../../workspace/paths';
import { fingerprintOf, type Application } from '../applications';
import type { DataSource } from '../data-source-options';
import type { Typeorm } from '../library';
import { TYPEORM_PROFILE } from '../profile';
import { findMigrations } from './find-migrations';

/** Migrations for another database are not replayed, since their SQL is not Postgres's. */
export function migrationSetOf(
  { workspace, settings }: IndexerContext,
  application: Application,
  dataSources: readonly DataSource[],
  typeorm: Typeorm,
): MigrationSet {
  const { naming, dialect } = application;
  const found = findMigrations(workspace, application, dataSources);
  const newest = found.files.toSorted((left, right) => stampOf(left) - stampOf(right)).at(-1);
  return {
    files: dialect === 'postgres' ? found.files : [],
    key: JSON.stringify([typeorm.info, fingerprintOf(naming), found.mode]),
    folder: newest && folderOf(newest),
    schema: naming.schema,
    synchronizes: found.synchronizes,
    ownTables: TYPEORM_PROFILE.ownTables,
    async load() {
      const { loadMigrations } = await import('./load-migrations');
      return loadMigrations(found, { workspace, env: settings.env ?? {}, typeorm, naming });
    },
  };
}

function stampOf(file: string): number {
  return Number(/\d{13}(?=[^/]*$)/.exec(file)?.[0] ?? 0);
}
