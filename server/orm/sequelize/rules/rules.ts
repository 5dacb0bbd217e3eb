import type { LibraryChecks } from '../../../checks/rule';
import { interpolatedValue } from '../../../checks/rules/interpolated-value';
import { joinFanOut } from '../../../checks/rules/join-fan-out';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../../checks/rules/migration-hazards';
import { missingMigration } from '../../../checks/rules/missing-migration';
import { nPlusOne } from '../../../checks/rules/n-plus-one';
import { queryOutsideTransaction } from '../../../checks/rules/query-outside-transaction';
import { unindexedForeignKey } from '../../../checks/rules/unindexed-foreign-key';
import { memberOf } from '../../../checks/support/queries';
import { READS } from '../vocabulary';
import { undefinedInWhere } from './undefined-in-where';
import { unknownProperty } from './unknown-property';

export const SEQUELIZE_CHECKS: LibraryChecks = {
  rules: [
    unindexedForeignKey,
    nPlusOne,
    joinFanOut,
    unknownProperty,
    undefinedInWhere,
    interpolatedValue,
    queryOutsideTransaction,
    missingMigration,
    migrationLosesData,
    migrationBlocksWrites,
    migrationFailsOnRows,
  ],
  idiom: {
    anyOf: 'Op.in',
    writes({ member, calls }) {
      const sql = calls[0]?.arguments[0];
      if (member !== 'query') return !READS.test(member);
      return sql?.kind !== 'text' || !/^\s*SELECT\b/i.test(sql.text);
    },
    locks: ({ arguments: values }) => values.some((value) => memberOf(value, 'lock')),
    loadApart: () => 'Load all but one apart, as `separate: true` does for a has-many.',
    joinTransaction: (handle) =>
      handle === 'transaction' || !/^\w+$/.test(handle)
        ? 'Give it the option `transaction`.'
        : `Give it the option \`transaction: ${handle}\`.`,
  },
};
