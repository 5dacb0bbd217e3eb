import { savingOf } from '../../model/concerns';
import { sparesRows } from '../../model/gain';
import { type Schema, tableId } from '../../model/schema';
import type { Suggestion } from '../../model/suggestion';
import { quoteIdentifier } from '../../sql/quote';

/** About two dozen pages read at random, over all the queries that an index serves. */
const LEAST_SAVING = 100;
/** Of the cost of those queries, unless it halves the rows that they read of its table. */
const LEAST_SHARE = 0.2;

/** Why an index that passed its trial is still not worth a place in a review. */
export function whyLeftOut(suggestion: Suggestion, { tables }: Schema): string | undefined {
  const { index, adds, costBefore } = suggestion;
  const table = tables.find(({ id }) => id === tableId(index.schema, index.table));
  const held = [...index.keys.map(({ column }) => column), ...(index.include ?? [])];
  const json = table?.columns.find(
    ({ name, type }) => /^jsonb?$/.test(type) && held.includes(name),
  );
  if (json && index.method === 'btree') {
    return `${quoteIdentifier(json.name)} holds JSON, and a b-tree makes the write of a large value fail.`;
  }
  const saving = savingOf({ suggestion });
  const isSlight = saving < LEAST_SHARE * costBefore && !(adds && sparesRows(adds));
  return saving < LEAST_SAVING || isSlight ? 'It saves too little.' : undefined;
}
