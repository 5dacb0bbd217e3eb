import { isEqual } from 'es-toolkit';
import type { RewriteKind } from '../../model/suggestion';
import type { BoundStatement, Session } from '../../postgres/database';
import { findVolatileFunctions } from '../../postgres/plan/analyze-guard';
import { explain } from '../../postgres/plan/explain';
import { tryTo } from '../../postgres/session';
import { loadSqlParser, type Node, type SqlParser } from '../../sql/parse';
import type { Rewritten } from '../data/subject';
import { keysetOf } from './alternatives/keyset';
import { contextOf, readContext } from './context';
import { isSettled } from './proof/dependencies';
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
import { print, replaced } from './syntax';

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
  const { tree, context } = (await readContext(session, statement.sql, parser)) ?? {};
  if (!tree || !context) return [];

  const contextFor = (form: Form): Context | undefined =>
    form.tree === tree ? context : contextOf(form.tree, context.facts.catalog, parser);
  const apply = (form: Form, rule: Rule): Form | undefined =>
    applyRule(form, rule, contextFor(form));
  const original: Form = { tree, kinds: [], reasons: [] };
  const alone = RULES.flatMap((rule) => apply(original, rule) ?? []);
  const together = RULES.reduce((form, rule) => apply(form, rule) ?? form, original);
  const forms = together.kinds.length > 1 ? [...alone, together] : alone;
  const page = apply(original, withoutDistinct) ?? original;
  const keysets = asKeyset(page, contextFor(page), position, parser);
  if (forms.length + keysets.length === 0 || !(await isRepeatable(session, statement, tree)))
    return [];

  const differs = isSettled(context.facts) ? undefined : TIES;
  const types = await session.parameterTypes(statement.sql);
  const rewrites: Rewritten[] = [];
  for (const { tree, kinds, reasons } of forms) {
    const sql = print(parser, tree);
    if (!sql || !isEqual(await tryTo(session, () => session.parameterTypes(sql)), types)) continue;
    rewrites.push({ kind: 'rewrite', position, sql, kinds, reason: reasons.join(' '), differs });
  }
  return [...rewrites, ...keysets];
}

function asKeyset(
  form: Form,
  context: Context | undefined,
  position: number,
  parser: SqlParser,
): Rewritten[] {
  const [scope] = context?.facts.scopes ?? [];
  const keyset = context && scope && 'SelectStmt' in form.tree && keysetOf(scope, context);
  if (!keyset) return [];
  const [sql, shownSql] = [keyset.forTrial, keyset.select].map((select) =>
    print(parser, { SelectStmt: select }),
  );
  const { reason, differs } = keyset;
  return sql && shownSql
    ? [{ kind: 'rewrite', position, sql, shownSql, kinds: ['keyset'], reason, differs }]
    : [];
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
