import type { LibraryChecks } from '../../../checks/rule';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../../checks/rules/migration-hazards';
import { missingMigration } from '../../../checks/rules/missing-migration';
import { nPlusOne } from '../../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../../checks/rules/unindexed-foreign-key';
import { DRIZZLE_IDIOM } from './idiom';

export const DRIZZLE_CHECKS: LibraryChecks = {
  rules: [
    unindexedForeignKey,
    nPlusOne,
    missingMigration,
    migrationLosesData,
    migrationBlocksWrites,
    migrationFailsOnRows,
  ],
  idiom: DRIZZLE_IDIOM,
};
