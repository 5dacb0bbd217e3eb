import { exposedSecret } from './exposure/exposed-secret';
import { exposureConflict } from './exposure/exposure-conflict';
import { exposureWildcard } from './exposure/exposure-wildcard';
import { cascadeRemoveManyToMany } from './mapping/cascade-remove-many-to-many';
import { constructorNeedsArguments } from './mapping/constructor-needs-arguments';
import { eagerOnBothSides } from './mapping/eager-on-both-sides';
import { eagerToMany } from './mapping/eager-to-many';
import { inverseMismatch } from './mapping/inverse-mismatch';
import { largeColumnSelected } from './mapping/large-column-selected';
import { missingJoinOwner } from './mapping/missing-join-owner';
import { missingManyToOne } from './mapping/missing-many-to-one';
import { missingPrimaryKey } from './mapping/missing-primary-key';
import { relationInitializer } from './mapping/relation-initializer';
import { targetNotAnEntity } from './mapping/target-not-an-entity';
import { unindexedForeignKey } from './mapping/unindexed-foreign-key';
import { filterInMemory } from './queries/filter-in-memory';
import { interpolatedValue } from './queries/interpolated-value';
import { joinFanOut } from './queries/join-fan-out';
import { limitWithJoin } from './queries/limit-with-join';
import { nPlusOne } from './queries/n-plus-one';
import { undefinedInWhere } from './queries/undefined-in-where';
import { unknownProperty } from './queries/unknown-property';
import { whereOverwritten } from './queries/where-overwritten';
import type { Rule } from './rule';

/** Every rule that needs no database, in the order of docs/rules.md. */
export const RULES: readonly Rule[] = [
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
  nPlusOne,
  joinFanOut,
  limitWithJoin,
  unknownProperty,
  whereOverwritten,
  undefinedInWhere,
  interpolatedValue,
  filterInMemory,
  exposureWildcard,
  exposureConflict,
  exposedSecret,
];
