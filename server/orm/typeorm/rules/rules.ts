import type { LibraryChecks, Rule } from '../../../checks/rule';
import { joinFanOut } from '../../../checks/rules/join-fan-out';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../../checks/rules/migration-hazards';
import { missingMigration } from '../../../checks/rules/missing-migration';
import { nPlusOne } from '../../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../../checks/rules/unindexed-foreign-key';
import { exposedSecret } from '../alapa/rules/exposed-secret';
import { exposureConflict } from '../alapa/rules/exposure-conflict';
import { exposureWildcard } from '../alapa/rules/exposure-wildcard';
import { TYPEORM_IDIOM } from './idiom';
import { cascadeRemoveManyToMany } from './mapping/cascade-remove-many-to-many';
import { constructorNeedsArguments } from './mapping/constructor-needs-arguments';
import { eagerOnBothSides } from './mapping/eager-on-both-sides';
import { eagerToMany } from './mapping/eager-to-many';
import { inverseMismatch } from './mapping/inverse-mismatch';
import { largeColumnSelected } from '../../../checks/rules/large-column-selected';
import { missingJoinOwner } from './mapping/missing-join-owner';
import { missingManyToOne } from './mapping/missing-many-to-one';
import { missingPrimaryKey } from './mapping/missing-primary-key';
import { numberColumnIsString } from './mapping/number-column-is-string';
import { relationInitializer } from './mapping/relation-initializer';
import { targetNotAnEntity } from './mapping/target-not-an-entity';
import { clauseOverwritten } from './queries/clause-overwritten';
import { filterInMemory } from '../../../checks/rules/filter-in-memory';
import { interpolatedValue } from '../../../checks/rules/interpolated-value';
import { limitWithJoin } from './queries/limit-with-join';
import { listParameter } from './queries/list-parameter';
import { queryRefused } from './queries/query-refused';
import { unbracketedOr } from './queries/unbracketed-or';
import { undefinedInWhere } from './queries/undefined-in-where';
import { unknownProperty } from './queries/unknown-property/unknown-property';
import { whereOverwritten } from './queries/where-overwritten';
import { queryOutsideTransaction } from '../../../checks/rules/query-outside-transaction';
import { queryRunnerNotReleased } from './transactions/query-runner-not-released';
import { listenerSkipped } from './writes/listener-skipped';
import { saveOfFilteredRelation } from './writes/save-of-filtered-relation';

/** In the order of docs/rules.md. */
const RULES: readonly Rule[] = [
  unindexedForeignKey,
  relationInitializer,
  missingJoinOwner,
  missingManyToOne,
  inverseMismatch,
  targetNotAnEntity,
  missingPrimaryKey,
  eagerOnBothSides,
  constructorNeedsArguments,
  eagerToMany,
  cascadeRemoveManyToMany,
  largeColumnSelected,
  numberColumnIsString,
  nPlusOne,
  joinFanOut,
  limitWithJoin,
  unknownProperty,
  whereOverwritten,
  undefinedInWhere,
  interpolatedValue,
  filterInMemory,
  unbracketedOr,
  clauseOverwritten,
  listParameter,
  queryRefused,
  queryOutsideTransaction,
  queryRunnerNotReleased,
  saveOfFilteredRelation,
  listenerSkipped,
  exposureWildcard,
  exposureConflict,
  exposedSecret,
  migrationLosesData,
  migrationBlocksWrites,
  migrationFailsOnRows,
  missingMigration,
];

export const TYPEORM_CHECKS: LibraryChecks = { rules: RULES, idiom: TYPEORM_IDIOM };
