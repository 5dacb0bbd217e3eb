import type { Diagram, Link } from '../../../server/model/diagram';
import {
  connectionsOf,
  findHubs,
  otherEnd,
  walk,
  type Connections,
  type Hubs,
} from './connections';
import type { Subset } from './query-usage';
import { sceneTables, type SceneTable } from './scene-tables';
import type { View } from './view';

/** The part of a schema that a view shows, before it has any geometry. */
export interface Scene extends Diagram {
  /** Scenes with the same key are the same picture, before and after an edit. */
  readonly key: string;
  readonly tables: readonly SceneTable[];
  /** The centre of a neighbourhood. */
  readonly focus?: string;
  /** A sidebar has room for one table across, so there the tables stand in a column. */
  readonly shape: 'column' | 'layers';
  /** Whether it has so many tables that they are sorted into groups. */
  readonly isGrouped: boolean;
  /** The hubs, which the groups stand around. */
  readonly centre: Hubs;
  /** The links of these tables are named in the rows and bundled, and have no lines of their own. */
  readonly hubs: Hubs;
  /** Whether it opens as an overview, or only has one. */
  readonly overview?: 'first' | 'offered';
}

/** A whole schema, with what is worked out once for all views of it. */
export interface Atlas extends Diagram {
  readonly connections: Connections;
  readonly hubs: Hubs;
  readonly titles: ReadonlyMap<string, string>;
}

export function atlasOf(diagram: Diagram): Atlas {
  return {
    ...diagram,
    connections: connectionsOf(diagram.links),
    hubs: findHubs(diagram),
    titles: new Map(diagram.tables.map(({ id, title }) => [id, title])),
  };
}

export interface Surroundings {
  readonly room: 'narrow' | 'wide';
  /** The tables that pass the view's filter. */
  readonly filtered?: ReadonlySet<string>;
  readonly query?: Subset;
  /** Of the page, in pixels. */
  readonly height?: number;
  /** Columns that the focus shows however many it has, since they are being typed. */
  readonly typed?: readonly string[];
  /** Whether the user has moved the tables of the scene with this key. */
  readonly isArranged?: (key: string) => boolean;
}

/** Up to this many tables are few enough to take in at a glance. */
const FEW_TABLES = 8;

const MOST_UNGROUPED = { schema: 12, neighbours: 24 };

export function sceneOf(atlas: Atlas, view: View, surroundings: Surroundings): Scene {
  const { room, filtered, query, height = Infinity, typed = [], isArranged } = surroundings;
  const focus = view.scope === 'neighbours' ? focusOf(atlas, view) : undefined;
  const part =
    focus === undefined
      ? within(atlas, view.scope === 'schema' ? filtered : undefined)
      : neighbourhood(atlas, focus, view.hops, query);
  const fitsColumn = focus !== undefined || part.tables.length <= FEW_TABLES;
  const shape = room === 'narrow' && fitsColumn ? 'column' : 'layers';
  const isGrouped = shape === 'layers' && part.tables.length > MOST_UNGROUPED[view.scope];
  const centre: Hubs = isGrouped ? findHubs(part) : new Map();
  const hubs: Hubs = view.hubs === 'named' ? centre : new Map();

  const extent = focus === undefined ? view.filter : [focus, view.hops];
  const { schemaId, detail, names, junctions } = view;
  const choices = [schemaId, extent, shape, detail, names, junctions, view.hubs];
  const hasOverview = isGrouped && focus === undefined;
  // Positions stored under the bare choices are those of tables that show only their keys. Such a
  // picture opens as it was left, since the taller tables behind an overview would not fit it.
  const opensOnOverview =
    hasOverview && detail === 'auto' && !isArranged?.(JSON.stringify(choices));
  const overview = opensOnOverview ? 'first' : hasOverview ? 'offered' : undefined;
  return {
    key: JSON.stringify(opensOnOverview ? [...choices, 'overview'] : choices),
    tables: sceneTables(
      { ...part, focus, hubs, shape, overview, height, typed },
      view,
      atlas.titles,
    ),
    links: part.links,
    focus,
    shape,
    isGrouped,
    centre,
    hubs,
    overview,
  };
}

export function isNamedOnly(link: Link, hubs: Hubs): boolean {
  return hubs.has(link.to.table) || hubs.has(link.from.table);
}

/** Until the cursor has been on a table: all of a small schema, else its best-connected table. */
function focusOf({ tables, titles, connections, hubs }: Atlas, view: View): string | undefined {
  if (view.focus !== undefined && titles.has(view.focus)) return view.focus;
  if (tables.length <= FEW_TABLES) return undefined;
  const degree = (id: string): number => (hubs.has(id) ? 0 : (connections.get(id)?.length ?? 0));
  return tables.map(({ id }) => id).reduce((best, id) => (degree(id) > degree(best) ? id : best));
}

function within(diagram: Diagram, ids: ReadonlySet<string> | undefined): Diagram {
  if (!ids) return { tables: diagram.tables, links: diagram.links };
  return {
    tables: diagram.tables.filter(({ id }) => ids.has(id)),
    links: diagram.links.filter(({ from, to }) => ids.has(from.table) && ids.has(to.table)),
  };
}

/**
 * The focus, then what it refers to, then what refers to it, then the next hop. Links among the
 * outermost tables are left out. A query that reads the focus is shown whole.
 */
function neighbourhood(atlas: Atlas, focus: string, hops: number, query?: Subset): Diagram {
  const reached = walk(atlas.connections, focus, hops, atlas.hubs);
  const used = query?.tables.has(focus) ? query : undefined;
  const isInner = (id: string): boolean =>
    id === focus || ((reached.get(id)?.distance ?? hops) < hops && !atlas.hubs.has(id));
  const rank = (id: string): number => {
    if (id === focus) return 0;
    if (used?.tables.has(id)) return 1;
    const { distance = 0, via } = reached.get(id) ?? {};
    const refersInwards = via && (via.junction !== undefined || otherEnd(via, id) === via.to.table);
    return distance * 3 + (atlas.hubs.has(id) ? 1 : refersInwards ? 2 : 0);
  };
  const part = within(atlas, new Set([...reached.keys(), ...(used?.tables ?? [])]));
  return {
    tables: part.tables.toSorted(
      (left, right) => rank(left.id) - rank(right.id) || left.title.localeCompare(right.title),
    ),
    links: part.links.filter(
      ({ id, from, to }) => isInner(from.table) || isInner(to.table) || used?.links.has(id),
    ),
  };
}
