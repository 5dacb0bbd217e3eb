import { groupBy } from '../../../model/group-by';
import { folderOf } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';

/** The migrations of one database, in the order in which Knex runs them. */
export interface MigrationFolder {
  readonly folder: string;
  readonly files: readonly string[];
}

const PLACED_AS_MIGRATION = /migrat|\/\d[^/]*$/i;
const EXPORTS_UP = /\bexports\.up\s*=|\bexport\s+(?:async\s+)?(?:function|const|let|var)\s+up\b/;
const EXPORTS_OBJECT = /(?:\bexport(?:\s+default)?|\bmodule\.exports\s*=)\s*\{/;
const USES_KNEX = /\bknex\s*[.()]|\bKnex\b|\.schema\s*\.\s*(?:create|alter)Table\b/;
const OTHER_TOOL = /['"]kysely['"]/;

/** A folder of files that export `up` counts if one of them uses Knex, since other tools export `up` too. */
export function findMigrations({ listing, store, memos }: Workspace): MigrationFolder[] {
  const isPlaced = (file: string): boolean =>
    PLACED_AS_MIGRATION.test(file.slice(listing.rootOf(file)?.length)) &&
    !listing.isTest(file) &&
    !/\/index\.\w+$/.test(file);
  const kindOf = (file: string): 'knex' | 'other' | undefined =>
    memos.get(`kind of migration ${file}`, () => {
      memos.read(file);
      const text = store.text(file) ?? '';
      if (!EXPORTS_UP.test(text) && !(EXPORTS_OBJECT.test(text) && /\bup\b/.test(text)))
        return undefined;
      return USES_KNEX.test(text) && !OTHER_TOOL.test(text) ? 'knex' : 'other';
    });
  const placed = memos.get('placed as migrations', () => listing.files().filter(isPlaced));
  return [...groupBy(placed.filter(kindOf), folderOf)]
    .filter(([, files]) => files.some((file) => kindOf(file) === 'knex'))
    .map(([folder, files]) => ({ folder, files }));
}
