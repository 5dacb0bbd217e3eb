import type { Adapter } from '../../adapter/adapter';
import { completionsInQuery } from '../../adapter/strings/completions';
import { referencesInQuery } from '../../adapter/strings/query-references';
import { ALAPA } from './alapa/preset';
import { isTypeorm, TYPEORM } from './copies';
import { referencesInDeclarations } from './declaration-strings';
import { TYPEORM_EDITS } from './edits/edits';
import { TypeormIndexer } from './indexer';
import { NESTJS_PAGINATE } from './presets/nestjs-paginate';
import { TYPEORM_PAGINATE } from './presets/typeorm-paginate';
import { VENDURE } from './presets/vendure';
import { TYPEORM_CHECKS } from './rules/rules';

/** TypeORM, its forks, and the frameworks built on it. */
export const TYPEORM_ADAPTER: Adapter = {
  createIndexer: (context) => new TypeormIndexer(context),
  presets: [NESTJS_PAGINATE, TYPEORM_PAGINATE, VENDURE, ALAPA],
  originalOf: (workspace, target, importer) =>
    isTypeorm(workspace, target, importer) ? TYPEORM : undefined,
  checks: TYPEORM_CHECKS,
  edits: TYPEORM_EDITS,
  strings: {
    referencesIn: referencesInQuery,
    referencesInDeclarations,
    completionsIn: completionsInQuery,
  },
};
