import type { Node } from '../../sql/parse';
import { quoteQualified } from '../../sql/quote';
import { findRelations } from '../../sql/tree';
import type { Session } from '../database';
import { queryCatalog } from '../session';

/** A table or view that a statement reads or writes. */
export interface Relation {
  /** How the statement spells it, quoted. Null for one that is only reached through a view. */
  readonly written: string | null;
  readonly schema: string;
  readonly name: string;
  /** Whether it stores its rows here, so that reading some runs no other code. */
  readonly isStored: boolean;
  readonly viewSql: string | null;
  /** The type OID of each column, in order. */
  readonly columns: readonly { readonly name: string; readonly type: number }[];
}

/** The relations that the statements name, followed by those behind their views. */
export async function readRelations(session: Session, trees: readonly Node[]): Promise<Relation[]> {
  const names = findRelations(trees).map((node) =>
    quoteQualified(node.schemaname, node.relname ?? ''),
  );
  if (names.length === 0) return [];
  return queryCatalog<Relation>(
    session,
    `WITH RECURSIVE used (oid, written) AS (
       SELECT to_regclass(name)::oid, name FROM json_array_elements_text($1) name
       UNION
       SELECT d.refobjid, NULL FROM used
       JOIN pg_class v ON v.oid = used.oid AND v.relkind = 'v'
       JOIN pg_rewrite r ON r.ev_class = used.oid
       JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
        AND d.refclassid = 'pg_class'::regclass AND d.refobjid <> used.oid)
     SELECT written, n.nspname AS schema, c.relname AS name,
            c.relkind IN ('r', 'p', 'm') AS "isStored",
            CASE WHEN c.relkind = 'v' THEN pg_get_viewdef(c.oid) END AS "viewSql",
            to_json(ARRAY(
              SELECT json_build_object('name', attname, 'type', atttypid::bigint) FROM pg_attribute
              WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum)) AS columns
     FROM used JOIN pg_class c ON c.oid = used.oid JOIN pg_namespace n ON n.oid = c.relnamespace
     ORDER BY written IS NULL`,
    [JSON.stringify([...new Set(names)])],
  );
}
