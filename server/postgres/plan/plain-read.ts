import type { BoundStatement, Session } from '../database';
import { findCalledFunctions } from './called-functions';
import { explain } from './explain';
import { flattenPlan, textOf } from './raw-node';

/**
 * Plans a read of our own, and gives the size in pages of each table or partition that it scans.
 * Undefined if it would do more than such scans: fetch a foreign partition, say, or follow a row
 * policy into another table or into the user's code. Nothing bounds the work of those.
 */
export async function planPlainRead(
  session: Session,
  statement: Pick<BoundStatement, 'sql' | 'values'>,
  scanType: 'Tid Scan' | 'Sample Scan',
): Promise<number[] | undefined> {
  const plan = await explain(session, statement);
  const nodes = flattenPlan(plan.Plan);
  if (!nodes.every((node) => [scanType, 'Append', 'Result'].includes(node['Node Type']))) {
    return undefined;
  }
  const called = nodes.some((node) => node.Filter ?? node['One-Time Filter'])
    ? await findCalledFunctions(session, [], plan)
    : [];
  if (called.some(({ isVolatile, isUserCode }) => isVolatile || isUserCode)) return undefined;

  const scanned = nodes
    .filter((node) => node['Node Type'] === scanType)
    .map((node) => [textOf(node, 'Schema'), textOf(node, 'Relation Name')]);
  const sizes = await session.query<{ pages: number }>(
    `SELECT (pg_relation_size(c.oid) / current_setting('block_size')::int)::float8 AS pages
     FROM json_array_elements($1) scanned
     JOIN pg_namespace n ON n.nspname = (scanned ->> 0)::name
     JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = (scanned ->> 1)::name`,
    [JSON.stringify(scanned)],
  );
  return sizes.map(({ pages }) => pages);
}
