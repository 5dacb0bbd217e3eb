import type { Session } from '../../postgres/database';
import type { SqlParser } from '../../sql/parse';
import { quoteIdentifier, quoteQualified } from '../../sql/quote';
import { findNodes, findRelations, nameParts, type NodeOf } from '../../sql/tree';

/** Replaces `count` dotted names, from a byte position on. */
interface Replacement {
  readonly location: number;
  readonly count: number;
  readonly text: string;
}

/**
 * Gives a function that makes a statement read the TEMP copies in place of their tables. Neither a
 * qualified name nor a view would find a copy by itself, so names are replaced and views are copied.
 */
export function createRedirect(
  session: Session,
  parser: SqlParser,
): (sql: string) => Promise<string> {
  /** By the name as it was written. */
  const targets = new Map<string, string | undefined>();

  async function targetOf(written: string): Promise<string | undefined> {
    if (targets.has(written)) return targets.get(written);
    targets.set(written, undefined);
    const [relation] = await session.query<{ id: string; copied: boolean; view: string | null }>(
      `SELECT oid::text AS id, to_regclass('pg_temp.orm_lens_copy_' || oid) IS NOT NULL AS copied,
         CASE relkind WHEN 'v' THEN pg_get_viewdef(oid) END AS view
       FROM pg_class WHERE oid = to_regclass($1)`,
      [written],
    );
    if (!relation) return undefined;
    const target = `pg_temp.orm_lens_copy_${relation.id}`;
    if (!relation.copied) {
      const view = relation.view && (await redirect(relation.view));
      if (view === relation.view) return undefined;
      await session.query(`CREATE TEMP VIEW ${target} AS ${view}`);
    }
    targets.set(written, target);
    return target;
  }

  async function redirect(sql: string): Promise<string> {
    const tree = parser.parse(sql);
    const replacements: Replacement[] = [];
    for (const relation of tableReferences(tree)) {
      const { catalogname, schemaname, relname = '', alias, location = 0 } = relation;
      const target = await targetOf(quoteQualified(schemaname, relname));
      if (!target) continue;
      const count = [catalogname, schemaname, relname].filter(Boolean).length;
      const text = alias ? target : `${target} AS ${quoteIdentifier(relname)}`;
      replacements.push({ location, count, text });
    }
    for (const { fields = [], location = 0 } of findNodes(tree, 'ColumnRef')) {
      const [schema, table = ''] = nameParts(fields);
      if (fields.length === 3 && (await targetOf(quoteQualified(schema, table)))) {
        replacements.push({ location, count: 2, text: quoteIdentifier(table) });
      }
    }
    return replaceNames(parser, sql, replacements);
  }

  return redirect;
}

/** Leaves out the names of CTEs, and those in `FOR UPDATE OF`, which are aliases. */
function tableReferences(tree: unknown): NodeOf<'RangeVar'>[] {
  const locked = findRelations(findNodes(tree, 'LockingClause'));
  const isCte = (relation: NodeOf<'RangeVar'>): boolean =>
    findNodes(tree, 'CommonTableExpr').some(({ ctename, ctequery }) => {
      // Within its own query, only a recursive CTE sees itself, and that is always a UNION.
      const isInside = findRelations(ctequery).includes(relation);
      const isUnion = findNodes(ctequery, 'SelectStmt')[0]?.op === 'SETOP_UNION';
      return !relation.schemaname && ctename === relation.relname && (!isInside || isUnion);
    });
  return findRelations(tree).filter((relation) => !locked.includes(relation) && !isCte(relation));
}

function replaceNames(parser: SqlParser, sql: string, replacements: Replacement[]): string {
  const bytes = Buffer.from(sql);
  const tokens = parser.scan(sql).filter(({ text }) => !/^(--|\/\*)/.test(text));
  return replacements
    .sort((left, right) => right.location - left.location)
    .reduce((result, { location, count, text }) => {
      const start = bytes.toString('utf8', 0, location).length;
      const last = tokens[tokens.findIndex((token) => token.start === start) + 2 * (count - 1)];
      return `${result.slice(0, start)} ${text} ${result.slice(last?.end)}`;
    }, sql);
}
