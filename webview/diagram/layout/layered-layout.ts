import type { Position } from '../../../server/model/diagram';
import type { Group } from '../scene/groups';
import { isNamedOnly, type Scene } from '../scene/scene';
import { MOST_HUBS_APART, tiesAmong } from './bundles';
import { elkLayout, type LayoutEngine } from './elk-layout';
import { boundsOf, centreOf, enclose, type Box, type Layout, type Size } from './geometry';
import { placeAround } from './placement';
import { anchorsOf } from './table-metrics';

/** A group, with where the overview has it. */
export interface SketchedGroup extends Group {
  readonly box?: Box;
}

const [GROUP_GAP, HUB_GAP] = [190, 100];
/** The share of the picture that groups cover. */
const DENSITY = 0.8;

/**
 * The hubs stand in the middle, and the groups around them, in the directions that they have in
 * the overview. A scene without groups is laid out as one.
 */
export async function layeredLayout(
  elk: LayoutEngine,
  scene: Scene,
  sizes: ReadonlyMap<string, Size>,
  groups: readonly SketchedGroup[],
): Promise<Layout> {
  const drawn = scene.links.filter((link) => !isNamedOnly(link, scene.hubs));
  const anchors = anchorsOf(scene.tables, drawn);
  const layOut = (tables: readonly string[]): Promise<Layout> => {
    const own = new Set(tables);
    const links = drawn.filter(
      ({ from, to }) => from.table !== to.table && own.has(from.table) && own.has(to.table),
    );
    return elkLayout(elk, tables, links, sizes, anchors);
  };
  if (groups.length === 0) return layOut([...sizes.keys()]);

  const hubs = [...scene.centre.keys()];
  const members = [hubs, ...groups.map(({ tables }) => tables)];
  const islands = [
    stacked(hubs, sizes),
    ...(await Promise.all(groups.map(({ tables }) => layOut(tables)))),
  ];
  const bounds = islands.map(boundsOf);
  const sketch = enclose(groups.flatMap(({ box }) => box ?? []));
  const area = bounds.reduce((sum, b) => sum + (b.width + GROUP_GAP) * (b.height + GROUP_GAP), 0);
  const scale = Math.sqrt(area / DENSITY / (sketch.width * sketch.height));
  const ties = tiesAmong(members, scene.links);
  const parts = bounds.map(({ width, height }, index) => {
    const box = groups[index - 1]?.box;
    if (!box) return { width, height, ties: ties[index]! };
    const { x, y } = centreOf(box);
    return { width, height, ties: new Map(), wish: { x: x * scale, y: y * scale } };
  });

  const boxes = new Map<string, Box>();
  const routes = new Map<string, Position[]>();
  placeAround(parts, GROUP_GAP, [])!.forEach((place, index) => {
    const shift = ({ x, y }: Position): Position => ({
      x: Math.round(x - bounds[index]!.x + place.x),
      y: Math.round(y - bounds[index]!.y + place.y),
    });
    for (const [id, box] of islands[index]!.boxes) boxes.set(id, { ...box, ...shift(box) });
    for (const [id, route] of islands[index]!.routes) routes.set(id, route.map(shift));
  });
  return { boxes, routes, groups: groups.map(({ name, tables }) => ({ name, tables })) };
}

function stacked(tables: readonly string[], sizes: ReadonlyMap<string, Size>): Layout {
  const across = Math.ceil(tables.length / MOST_HUBS_APART);
  const cell = enclose(tables.map((id) => ({ x: 0, y: 0, ...sizes.get(id)! })));
  const boxes = tables.map((id, index): [string, Box] => {
    const x = (index % across) * (cell.width + HUB_GAP);
    return [id, { ...sizes.get(id)!, x, y: Math.floor(index / across) * (cell.height + HUB_GAP) }];
  });
  return { boxes: new Map(boxes), routes: new Map() };
}
