import type { Adapter } from '../../adapter/adapter';
import { nPlusOne } from '../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../checks/rules/unindexed-foreign-key';
import { KnexIndexer } from './indexer';
import { knexMigration } from './migrations/write-migration';

export const KNEX_ADAPTER: Adapter = {
  createIndexer: (context) => new KnexIndexer(context),
  checks: {
    rules: [unindexedForeignKey, nPlusOne],
    idiom: {
      anyOf: 'whereIn()',
      writes: ({ member }) => /^(?:insert|upsert|update|del|..crement)/.test(member),
    },
  },
  edits: { writeMigration: knexMigration },
};
