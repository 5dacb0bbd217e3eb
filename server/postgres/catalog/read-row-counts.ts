import type { RawPlan } from '../../model/plan';
import { tableId } from '../../model/schema';
import type { Session } from '../database';
import { flattenPlan, textOf } from '../plan/raw-node';
import { queryCatalog } from '../session';

/** The planner's count of rows for each table in a plan, by table id. */
export async function readRowCounts(session: Session, plan: RawPlan): Promise<Map<string, number>> {
  const names = flattenPlan(plan.Plan).flatMap((node) => textOf(node, 'Relation Name') ?? []);
  const rows = await queryCatalog<{ schema: string; name: string; count: number }>(
    session,
    `SELECT nspname AS schema, relname AS name, reltuples::float8 AS count
     FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
     WHERE relname = ANY (ARRAY(SELECT json_array_elements_text($1))::name[]) AND reltuples > 0`,
    [JSON.stringify([...new Set(names)].sort())],
  );
  return new Map(rows.map(({ schema, name, count }) => [tableId(schema, name), count]));
}
