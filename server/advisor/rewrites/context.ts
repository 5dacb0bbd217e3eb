import type { Session } from '../../postgres/database';
import { tryTo } from '../../postgres/session';
import type { Node, SqlParser } from '../../sql/parse';
import { findNodes, nodeAs } from '../../sql/tree';
import { withCteInlined } from './inline-cte';
import { readCatalog, type Catalog } from './proof/catalog';
import { Facts } from './proof/facts';
import { resolveNames } from './proof/scopes';
import type { Context } from './rule';
import { createTemplates } from './syntax';

/** A statement's tree with what is known of it. Missing where nothing can be proven. */
export async function readContext(
  session: Session,
  sql: string,
  parser: SqlParser,
): Promise<{ tree: Node; context: Context } | undefined> {
  const [tree] = parser.parse(sql).map(withCteInlined);
  // Under a row lock, Postgres tests the conditions again in ways that depend on their form.
  if (!tree || findNodes(tree, 'LockingClause').length > 0) return undefined;
  if (nodeAs(tree, 'SelectStmt')?.intoClause) return undefined;
  const catalog = await tryTo(session, () => readCatalog(session, sql, tree));
  const context = catalog && contextOf(tree, catalog, parser);
  return context && { tree, context };
}

export function contextOf(tree: Node, catalog: Catalog, parser: SqlParser): Context | undefined {
  const names = resolveNames(tree, catalog);
  const taken = JSON.stringify([tree, [...catalog.tables.values()]]);
  const freshName = (name: string): string =>
    taken.includes(`"${name}"`) ? freshName(`${name}_`) : name;
  return names && { ...createTemplates(parser), facts: new Facts(catalog, names), freshName };
}
