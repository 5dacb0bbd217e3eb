import type { Diagram, Link } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';

/** The links at either end of each table. */
export type Connections = ReadonlyMap<string, readonly Link[]>;

export function connectionsOf(links: readonly Link[]): Connections {
  const ends = links.flatMap((link) =>
    [...new Set([link.from.table, link.to.table])].map((table) => ({ table, link })),
  );
  const groups = [...groupBy(ends, ({ table }) => table)];
  return new Map(groups.map(([table, own]) => [table, own.map(({ link }) => link)]));
}

export function otherEnd({ from, to }: Link, table: string): string {
  return from.table === table ? to.table : from.table;
}

/** The other tables that a table is linked to, each once. */
export function neighboursOf(connections: Connections, table: string): string[] {
  const others = connections.get(table)?.map((link) => otherEnd(link, table));
  return [...new Set(others)].filter((other) => other !== table);
}

/** Each hub with the share of all tables that refer to it, the largest first. */
export type Hubs = ReadonlyMap<string, number>;

const FEWEST_REFERRERS = 12;
const LEAST_SHARE_OF_TABLES = 0.1;

/** Tables that so many others refer to, such as a tenant, that lines to them would hide the rest. */
export function findHubs({ tables, links }: Diagram): Hubs {
  const connections = connectionsOf(links);
  const threshold = Math.max(FEWEST_REFERRERS, connections.size * LEAST_SHARE_OF_TABLES);
  const hubs = [...connections]
    .map(([table, own]) => {
      const inward = own.filter(({ to, junction }) => to.table === table || junction !== undefined);
      return { table, referrers: new Set(inward.map((link) => otherEnd(link, table))).size };
    })
    .filter(({ referrers }) => referrers >= threshold)
    .sort((left, right) => right.referrers - left.referrers);
  return new Map(hubs.map(({ table, referrers }) => [table, referrers / tables.length]));
}

export interface Step {
  readonly distance: number;
  /** The link by which the table was first reached. */
  readonly via?: Link;
}

/** The tables within `hops` links of `start`, nearest first. The walk does not go on from `stops`. */
export function walk(
  connections: Connections,
  start: string,
  hops: number,
  stops?: Hubs,
): Map<string, Step> {
  const reached = new Map<string, Step>([[start, { distance: 0 }]]);
  for (const [table, { distance }] of reached) {
    if (distance >= hops || (distance > 0 && stops?.has(table))) continue;
    for (const via of connections.get(table) ?? []) {
      const next = otherEnd(via, table);
      if (!reached.has(next)) reached.set(next, { distance: distance + 1, via });
    }
  }
  return reached;
}
