import { UndirectedGraph } from 'graphology';
import louvain from 'graphology-communities-louvain';
import type { Link } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';
import { connectionsOf, walk } from '../scene/connections';

/** Layers of more tables than this grow tall and tangled, and slow to lay out. */
const MOST_TABLES_IN_A_GROUP = 40;
/** Below 1, Louvain's method makes fewer and larger parts, so fewer links run between them. */
const RESOLUTION = 0.7;

/**
 * The links of each group of tables that is laid out on its own. Linked tables form one group, and
 * a large one is split into its closely knit parts. A link between two parts is in no group.
 */
export function linkGroups(links: readonly Link[]): Link[][] {
  const connections = connectionsOf(links);
  const groups: Link[][] = [];
  const seen = new Set<string>();
  for (const table of connections.keys()) {
    if (seen.has(table)) continue;
    const members = [...walk(connections, table, Infinity, new Set()).keys()];
    for (const member of members) seen.add(member);
    const own = [...new Set(members.flatMap((member) => connections.get(member) ?? []))];
    groups.push(...(members.length > MOST_TABLES_IN_A_GROUP ? communities(own) : [own]));
  }
  return groups;
}

function communities(links: readonly Link[]): Link[][] {
  // The result is a plain object, where a table named `__proto__` would get lost.
  const node = ({ table }: Link['from']): string => `table ${table}`;
  const graph = new UndirectedGraph();
  for (const { from, to } of links) graph.mergeEdge(node(from), node(to));
  const community = louvain(graph, { randomWalk: false, resolution: RESOLUTION });
  const inner = links.filter(({ from, to }) => community[node(from)] === community[node(to)]);
  const parts = [...groupBy(inner, ({ from }) => community[node(from)]).values()];
  // The parts grow with the schema, so in a very large one they need splitting in turn.
  return parts.length > 1 ? parts.flatMap(linkGroups) : parts;
}
