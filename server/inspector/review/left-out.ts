import { savingOf } from '../../model/concerns';
import { sparesRows } from '../../model/gain';
import { type Schema, tableId } from '../../model/schema';
import type { Suggestion } from '../../model/suggestion';
import { quoteIdentifier } from '../../sql/quote';

/** Over all the queries that it serves, an index must spare this many rows, or both of the others. */
const LEAST = { rows: 1_000, cost: 100, shareOfCost: 0.2 };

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
  const rows = adds && sparesRows(adds) ? adds.rows.before - adds.rows.after : 0;
  const isWorthIt =
    rows >= LEAST.rows ||
    savingOf({ suggestion }) >= Math.max(LEAST.cost, LEAST.shareOfCost * costBefore);
  return isWorthIt ? undefined : 'It saves too little.';
}
