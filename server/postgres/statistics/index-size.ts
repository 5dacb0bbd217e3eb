import { sumBy } from 'es-toolkit';

export interface IndexContents {
  readonly method: string;
  /** Whether a b-tree may store equal keys once. */
  readonly deduplicates: boolean;
  readonly rows: number;
  readonly keys: readonly {
    readonly width: number;
    readonly distinct: number;
    readonly isText: boolean;
  }[];
}

/** What a new index fills of a page. */
const USED_BYTES = 7_300;
/** A row's address in a list of equal keys. */
const ADDRESS_BYTES = 6;
const PAGES_IN_A_RANGE = 128;

/** About how many pages an index has once it is built. */
export function estimateIndexPages({ method, deduplicates, rows, keys }: IndexContents): number {
  const entry = 4 + Math.ceil((8 + sumBy(keys, ({ width }) => width)) / 8) * 8;
  const pagesOf = (bytesPerRow: number): number =>
    2 + Math.floor((rows * bytesPerRow) / USED_BYTES);
  switch (method) {
    case 'gin':
      // A text has a trigram for each letter. An array or a document has far fewer keys.
      return pagesOf(sumBy(keys, ({ width, isText }) => 4 + width * (isText ? 1.6 : 0.2)));
    case 'brin':
      return pagesOf(entry ** 2 / USED_BYTES / PAGES_IN_A_RANGE) + 1;
    case 'hash':
      return pagesOf(26);
    case 'btree': {
      const different = keys.reduce((product, { distinct }) => product * distinct, 1);
      const shared = ADDRESS_BYTES + (entry * Math.min(different, rows)) / Math.max(rows, 1);
      return pagesOf(deduplicates ? Math.min(entry, shared) : entry);
    }
    default:
      return pagesOf(1.5 * entry);
  }
}
