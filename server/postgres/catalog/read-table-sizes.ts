import type { Table } from '../../model/schema';
import type { Node } from '../../sql/parse';
import { quoteQualified } from '../../sql/quote';
import type { Session } from '../database';
import { readRelations } from './read-relations';
import { IS_USERS_RELATION } from './read-tables';

export interface ServerSize extends Pick<Table, 'schema' | 'name'> {
  /** With all of its partitions. */
  readonly rows: number;
  /** Whether the statements read or write it. */
  readonly isUsed: boolean;
}

/** The size of each of the user's tables. Only those that the statements use are locked, for a moment. */
export async function readTableSizes(
  session: Session,
  trees?: readonly Node[],
): Promise<ServerSize[]> {
  const relations = await readRelations(session, trees ?? []);
  if (trees && relations.length === 0) return [];
  const names = relations.map(({ schema, name }) => quoteQualified(schema, name));
  return session.query<ServerSize>(SIZES, [JSON.stringify(names)]);
}

const SIZES = `
  WITH RECURSIVE member (root, id) AS (
    SELECT c.oid, c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p') AND NOT c.relispartition AND ${IS_USERS_RELATION}
    UNION SELECT root, inhrelid FROM pg_inherits JOIN member ON inhparent = id
  ), used AS (SELECT to_regclass(name)::oid AS id FROM json_array_elements_text($1::text::json) name)
  SELECT n.nspname AS schema, root.relname AS name, bool_or(used.id IS NOT NULL) AS "isUsed",
    round(sum(CASE WHEN c.relkind <> 'r' THEN 0
      WHEN used.id IS NULL THEN greatest(c.reltuples::float8, pg_stat_get_live_tuples(c.oid))
      ELSE pg_relation_size(c.oid) / 8192
        * CASE WHEN c.relpages > 0 AND c.reltuples >= 0 THEN c.reltuples::float8 / c.relpages ELSE 60 END
    END)) AS rows
  FROM member JOIN pg_class c ON c.oid = member.id JOIN pg_class root ON root.oid = member.root
  JOIN pg_namespace n ON n.oid = root.relnamespace
  LEFT JOIN (SELECT DISTINCT id FROM used) used ON used.id = c.oid
  GROUP BY n.nspname, root.relname ORDER BY 1, 2`;
