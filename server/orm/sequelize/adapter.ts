import type { Adapter } from '../../adapter/adapter';
import { declareIndex } from './edits/model-index';
import { SequelizeIndexer } from './indexer';
import { sequelizeMigration } from './migrations/write-migration';
import { SEQUELIZE_STRINGS } from './option-names';
import { SEQUELIZE_CHECKS } from './rules/rules';

export const SEQUELIZE_ADAPTER: Adapter = {
  createIndexer: (context) => new SequelizeIndexer(context),
  checks: SEQUELIZE_CHECKS,
  edits: {
    usualMigrationName: '20000101000000-add-index.js',
    writeMigration: sequelizeMigration,
    // `sync()` drops no index, so a model need not know of one that a migration makes.
    entities: { declare: declareIndex, mention: () => undefined },
  },
  strings: SEQUELIZE_STRINGS,
};
