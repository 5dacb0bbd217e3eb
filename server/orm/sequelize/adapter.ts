import type { Adapter } from '../../adapter/adapter';
import { joinFanOut } from '../../checks/rules/join-fan-out';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../checks/rules/migration-hazards';
import { missingMigration } from '../../checks/rules/missing-migration';
import { nPlusOne } from '../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../checks/rules/unindexed-foreign-key';
import { memberOf } from '../../checks/support/queries';
import { declareIndex } from './edits/model-index';
import { SequelizeIndexer } from './indexer';
import { sequelizeMigration } from './migrations/write-migration';
import { SEQUELIZE_STRINGS } from './option-names';
import { READS } from './vocabulary';

export const SEQUELIZE_ADAPTER: Adapter = {
  createIndexer: (context) => new SequelizeIndexer(context),
  checks: {
    rules: [
      unindexedForeignKey,
      joinFanOut,
      nPlusOne,
      missingMigration,
      migrationLosesData,
      migrationBlocksWrites,
      migrationFailsOnRows,
    ],
    idiom: {
      anyOf: 'Op.in',
      writes: ({ member, calls }) => {
        const sql = calls[0]?.arguments[0];
        if (member !== 'query') return !READS.test(member);
        return sql?.kind !== 'text' || !/^\s*SELECT\b/i.test(sql.text);
      },
      locks: ({ arguments: values }) => values.some((value) => memberOf(value, 'lock')),
      loadApart: () => 'Give all but one of them `separate: true`, which has-many includes take.',
    },
  },
  edits: {
    usualMigrationName: '20000101000000-add-index.js',
    writeMigration: sequelizeMigration,
    // `sync()` drops no index, so a model need not know of one that a migration makes.
    entities: { declare: declareIndex, mention: () => undefined },
  },
  strings: SEQUELIZE_STRINGS,
};
