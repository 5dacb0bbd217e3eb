import type { LibraryChecks } from '../../../checks/rule';
import { interpolatedValue } from '../../../checks/rules/interpolated-value';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../../checks/rules/migration-hazards';
import { missingMigration } from '../../../checks/rules/missing-migration';
import { nPlusOne } from '../../../checks/rules/n-plus-one';
import { queryOutsideTransaction } from '../../../checks/rules/query-outside-transaction';
import { unindexedForeignKey } from '../../../checks/rules/unindexed-foreign-key';
import { DRIZZLE_IDIOM } from './idiom';
import { unbracketedOr } from './unbracketed-or';
import { whereOverwritten } from '../../../checks/rules/where-overwritten';

export const DRIZZLE_CHECKS: LibraryChecks = {
  rules: [
    unindexedForeignKey,
    nPlusOne,
    whereOverwritten,
    interpolatedValue,
    unbracketedOr,
    queryOutsideTransaction,
    missingMigration,
    migrationLosesData,
    migrationBlocksWrites,
    migrationFailsOnRows,
  ],
  idiom: DRIZZLE_IDIOM,
};
