import type { Link } from '../../../server/model/diagram';
import { append } from '../../../server/model/group-by';
import { otherEnd, type Connections, type Hubs } from './connections';

const MOST_PATHS = 4;
/** A path that costs this much more than the best is a detour. */
const DETOUR = 8;

interface Walk {
  readonly tables: readonly string[];
  readonly links: readonly Link[];
}

/** The few chains of links that join two tables most directly, the best first. */
export function findPaths(
  connections: Connections,
  start: string,
  goal: string,
  hubs: Hubs,
): (readonly Link[])[] {
  const paths: (readonly Link[])[] = [];
  const visits = new Map<string, number>();
  const byCost = new Map<number, Walk[]>([[0, [{ tables: [start], links: [] }]]]);
  for (let cost = 0, limit = Infinity; byCost.size > 0 && cost < limit; byCost.delete(cost++)) {
    for (const { tables, links } of byCost.get(cost) ?? []) {
      const table = tables.at(-1)!;
      const visit = (visits.get(table) ?? 0) + 1;
      if (visit > MOST_PATHS) continue;
      visits.set(table, visit);
      if (table === goal) {
        paths.push(links);
        limit = Math.min(limit, cost + DETOUR);
        continue;
      }
      for (const link of connections.get(table) ?? []) {
        const next = otherEnd(link, table);
        if (tables.includes(next)) continue;
        const walk = { tables: [...tables, next], links: [...links, link] };
        append(byCost, cost + costOf(link) + costOfPassing(table, links.at(-1), link, hubs), walk);
      }
    }
  }
  return paths;
}

/** A junction takes a second join, and a key that may be null loses rows. */
function costOf({ to }: Link): number {
  return to.cardinality === 'one' ? 2 : 3;
}

/** That two tables refer to the same row says less than a chain does, and little if most tables do. */
function costOfPassing(table: string, inward: Link | undefined, outward: Link, hubs: Hubs): number {
  const leadsHere = (link?: Link): boolean =>
    link?.to.table === table || link?.junction !== undefined;
  if (!leadsHere(inward) || !leadsHere(outward)) return 0;
  const share = hubs.get(table);
  return share === undefined ? 1 : 4 + Math.round(8 * share);
}
