import type { Node } from '../../sql/parse';
import { quoteQualified } from '../../sql/quote';
import { findNodes, findRelations, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import type { Relation } from '../catalog/read-relations';

export interface TableColumn {
  readonly relation: Relation;
  readonly name: string;
  readonly type: number;
}

export type Role =
  | 'equal'
  | 'lower bound'
  | 'upper bound'
  | 'pattern'
  /** One of the elements of an array column. */
  | 'element'
  | 'limit'
  | 'offset';

/** What a statement does with a placeholder. */
export interface ParameterUse {
  readonly role: Role;
  readonly column?: TableColumn;
  /** The case to which the statement folds the column before it compares. */
  readonly folded?: 'lower' | 'upper';
  /** The text that the SQL itself puts around a pattern, as in `'%' || $1`. */
  readonly prefix?: string;
  readonly suffix?: string;
}

/** The first telling use of each placeholder, by its number. */
export function findParameterUses(
  tree: Node,
  relations: readonly Relation[],
): Map<number, ParameterUse> {
  const uses = new Map<number, ParameterUse>();
  const record = (value: Node | undefined, use: ParameterUse): void => {
    const placed = placeholderIn(value);
    if (placed && !uses.get(placed.number)?.column) uses.set(placed.number, { ...use, ...placed });
  };
  const compare = (subject: Node | undefined, value: Node | undefined, role: Role): void => {
    const [subjects, values] = [subject, value].map((side) => nodeAs(side, 'RowExpr')?.args);
    if (subjects && values) return subjects.forEach((item, i) => compare(item, values[i], role));
    const items = nodeAs(value, 'List')?.items ?? nodeAs(uncast(value), 'A_ArrayExpr')?.elements;
    if (items) return items.forEach((item) => compare(subject, item, role));
    const { parts, folded } = columnIn(subject);
    record(value, { role, folded, column: parts && resolveColumn(parts, tree, relations) });
  };

  for (const { kind, name, lexpr: left, rexpr: right } of findNodes(tree, 'A_Expr')) {
    const operator = nameParts(name).at(-1) ?? '';
    if (kind?.includes('BETWEEN')) {
      const [low, high] = nodeAs(right, 'List')?.items ?? [];
      compare(left, low, 'lower bound');
      compare(left, high, 'upper bound');
    } else if (Object.hasOwn(ROLES, operator)) {
      const [ofRight, ofLeft] = ROLES[operator] ?? EQUAL;
      compare(left, right, ofRight);
      compare(right, left, kind === 'AEXPR_OP_ANY' ? 'element' : ofLeft);
    }
  }
  for (const select of findNodes(tree, 'SelectStmt')) {
    record(select.limitCount, { role: 'limit' });
    record(select.limitOffset, { role: 'offset' });
  }
  for (const [column, value] of assignments(tree)) {
    record(value, { role: 'equal', column: resolveColumn([column], tree, relations) });
  }
  return uses;
}

const EQUAL = ['equal', 'equal'] as const;
/** The role of the right operand, and that of the left. */
const ROLES: Readonly<Record<string, readonly [Role, Role]>> = {
  ...Object.fromEntries(['=', '<>', '%'].map((operator) => [operator, EQUAL])),
  ...Object.fromEntries(['>', '>='].map((operator) => [operator, ['lower bound', 'upper bound']])),
  ...Object.fromEntries(['<', '<='].map((operator) => [operator, ['upper bound', 'lower bound']])),
  ...Object.fromEntries(
    ['~~', '~~*', '!~~', '!~~*'].map((operator) => [operator, ['pattern', 'equal']]),
  ),
  ...Object.fromEntries(['@>', '<@', '&&'].map((operator) => [operator, ['element', 'element']])),
};

/** Functions whose result is close enough to their first argument. */
const TRANSPARENT = ['lower', 'upper', 'btrim', 'unaccent', 'date'];

function uncast(node: Node | undefined): Node | undefined {
  const inner = nodeAs(node, 'TypeCast')?.arg ?? nodeAs(node, 'CollateClause')?.arg;
  return inner ? uncast(inner) : node;
}

function unwrap(wrapped: Node | undefined): { node?: Node; folded?: 'lower' | 'upper' } {
  const node = uncast(wrapped);
  const call = nodeAs(node, 'FuncCall');
  const name = nameParts(call?.funcname).at(-1) ?? '';
  const inner = TRANSPARENT.includes(name)
    ? call?.args?.[0]
    : nodeAs(node, 'CoalesceExpr')?.args?.[0];
  if (!inner) return { node };
  return name === 'lower' || name === 'upper' ? { ...unwrap(inner), folded: name } : unwrap(inner);
}

function columnIn(subject: Node | undefined): Pick<ParameterUse, 'folded'> & { parts?: string[] } {
  const { node, folded } = unwrap(subject);
  const reference = nodeAs(node, 'ColumnRef');
  return { folded, parts: reference && nameParts(reference.fields) };
}

function placeholderIn(
  value: Node | undefined,
): { number: number; prefix: string; suffix: string } | undefined {
  const pieces = concatenated(value);
  const position = pieces.findIndex((piece) => nodeAs(piece, 'ParamRef'));
  const number = nodeAs(pieces[position], 'ParamRef')?.number;
  const text = (nodes: Node[]): string =>
    nodes.map((node) => nodeAs(node, 'A_Const')?.sval?.sval ?? '').join('');
  if (number === undefined) return undefined;
  return { number, prefix: text(pieces.slice(0, position)), suffix: text(pieces.slice(position)) };
}

function concatenated(value: Node | undefined): Node[] {
  const { node } = unwrap(value);
  const operation = nodeAs(node, 'A_Expr');
  if (nameParts(operation?.name)[0] !== '||') return node ? [node] : [];
  return [...concatenated(operation?.lexpr), ...concatenated(operation?.rexpr)];
}

/** The columns that INSERT and UPDATE set, with their values. */
function assignments(tree: Node): [string, Node | undefined][] {
  const target = (node: Node | undefined): NodeOf<'ResTarget'> => nodeAs(node, 'ResTarget') ?? {};
  const updated = findNodes(tree, 'UpdateStmt').flatMap(({ targetList = [] }) =>
    targetList.map(target).map(({ name = '', val }): [string, Node | undefined] => [name, val]),
  );
  const inserted = findNodes(tree, 'InsertStmt').flatMap(({ cols, selectStmt }) =>
    (nodeAs(selectStmt, 'SelectStmt')?.valuesLists ?? []).flatMap((row) =>
      (nodeAs(row, 'List')?.items ?? []).map((value, i): [string, Node] => [
        target(cols?.[i]).name ?? '',
        value,
      ]),
    ),
  );
  return [...updated, ...inserted];
}

/**
 * Scopes are ignored, since a wrong match costs only a less typical value. A column of a view, a
 * CTE or a subquery is taken to be a table's column of the same name.
 */
function resolveColumn(
  parts: readonly string[],
  tree: Node,
  relations: readonly Relation[],
): TableColumn | undefined {
  const [name, qualifier] = parts.toReversed();
  const aliased = findRelations(tree)
    .filter((node) => !qualifier || (node.alias?.aliasname ?? node.relname) === qualifier)
    .map((node) => quoteQualified(node.schemaname, node.relname ?? ''))
    .flatMap((written) => relations.filter((relation) => relation.written === written));
  for (const relation of [...aliased, ...relations].filter(({ viewSql }) => viewSql === null)) {
    const column = relation.columns.find((candidate) => candidate.name === name);
    if (column) return { relation, ...column };
  }
  return undefined;
}
