import type { Position } from '../../../server/model/diagram';
import { connectionsOf, otherEnd } from '../scene/connections';
import { isNamedOnly, type Scene } from '../scene/scene';
import { distance, enclose, overlaps, type Box, type Layout, type Size } from './geometry';

const GAP = 16;
const LAYER_GAP = 80;

/**
 * Fits a changed scene into an earlier layout, so that an edit does not reshuffle the picture. A
 * table stays where it was unless one above it has grown into it, and a new table takes a free
 * place beside one that it is linked to.
 */
export function keptLayout(
  scene: Scene,
  sizes: ReadonlyMap<string, Size>,
  earlier: Layout,
): Layout {
  const boxes = new Map<string, Box>();
  const known = [...earlier.boxes].filter(([id]) => sizes.has(id));
  const placed: { before: Box; box: Box }[] = [];
  for (const [id, before] of known.sort(([, a], [, b]) => a.y - b.y)) {
    const { width, height } = sizes.get(id)!;
    let box = { ...before, width, height };
    // Tables that the user put on top of each other may stay so.
    const isInTheWay = (other: (typeof placed)[number]): boolean =>
      overlaps(other.box, box, GAP - 1) && !overlaps(other.before, before, GAP - 1);
    for (let hit; (hit = placed.find(isInTheWay));) box = below(hit.box, box);
    placed.push({ before, box });
    boxes.set(id, box);
  }

  const connections = connectionsOf(scene.links.filter((link) => !isNamedOnly(link, scene.hubs)));
  for (const { id } of scene.tables.filter(({ id }) => !boxes.has(id))) {
    const { width, height } = sizes.get(id)!;
    const link = connections.get(id)?.find((link) => boxes.has(otherEnd(link, id)));
    const beside = link ? boxes.get(otherEnd(link, id))! : enclose(boxes.values());
    const isReferredTo = link?.to.table === id;
    const x = beside.x + (isReferredTo ? -width - LAYER_GAP : beside.width + LAYER_GAP);
    boxes.set(id, firstFreePlaceBelow({ x, y: beside.y, width, height }, [...boxes.values()]));
  }

  // A route still holds when its tables have only slid down, since its ends follow their rows.
  return { ...earlier, boxes };
}

/** The layout with some tables put elsewhere. A route lasts only if both its ends move alike. */
export function withPositions(
  layout: Layout,
  scene: Scene,
  positions: ReadonlyMap<string, Position>,
): Layout {
  const boxes = new Map(layout.boxes);
  const moves = new Map<string, Position>();
  for (const [id, { x, y }] of positions) {
    const box = boxes.get(id);
    if (!box || (Math.abs(box.x - x) < 1 && Math.abs(box.y - y) < 1)) continue;
    boxes.set(id, { ...box, x, y });
    moves.set(id, { x: x - box.x, y: y - box.y });
  }
  const routes = new Map(layout.routes);
  for (const { id, from, to } of scene.links) {
    const [move, other, route] = [moves.get(from.table), moves.get(to.table), routes.get(id)];
    if (move && other && route && distance(move, other) < 2) {
      routes.set(
        id,
        route.map(({ x, y }) => ({ x: x + move.x, y: y + move.y })),
      );
    } else if (move || other) routes.delete(id);
  }
  return { ...layout, boxes, routes };
}

/** Typing a table's name changes its id at each key. The table that stands in its place inherits. */
export function followRename(layout: Layout, scene: Scene): Layout {
  const ids = new Set(scene.tables.map(({ id }) => id));
  const gone = [...layout.boxes.keys()].filter((id) => !ids.has(id));
  const added = [...ids].filter((id) => !layout.boxes.has(id));
  if (gone.length !== 1 || added.length !== 1) return layout;
  const boxes = new Map(layout.boxes).set(added[0]!, layout.boxes.get(gone[0]!)!);
  const groups = layout.groups?.map(({ name, tables }) => ({
    name,
    tables: tables.map((id) => (id === gone[0] ? added[0]! : id)),
  }));
  return { ...layout, boxes, groups };
}

function firstFreePlaceBelow(wanted: Box, obstacles: readonly Box[]): Box {
  let box = wanted;
  for (let hit; (hit = obstacles.find((obstacle) => overlaps(obstacle, box, GAP - 1)));) {
    box = below(hit, box);
  }
  return box;
}

function below(obstacle: Box, box: Box): Box {
  return { ...box, y: obstacle.y + obstacle.height + GAP };
}
