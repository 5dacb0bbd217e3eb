import type { Session } from '../database';

/** What holds for a table as a whole, with all that hangs below it. */
export interface TableTree {
  /** The quoted names of a partitioned table's stored partitions, of every level. Else null. */
  readonly partitions: readonly string[] | null;
  /** In all of those, as last counted. */
  readonly partitionRows: number;
  /** Whether it is a parent or a child by `INHERITS`. */
  readonly isInherited: boolean;
  /** Whether both the role that logged in and the present one may change its rows. */
  readonly isWritable: boolean;
}

/** By each of the quoted `names`. Unlike `pg_partition_tree`, this locks no partition. */
export async function readTableTrees(
  session: Session,
  names: readonly string[],
): Promise<Map<string, TableTree>> {
  const rows = await session.query<TableTree & { name: string }>(TREES, [JSON.stringify(names)]);
  return new Map(rows.map(({ name, ...tree }) => [name, tree]));
}

const mayWrite = (role: string): string =>
  `(has_any_column_privilege(${role}, root.oid, 'INSERT, UPDATE')
    OR has_table_privilege(${role}, root.oid, 'DELETE'))`;

const TREES = `
  SELECT name, CASE root.relkind WHEN 'p' THEN coalesce(below.names, '[]') END AS partitions,
    coalesce(below.rows, 0) AS "partitionRows",
    root.relkind = 'r' AND EXISTS (SELECT FROM pg_inherits WHERE root.oid IN (inhrelid, inhparent))
      AS "isInherited",
    ${mayWrite('session_user')} AND ${mayWrite('current_user')} AS "isWritable"
  FROM json_array_elements_text($1::text::json) name
  JOIN pg_class root ON root.oid = to_regclass(name)
  CROSS JOIN LATERAL (
    WITH RECURSIVE member (id) AS (
      SELECT inhrelid FROM pg_inherits WHERE inhparent = root.oid AND root.relkind = 'p'
      UNION SELECT inhrelid FROM pg_inherits JOIN member ON inhparent = id)
    SELECT json_agg(format('%s.%I', relnamespace::regnamespace, relname) ORDER BY oid) AS names,
      sum(greatest(reltuples, 0)::float8) AS rows
    FROM member JOIN pg_class ON oid = id AND relkind = 'r') below`;
