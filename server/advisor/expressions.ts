import { deparseSync } from 'pgsql-deparser';
import type { IndexKey } from '../model/suggestion';
import type { Node, SqlParser } from '../sql/parse';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../sql/tree';

/** Quoted text, which stays, or one of the things that EXPLAIN prints and SQL does not have. */
const PLAN_NOTATION =
  /('(?:[^']|'')*'|"(?:[^"]|"")*")|\((?:ANY|ALL) (?=\()|(?:EXISTS|ARRAY|CTE)?\([\w: ]*?(?:Sub|Init)Plan [\w ]+\)(?:\.col\d+)?|OVER \(\?\)/g;

/**
 * Parses a condition, an output or a sort key of a VERBOSE plan. A subplan's result becomes a
 * parameter. Text that is not SQL even then gives `undefined`.
 */
export function parsePlanText(parser: SqlParser, text: string): NodeOf<'SortBy'> | undefined {
  const sql = text.replace(PLAN_NOTATION, (match, quoted?: string) => {
    if (quoted) return quoted;
    if (match.startsWith('OVER')) return 'OVER ()';
    return /^\((ANY|ALL) $/.test(match) ? '(subplan_test ' : '$1';
  });
  try {
    const [statement] = parser.parse(`SELECT ORDER BY ${sql}`);
    return nodeAs(nodeAs(statement, 'SelectStmt')?.sortClause?.[0], 'SortBy');
  } catch {
    return undefined;
  }
}

/** The columns in an expression. `alias` is missing where the plan has a single table. */
export function columnsIn(node: unknown): { alias?: string; name: string }[] {
  return findNodes(node, 'ColumnRef').map(({ fields = [] }) => ({
    alias: fields.length > 1 ? nameParts(fields)[0] : undefined,
    name: nameParts(fields.slice(-1))[0] ?? '*',
  }));
}

/** The operands of a chain of ANDs or ORs; anything else is its own only operand. */
export function operandsOf(node: Node, operator: 'AND_EXPR' | 'OR_EXPR'): Node[] {
  const chain = nodeAs(node, 'BoolExpr');
  if (chain?.boolop !== operator) return [node];
  return (chain.args ?? []).flatMap((operand) => operandsOf(operand, operator));
}

/** Whether a column holds `text` or `varchar`, which Postgres casts to `text` unasked. */
export type IsText = (column: string) => boolean;

/** `(u.email)::text` gives the column `email`, and `lower((u.email)::text)` gives `lower(email)`. */
export function toIndexKey(node: Node, isText: IsText): IndexKey {
  const plain = asWritten(node, isText) as Node;
  const column = nameParts(nodeAs(plain, 'ColumnRef')?.fields)[0];
  return column === undefined ? { expression: deparseSync(plain, { pretty: false }) } : { column };
}

/** A condition as a person writes it for one table: no aliases, and no implicit casts. */
export function printCondition(node: Node, isText: IsText): string {
  const plain = asWritten(node, isText) as Node;
  for (const comparison of findNodes(plain, 'A_Expr')) {
    const operator = nameParts(comparison.name).join();
    const literal = nodeAs(comparison.rexpr, 'TypeCast')?.arg;
    if (/^(=|<>)$/.test(operator) && nodeAs(literal, 'A_Const')) comparison.rexpr = literal;
    if (comparison.kind !== 'AEXPR_OP') continue;
    if (operator === '~~') comparison.kind = 'AEXPR_LIKE';
    if (operator === '~~*') comparison.kind = 'AEXPR_ILIKE';
  }
  return deparseSync(plain, { pretty: false });
}

function asWritten(tree: unknown, isText: IsText): unknown {
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((item) => asWritten(item, isText));
  const reference = nodeAs(tree as Node, 'ColumnRef');
  if (reference) return { ColumnRef: { fields: reference.fields?.slice(-1) } };
  const cast = nodeAs(tree as Node, 'TypeCast');
  if (cast && isImplicit(cast, isText)) return asWritten(cast.arg, isText);
  return Object.fromEntries(
    Object.entries(tree).map(([key, value]) => [key, asWritten(value, isText)]),
  );
}

function isImplicit({ arg, typeName }: NodeOf<'TypeCast'>, isText: IsText): boolean {
  if (typeName?.arrayBounds) return false;
  const type = nameParts(typeName?.names).at(-1);
  if (nodeAs(arg, 'A_Const')) return type === 'text' || type === 'regconfig';
  return type === 'text' && !!nodeAs(arg, 'ColumnRef') && isText(columnsIn(arg)[0]?.name ?? '');
}
