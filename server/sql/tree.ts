import type { Node } from './parse';

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
export type NodeKind = KeysOf<Node>;
export type NodeOf<Kind extends NodeKind> = Extract<Node, Record<Kind, unknown>>[Kind];

/** Every node of one kind in a parse tree, outermost first: `findNodes(tree, 'FuncCall')`. */
export function findNodes<Kind extends NodeKind>(tree: unknown, kind: Kind): NodeOf<Kind>[] {
  const found: NodeOf<Kind>[] = [];
  visit(tree, (key, value) => {
    if (key === kind) found.push(value as NodeOf<Kind>);
  });
  return found;
}

/** The node's body, if it is of that kind. */
export function nodeAs<Kind extends NodeKind>(
  node: Node | undefined,
  kind: Kind,
): NodeOf<Kind> | undefined {
  return (node as Partial<Record<Kind, NodeOf<Kind>>> | undefined)?.[kind];
}

/** The parts of a dotted name, such as a function's or a column's. */
export function nameParts(parts: readonly Node[] | undefined): string[] {
  return (parts ?? []).flatMap((part) => nodeAs(part, 'String')?.sval ?? []);
}

/** The text of a constant, through any casts. */
export function constantText(node: Node | undefined): string | undefined {
  const cast = nodeAs(node, 'TypeCast');
  if (cast) return constantText(cast.arg);
  const { sval, fval, ival, boolval } = nodeAs(node, 'A_Const') ?? {};
  // The tree leaves out a zero, a false and an empty string.
  if (ival) return String(ival.ival ?? 0);
  if (boolval) return String(boolval.boolval ?? false);
  return sval ? (sval.sval ?? '') : fval?.fval;
}

/** Every table, view or CTE that a tree names, the target of a write included. */
export function findRelations(tree: unknown): NodeOf<'RangeVar'>[] {
  const found: NodeOf<'RangeVar'>[] = [];
  visit(tree, (_key, value) => {
    if ('relname' in value) found.push(value as NodeOf<'RangeVar'>);
  });
  return found;
}

function visit(tree: unknown, onObject: (key: string, value: object) => void): void {
  if (typeof tree !== 'object' || tree === null) return;
  for (const [key, value] of Object.entries(tree) as [string, unknown][]) {
    if (typeof value !== 'object' || value === null) continue;
    onObject(key, value);
    visit(value, onObject);
  }
}
