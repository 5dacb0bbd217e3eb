import type { LibraryChecks } from '../checks/rule';
import type { LibraryEdits } from '../edits/library-edits';
import type { Indexer, IndexerContext } from './indexer';
import type { LibraryPackages } from './presets/redirects';
import type { QueryStrings } from './queries/references';

/** One library. With its profile, this is all that the rest of the server knows of it. */
export interface Adapter extends LibraryPackages {
  createIndexer(context: IndexerContext): Indexer;
  readonly checks: LibraryChecks;
  readonly edits: LibraryEdits;
  /** For a library whose queries name properties in strings or in options. */
  readonly strings?: QueryStrings;
}
