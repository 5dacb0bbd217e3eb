import { groupBy } from '../../../model/group-by';
import { folderOf } from '../../../workspace/paths';
import type { Workspace } from '../../../workspace/workspace';

/** The migrations of one database, in the order in which Knex runs them. */
export interface MigrationSet {
  readonly folder: string;
  readonly files: readonly string[];
}

const EXPORTS_UP =
  /\bexports\.up\s*=|\bexport\s+(?:async\s+)?(?:function|const|let|var)\s+up\b|^(?=[^]*\bup\b)[^]*(?:\bexport(?:\s+default)?|\bmodule\.exports\s*=)\s*\{/;
const PLACED_AS_MIGRATION = /migrat|\/\d[^/]*$/i;
const USES_KNEX = /\bknex\s*[.()]|\bKnex\b|\.schema\s*\.\s*(?:create|alter)Table\b/;
const OTHER_TOOL = /['"]kysely['"]/;

/** A folder of files that export `up` counts if one of them uses Knex, since other tools export `up` too. */
export function findMigrations(workspace: Workspace): MigrationSet[] {
  const { listing, store, memos } = workspace;
  const isPlaced = (file: string): boolean =>
    PLACED_AS_MIGRATION.test(file.slice(listing.rootOf(file)?.length)) &&
    !listing.isTest(file) &&
    !/\/index\.\w+$/.test(file);
  const exportsUp = (file: string): boolean =>
    memos.get(`exports up ${file}`, () => {
      memos.read(file);
      return EXPORTS_UP.test(store.text(file) ?? '');
    });
  const placed = memos.get('placed as migrations', () => listing.files().filter(isPlaced));
  const folders = groupBy(placed.filter(exportsUp), folderOf);
  const usesKnex = (file: string): boolean => {
    const text = store.text(file) ?? '';
    return USES_KNEX.test(text) && !OTHER_TOOL.test(text);
  };
  return [...folders]
    .filter(([, files]) => files.some(usesKnex))
    .map(([folder, files]) => ({ folder, files }));
}
