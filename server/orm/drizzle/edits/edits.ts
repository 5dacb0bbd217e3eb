import type { LibraryEdits } from '../../../edits/library-edits';
import { journalEntry } from '../migrations/journal';
import { declareIndex } from './declare-index';

export const DRIZZLE_EDITS: LibraryEdits = {
  // Were the table to declare it too, the next generated migration would create it again.
  entities: { declare: declareIndex, mention: () => undefined },
  usualMigrationName: '0000_add_index.sql',
  writeMigration: ({ comments, up }) => [
    ...comments.map((line) => line.replace(/^\/\//, '--')),
    '-- No table declares this index, so `drizzle-kit push` would drop it.',
    ...up.map((sql, at) => `${sql};${at < up.length - 1 ? '--> statement-breakpoint' : ''}`),
  ],
  listMigration: journalEntry,
};
