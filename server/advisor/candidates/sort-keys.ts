import type { IndexKey } from '../../model/suggestion';
import { reversed } from '../index-sql';
import type { TableFacts } from '../data/table-facts';
import type { Candidate } from '../data/candidate';
import type { Order } from './table-accesses';

export interface SortChoice {
  readonly keys: readonly IndexKey[];
  readonly standing: Candidate['standing'];
}

/** The rows that are left to sort once the leading keys and the predicate have done their part. */
export interface RowsToSort {
  readonly typical: number;
  readonly worst: number;
}

/** So few rows are fetched and sorted in no time. */
const NOT_WORTH_SORTING = 4;
const FEW_TIES = 10;

/** The ways to end an index with the keys of a sort. `rows` is missing where nothing narrows them. */
export function sortChoices(
  order: Order,
  rows: RowsToSort | undefined,
  table: TableFacts,
): SortChoice[] {
  const { use } = order;
  const keys = forwards(order.keys);
  if (keys.length === 0 || (rows && rows.worst <= NOT_WORTH_SORTING)) return [];
  if (use === 'top-n') return [{ keys, standing: 'textbook' }];

  // Rows are often sorted by their own key only to group them, or to make a page repeatable.
  const isByKey = table.indexes.some(
    (index) => index.role === 'primary-key' && index.keys[0]?.column === keys[0]?.column,
  );
  const needed = countBeforeTieBreakers(keys, rows?.typical ?? table.rows, table);
  const leading = forwards(keys.slice(0, needed));
  if (use === 'whole') return rows && !isByKey ? [{ keys: leading, standing: 'extra' }] : [];
  if (isByKey) return [{ keys: leading, standing: 'long-shot' }];

  const standing = use === 'page' && rows ? 'textbook' : 'ordinary';
  if (needed === keys.length) return [{ keys, standing }];
  // Before version 16, Postgres has no incremental sort for DISTINCT, so tie-breakers can matter.
  const isMixed = keys.some(({ descending }) => descending);
  return [
    { keys: leading, standing },
    { keys, standing: isMixed ? 'long-shot' : 'extra' },
  ];
}

/** Once the leading sort keys leave few rows tied, an incremental sort does the rest cheaply. */
function countBeforeTieBreakers(
  keys: readonly IndexKey[],
  rows: number,
  table: TableFacts,
): number {
  let tied = rows;
  const last = keys.findIndex(({ column = '' }) => {
    tied /= table.columns.get(column)?.distinct ?? 1;
    return tied <= FEW_TIES;
  });
  return last < 0 ? keys.length : last + 1;
}

/** A b-tree can be read backward, so directions are spelled out only where they must be. */
function forwards(keys: readonly IndexKey[]): readonly IndexKey[] {
  return keys.every(({ descending, nulls }) => descending && !nulls) ? keys.map(reversed) : keys;
}
