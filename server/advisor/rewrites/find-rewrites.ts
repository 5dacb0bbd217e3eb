import { isEqual } from 'es-toolkit';
import type { RewriteKind } from '../../model/suggestion';
import type { BoundStatement, Session } from '../../postgres/database';
import { findVolatileFunctions } from '../../postgres/plan/analyze-guard';
import { explain } from '../../postgres/plan/explain';
import { tryTo } from '../../postgres/session';
import { loadSqlParser, type Node, type SqlParser } from '../../sql/parse';
import { findNodes } from '../../sql/tree';
import type { Rewritten } from '../data/subject';
import { type Catalog, readCatalog } from './proof/catalog';
import { isSettled } from './proof/dependencies';
import { Facts } from './proof/facts';
import { resolveNames } from './proof/scopes';
import type { Context, Rule } from './rule';
import { countToExists } from './rules/count-to-exists';
import { keysFirst } from './rules/keys-first';
import { latestPerGroup } from './rules/latest-per-group';
import { notExists } from './rules/not-exists';
import { orToUnion } from './rules/or-to-union';
import { plainColumn } from './rules/plain-column';
import { rowComparison } from './rules/row-comparison';
import { topOfEach } from './rules/top-of-each';
import { withoutDistinct } from './rules/without-distinct';
import { createTemplates, print, replaced } from './syntax';

/** Those on conditions come first, so that the others can build on them. */
const RULES: readonly Rule[] = [
  notExists,
  countToExists,
  plainColumn,
  rowComparison,
  withoutDistinct,
  orToUnion,
  latestPerGroup,
  topOfEach,
  keysFirst,
];

const TIES =
  'The statement does not say which rows come first where they tie, and this form may choose others. ' +
  'End each ORDER BY with a unique key, and the two are the same.';

/** A statement's tree, with the rules that led to it. */
interface Form {
  readonly tree: Node;
  readonly kinds: readonly RewriteKind[];
  readonly reasons: readonly string[];
}

/** The other forms of a statement that the catalog proves. Whether they are faster is not yet known. */
export async function findRewrites(
  session: Session,
  statement: BoundStatement,
  position: number,
): Promise<Rewritten[]> {
  const parser = await loadSqlParser();
  const [tree] = parser.parse(statement.sql);
  // Under a row lock, Postgres tests the conditions again in ways that depend on their form.
  if (!tree || findNodes(tree, 'LockingClause').length > 0) return [];
  const catalog = await tryTo(session, () => readCatalog(session, statement.sql, tree));
  const context = catalog && contextOf(tree, catalog, parser);
  if (!catalog || !context) return [];

  const apply = (form: Form, rule: Rule): Form | undefined =>
    applyRule(form, rule, form.tree === tree ? context : contextOf(form.tree, catalog, parser));
  const original: Form = { tree, kinds: [], reasons: [] };
  const alone = RULES.flatMap((rule) => apply(original, rule) ?? []);
  const together = RULES.reduce((form, rule) => apply(form, rule) ?? form, original);
  const forms = together.kinds.length > 1 ? [...alone, together] : alone;
  if (forms.length === 0 || !(await isRepeatable(session, statement, tree))) return [];

  const differs = isSettled(context.facts) ? undefined : TIES;
  const types = await session.parameterTypes(statement.sql);
  const rewrites: Rewritten[] = [];
  for (const { tree, kinds, reasons } of forms) {
    const sql = print(parser, tree);
    if (!sql || !isEqual(await tryTo(session, () => session.parameterTypes(sql)), types)) continue;
    rewrites.push({ kind: 'rewrite', position, sql, kinds, reason: reasons.join(' '), differs });
  }
  return rewrites;
}

function contextOf(tree: Node, catalog: Catalog, parser: SqlParser): Context | undefined {
  const names = resolveNames(tree, catalog);
  const taken = JSON.stringify([tree, [...catalog.tables.values()]]);
  const freshName = (name: string): string =>
    taken.includes(`"${name}"`) ? freshName(`${name}_`) : name;
  return names && { ...createTemplates(parser), facts: new Facts(catalog, names), freshName };
}

function applyRule(form: Form, rule: Rule, context: Context | undefined): Form | undefined {
  const found = context?.facts.scopes.flatMap((scope) => [...rule.find(scope, context)]) ?? [];
  if (found.length === 0) return undefined;
  return {
    tree: replaced(form.tree, new Map(found.map(({ from, to }) => [from, to]))),
    kinds: [...form.kinds, rule.kind],
    reasons: [...new Set([...form.reasons, ...found.map(({ reason }) => reason)])],
  };
}

/** A volatile function may give another value each time, so no form of its statement is the same. */
async function isRepeatable(
  session: Session,
  statement: BoundStatement,
  tree: Node,
): Promise<boolean> {
  const volatile = await tryTo(session, async () =>
    findVolatileFunctions(session, tree, await explain(session, statement)),
  );
  return volatile?.length === 0;
}
