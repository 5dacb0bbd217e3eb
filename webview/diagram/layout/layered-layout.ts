import type { Position } from '../../../server/model/diagram';
import { isNamedOnly, type Scene } from '../scene/scene';
import { elkLayout, type LayoutEngine } from './elk-layout';
import { boundsOf, type Box, type Layout, type Size } from './geometry';
import { linkGroups } from './link-groups';
import { pack } from './packing';
import { anchorsOf } from './table-metrics';

/** Tables that lines join, laid out on their own. */
interface Island extends Box {
  readonly layout: Layout;
}

/**
 * From left to right: the hubs, each group of linked tables from the tallest down, and then the
 * tables without lines by name.
 */
export async function layeredLayout(
  elk: LayoutEngine,
  scene: Scene,
  sizes: ReadonlyMap<string, Size>,
): Promise<Layout> {
  const drawn = scene.links.filter((link) => !isNamedOnly(link, scene.hubs));
  const links = drawn.filter(({ from, to }) => from.table !== to.table);
  const anchors = anchorsOf(scene.tables, drawn);
  const groups = linkGroups(links);
  const linked = await Promise.all(
    groups.map(async (group) => islandOf(await elkLayout(elk, group, sizes, anchors))),
  );

  const alone = (id: string): Island =>
    islandOf({ boxes: new Map([[id, { x: 0, y: 0, ...sizes.get(id)! }]]), routes: new Map() });
  const loose = scene.tables
    .filter(({ id }) => !scene.hubs.has(id) && !linked.some(({ layout }) => layout.boxes.has(id)))
    .sort((left, right) => left.title.localeCompare(right.title));
  const shelves = [
    { parts: [...scene.hubs].map(alone), gap: 32 },
    { parts: linked.sort((left, right) => right.height - left.height), gap: 64 },
    { parts: loose.map(({ id }) => alone(id)), gap: 32 },
  ];
  return joined(pack(shelves.filter(({ parts }) => parts.length > 0)));
}

function islandOf(layout: Layout): Island {
  return { ...boundsOf(layout), layout };
}

function joined(places: ReadonlyMap<Island, Position>): Layout {
  const boxes = new Map<string, Box>();
  const routes = new Map<string, Position[]>();
  for (const [island, place] of places) {
    const shift = ({ x, y }: Position): Position => ({
      x: Math.round(x - island.x + place.x),
      y: Math.round(y - island.y + place.y),
    });
    for (const [id, box] of island.layout.boxes) boxes.set(id, { ...box, ...shift(box) });
    for (const [id, route] of island.layout.routes) routes.set(id, route.map(shift));
  }
  return { boxes, routes };
}
