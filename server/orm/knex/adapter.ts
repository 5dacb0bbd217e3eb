import type { Adapter } from '../../adapter/adapter';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../checks/rules/migration-hazards';
import { nPlusOne } from '../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../checks/rules/unindexed-foreign-key';
import { KnexIndexer } from './indexer';
import { knexMigration } from './migrations/write-migration';

export const KNEX_ADAPTER: Adapter = {
  createIndexer: (context) => new KnexIndexer(context),
  checks: {
    rules: [
      unindexedForeignKey,
      nPlusOne,
      migrationLosesData,
      migrationBlocksWrites,
      migrationFailsOnRows,
    ],
    idiom: {
      anyOf: 'whereIn()',
      writes: ({ member }) => /^(?:insert|upsert|update|del|..crement)/.test(member),
    },
  },
  edits: { usualMigrationName: '20000101000000_add_index.js', writeMigration: knexMigration },
};
