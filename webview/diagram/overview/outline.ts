import type { Diagram, Link } from '../../../server/model/diagram';
import { connectionsOf, neighboursOf, walk, type Connections } from '../scene/connections';
import type { Group } from '../scene/groups';

/** A table in the list of its group, below the one that it hangs from. */
export interface Entry {
  readonly table: string;
  readonly depth: number;
  readonly parent?: Entry;
  /** The link to the parent. */
  readonly via?: Link;
  /** How many tables of the whole schema it is linked to. */
  readonly weight: number;
}

/** A group as indented lists. No link joins two of its trees. */
export interface Outline extends Group {
  readonly trees: readonly (readonly Entry[])[];
  /** The sum of its entries' weights. */
  readonly weight: number;
}

export function outlinesOf({ tables, links }: Diagram, groups: readonly Group[]): Outline[] {
  const connections = connectionsOf(links);
  const titles = new Map(tables.map(({ id, title }) => [id, title]));
  return groups.map((group) => {
    const own = new Set(group.tables);
    const inner = connectionsOf(
      links.filter(({ from, to }) => own.has(from.table) && own.has(to.table)),
    );
    const referrers = (id: string): number =>
      inner.get(id)?.filter(({ from }) => from.table !== id).length ?? 0;
    const namesakes = (id: string): number =>
      group.tables.filter((other) => other.startsWith(id)).length;
    const standing = (id: string): number =>
      neighboursOf(connections, id).length + referrers(id) + namesakes(id);
    const ordered = group.tables.toSorted(
      (a, b) => standing(b) - standing(a) || titles.get(a)!.localeCompare(titles.get(b)!),
    );
    const trees: Entry[][] = [];
    for (const root of ordered) {
      if (!own.has(root)) continue;
      const tree = treeFrom(root, ordered, inner, connections);
      for (const { table } of tree) own.delete(table);
      trees.push(tree);
    }
    return { ...group, trees, weight: trees.flat().reduce((sum, { weight }) => sum + weight, 0) };
  });
}

function treeFrom(
  root: string,
  ordered: readonly string[],
  inner: Connections,
  all: Connections,
): Entry[] {
  const steps = walk(inner, root, Infinity);
  const below = (table: string, parent?: Entry): Entry[] => {
    const { distance: depth, via } = steps.get(table)!;
    const entry = { table, depth, parent, via, weight: neighboursOf(all, table).length };
    const children = ordered.filter((id) => {
      const step = steps.get(id);
      return step?.distance === depth + 1 && inner.get(table)!.includes(step.via!);
    });
    return [entry, ...children.flatMap((child) => below(child, entry))];
  };
  return below(root);
}

/** The trees with only their best-connected tables, and those that these hang from. */
export function pruned({ trees, tables }: Outline, mostRows: number): Outline['trees'] {
  // The line that counts the others takes a row too.
  if (mostRows > 0 && tables.length <= mostRows + 1) return trees;
  const kept = new Set<Entry>();
  for (const entry of trees.flat().sort((left, right) => right.weight - left.weight)) {
    const chain = [];
    for (let at: Entry | undefined = entry; at && !kept.has(at); at = at.parent) chain.unshift(at);
    for (const link of chain.slice(0, mostRows - kept.size)) kept.add(link);
  }
  return trees.map((tree) => tree.filter((entry) => kept.has(entry))).filter((t) => t.length > 0);
}
