import type { Adapter } from '../../adapter/adapter';
import { completionsInQuery } from '../../adapter/strings/completions';
import { referencesInQuery } from '../../adapter/strings/query-references';
import { filterInMemory } from '../../checks/rules/filter-in-memory';
import { interpolatedValue } from '../../checks/rules/interpolated-value';
import { joinFanOut } from '../../checks/rules/join-fan-out';
import { largeColumnSelected } from '../../checks/rules/large-column-selected';
import {
  migrationBlocksWrites,
  migrationFailsOnRows,
  migrationLosesData,
} from '../../checks/rules/migration-hazards';
import { missingMigration } from '../../checks/rules/missing-migration';
import { nPlusOne } from '../../checks/rules/n-plus-one';
import { unindexedForeignKey } from '../../checks/rules/unindexed-foreign-key';
import { whereOverwritten } from '../../checks/rules/where-overwritten';
import { MIKRO_ORM_EDITS } from './edits/edits';
import { MIKRO_ORM_IDIOM } from './idiom';
import { MikroOrmIndexer } from './indexer';
import { CORE, isMikroOrm } from './packages';
import { PGVECTOR } from './pgvector';

export const MIKRO_ORM_ADAPTER: Adapter = {
  createIndexer: (context) => new MikroOrmIndexer(context),
  presets: [PGVECTOR],
  originalOf: (_workspace, target) => (isMikroOrm(target) ? CORE : undefined),
  checks: {
    rules: [
      unindexedForeignKey,
      largeColumnSelected,
      nPlusOne,
      joinFanOut,
      whereOverwritten,
      interpolatedValue,
      filterInMemory,
      migrationLosesData,
      migrationBlocksWrites,
      migrationFailsOnRows,
      missingMigration,
    ],
    idiom: MIKRO_ORM_IDIOM,
  },
  edits: MIKRO_ORM_EDITS,
  strings: { referencesIn: referencesInQuery, completionsIn: completionsInQuery },
};
