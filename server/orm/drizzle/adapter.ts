import type { Adapter } from '../../adapter/adapter';
import { packageOfDialect } from './dialects';
import { DRIZZLE_EDITS } from './edits/edits';
import { DrizzleIndexer } from './indexer';
import { referencesInQuery } from './references';
import { DRIZZLE_CHECKS } from './rules/rules';

export const DRIZZLE_ADAPTER: Adapter = {
  createIndexer: (context) => new DrizzleIndexer(context),
  originalOf: (_workspace, target) => packageOfDialect(target),
  checks: DRIZZLE_CHECKS,
  edits: DRIZZLE_EDITS,
  // TypeScript itself completes the names.
  strings: { referencesIn: referencesInQuery, completionsIn: () => undefined },
};
