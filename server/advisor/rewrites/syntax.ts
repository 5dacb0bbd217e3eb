import { isEqual } from 'es-toolkit';
import { deparseSync } from 'pgsql-deparser';
import type { Node, SqlParser } from '../../sql/parse';
import { findNodes, nameParts, nodeAs, type NodeOf } from '../../sql/tree';
import { operandsOf } from '../expressions';

export type Select = NodeOf<'SelectStmt'>;

/** Text is SQL, and a node is put in as it is. A SELECT goes where `(SELECT …)` could stand. */
type Template<Result> = (text: TemplateStringsArray, ...parts: (Node | string)[]) => Result;

export interface Templates {
  /** expression`${left} >= ${right}` */
  readonly expression: Template<Node>;
  /** from`LATERAL ${select} AS latest` */
  readonly from: Template<Node>;
  readonly query: Template<Select>;
}

/** No statement has this many parameters. */
const FIRST_HOLE = 100_000;

export function createTemplates(parser: SqlParser): Templates {
  const parse = (start: string, text: readonly string[], parts: (Node | string)[]): Select => {
    const holes = parts.map((part, at) => {
      if (typeof part === 'string') return part;
      return 'SelectStmt' in part ? `(SELECT $${FIRST_HOLE + at})` : `$${FIRST_HOLE + at}`;
    });
    const partAt = (node: Node | undefined): Node | undefined =>
      parts[(nodeAs(node, 'ParamRef')?.number ?? 0) - FIRST_HOLE] as Node | undefined;
    const [tree] = parser.parse(start + String.raw({ raw: text }, ...holes));
    const filled = mapTree(tree, (node) => {
      const only = partAt(targetsOf(nodeAs(node as Node, 'SelectStmt') ?? {})[0]);
      return only && 'SelectStmt' in only ? only : partAt(node as Node);
    });
    return nodeAs(filled, 'SelectStmt') ?? {};
  };
  return {
    expression: (text, ...parts) => parse('SELECT WHERE ', text, parts).whereClause as Node,
    from: (text, ...parts) => parse('SELECT FROM ', text, parts).fromClause?.[0] as Node,
    query: (text, ...parts) => parse('', text, parts),
  };
}

/** A copy in which `change` may replace any object, outermost first. */
export function mapTree<Tree>(tree: Tree, change: (node: object) => object | undefined): Tree {
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((item: unknown) => mapTree(item, change)) as Tree;
  const entries = (): [string, unknown][] =>
    Object.entries(tree).map(([key, value]) => [key, mapTree(value, change)]);
  return (change(tree) ?? Object.fromEntries(entries())) as Tree;
}

/** A copy with parts replaced, also where one replacement holds another's part. */
export function replaced<Tree>(tree: Tree, replacements: ReadonlyMap<object, object>): Tree {
  return mapTree(tree, (node) => {
    const replacement = replacements.get(node);
    const others = (): Map<object, object> =>
      new Map([...replacements].filter(([key]) => key !== node));
    return replacement && replaced(replacement, others());
  });
}

/** The statement as SQL, unless Postgres would read that text as something else. */
export function print(parser: SqlParser, tree: Node): string | undefined {
  try {
    const sql = deparseSync(tree, { pretty: false });
    return isSameTree(parser.parse(sql), [tree]) ? sql : undefined;
  } catch {
    return undefined;
  }
}

/** Whether two trees differ only in layout. */
export function isSameTree(left: unknown, right: unknown): boolean {
  return isEqual(essenceOf(left), essenceOf(right));
}

function essenceOf(tree: unknown): unknown {
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map(essenceOf);
  const operator = nodeAs(tree as Node, 'BoolExpr')?.boolop;
  if (operator === 'AND_EXPR' || operator === 'OR_EXPR') {
    return { [operator]: operandsOf(tree as Node, operator).map(essenceOf) };
  }
  const isLayout = (key: string, value: unknown): boolean =>
    value === undefined ||
    /location$|list_(start|end)$/.test(key) ||
    (key === 'limitOption' && value !== 'LIMIT_OPTION_WITH_TIES');
  return Object.fromEntries(
    Object.entries(tree).flatMap(([key, value]) =>
      isLayout(key, value) ? [] : [[key, essenceOf(value)]],
    ),
  );
}

export function column(...names: string[]): Node {
  return { ColumnRef: { fields: names.map((sval) => ({ String: { sval } })) } };
}

export function target(val: Node, name?: string): Node {
  return { ResTarget: { val, name } };
}

export function allOf(conditions: readonly (Node | undefined)[]): Node | undefined {
  return chain('AND_EXPR', conditions.flatMap(conjunctsOf));
}

export function anyOf(conditions: readonly Node[]): Node {
  return chain('OR_EXPR', conditions) as Node;
}

function chain(boolop: 'AND_EXPR' | 'OR_EXPR', args: readonly Node[]): Node | undefined {
  return args.length > 1 ? { BoolExpr: { boolop, args: [...args] } } : args[0];
}

export function conjunctsOf(condition: Node | undefined): Node[] {
  return condition ? operandsOf(condition, 'AND_EXPR') : [];
}

/** All that ANDs and ORs lead to. There, only being true matters: false and NULL act alike. */
export function testsIn(condition: Node | undefined): Node[] {
  const { boolop, args = [] } = nodeAs(condition, 'BoolExpr') ?? {};
  return condition ? [condition, ...(boolop === 'NOT_EXPR' ? [] : args.flatMap(testsIn))] : [];
}

export function targetsOf({ targetList = [] }: Select): Node[] {
  return targetList.flatMap((each) => nodeAs(each, 'ResTarget')?.val ?? []);
}

/** The name of an output, where it is given or is a column's. */
export function outputName(output: Node): string | undefined {
  const { name, val } = nodeAs(output, 'ResTarget') ?? {};
  return name ?? nameParts(nodeAs(val, 'ColumnRef')?.fields?.slice(-1))[0];
}

export function subselectOf(
  node: Node | undefined,
  kind: NodeOf<'SubLink'>['subLinkType'],
): Select | undefined {
  const link = nodeAs(node, 'SubLink');
  return link?.subLinkType === kind ? nodeAs(link?.subselect, 'SelectStmt') : undefined;
}

export interface Comparison {
  readonly left: Node;
  readonly operator: string;
  readonly right: Node;
}

const MIRRORED: Readonly<Record<string, string>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '>': '<',
  '<=': '>=',
  '>=': '<=',
};

/** `a < b` gives itself and `b > a`. Anything but a plain comparison gives nothing. */
export function readingsOf(node: Node): Comparison[] {
  const { kind, name, lexpr, rexpr } = nodeAs(node, 'A_Expr') ?? {};
  const operator = nameParts(name).join('.');
  const mirrored = MIRRORED[operator];
  if (kind !== 'AEXPR_OP' || !mirrored || !lexpr || !rexpr) return [];
  return [
    { left: lexpr, operator, right: rexpr },
    { left: rexpr, operator: mirrored, right: lexpr },
  ];
}

/** The name of one of Postgres's own functions, however it is spelled. */
export function functionName({ funcname }: NodeOf<'FuncCall'> = {}): string {
  return nameParts(funcname)
    .join('.')
    .replace(/^pg_catalog\./, '');
}

/** The parts of `value AT TIME ZONE 'zone'`. */
export function inZone(node: Node | undefined): { value: Node; zone: string } | undefined {
  const call = nodeAs(node, 'FuncCall');
  const [name, value] = functionName(call) === 'timezone' ? (call?.args ?? []) : [];
  const zone = nodeAs(name, 'A_Const')?.sval?.sval;
  return value && zone ? { value, zone } : undefined;
}

/** Whether an expression is the same for every row. */
export function isConstant(node: Node): boolean {
  return findNodes(node, 'ColumnRef').length + findNodes(node, 'SubLink').length === 0;
}
