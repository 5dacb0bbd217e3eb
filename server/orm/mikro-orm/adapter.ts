import type { Adapter } from '../../adapter/adapter';
import { nPlusOne } from '../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../checks/rules/unindexed-foreign-key';
import { mikroOrmMigration } from './edits/migration';
import { MikroOrmIndexer } from './indexer';
import { CORE, isMikroOrm } from './packages';
import { PGVECTOR } from './pgvector';

export const MIKRO_ORM_ADAPTER: Adapter = {
  createIndexer: (context) => new MikroOrmIndexer(context),
  presets: [PGVECTOR],
  originalOf: (_workspace, target) => (isMikroOrm(target) ? CORE : undefined),
  checks: {
    rules: [unindexedForeignKey, nPlusOne],
    idiom: { anyOf: '$in', writes: ({ member }) => /^(?:flush|insert|upsert|native)/.test(member) },
  },
  edits: {
    usualMigrationName: 'Migration20000101000000_add_index.ts',
    writeMigration: mikroOrmMigration,
  },
};
