import type { Position } from '../../../server/model/diagram';
import { centreOf, distance, distanceTo, grow, nearestIn, type Box } from './geometry';

/** A point that a line may turn at, beside a box. */
interface Waypoint extends Position {
  readonly box: Box;
  /** Where a line from here meets the box. A corner has no such point. */
  readonly port?: Position;
  reach?: readonly Waypoint[];
}

/** Finds the shortest ways from one box to another that keep `clearance` from all boxes. */
export function detoursAmong(
  boxes: readonly Box[],
  clearance: number,
): (from: Box, to: Box) => Position[] {
  const obstacles = boxes.map((box) => grow(box, clearance / 2));
  const waypoints = boxes.flatMap((box) => waypointsOf(box, clearance));
  const reachOf = (from: Waypoint): readonly Waypoint[] => {
    if (from.reach) return from.reach;
    // The nearest boxes hide the most, so they are asked first.
    const near = obstacles
      .map((box) => ({ box, away: distance(centreOf(box), from) }))
      .sort((left, right) => left.away - right.away);
    return (from.reach = waypoints.filter((to) => !near.some(({ box }) => crosses(from, to, box))));
  };

  return (from, to) => {
    const open = new Map<Waypoint, { length: number; way: Position[] }>();
    const done = new Set<Waypoint>();
    for (const point of waypoints) {
      if (point.box === from && point.port)
        open.set(point, { length: 0, way: [point.port, point] });
    }
    const goal = grow(to, clearance);
    while (open.size > 0) {
      let [point, least] = [waypoints[0]!, Infinity];
      for (const [candidate, { length }] of open) {
        const estimate = length + distanceTo(goal, candidate);
        if (estimate < least) [point, least] = [candidate, estimate];
      }
      const { length, way } = open.get(point)!;
      if (point.box === to && point.port) return [...way, point.port];
      open.delete(point);
      done.add(point);
      for (const next of reachOf(point)) {
        const further = length + distance(point, next) + clearance;
        if (done.has(next) || further >= (open.get(next)?.length ?? Infinity)) continue;
        open.set(next, { length: further, way: [...way, next] });
      }
    }
    return [nearestIn(from, centreOf(to)), nearestIn(to, centreOf(from))];
  };
}

function waypointsOf(box: Box, clearance: number): Waypoint[] {
  const middle = centreOf(box);
  const at = (right: number, down: number, margin: number): Position => ({
    x: middle.x + right * (box.width / 2 + margin),
    y: middle.y + down * (box.height / 2 + margin),
  });
  return [-1, 0, 1].flatMap((right) =>
    (right === 0 ? [-1, 1] : [-1, 0, 1]).map((down) => ({
      ...at(right, down, clearance),
      box,
      port: right === 0 || down === 0 ? at(right, down, 0) : undefined,
    })),
  );
}

/** A segment misses a box that lies beyond its ends, or wholly on one side of it. */
function crosses(from: Position, to: Position, { x, y, width, height }: Box): boolean {
  if (Math.max(from.x, to.x) <= x || Math.min(from.x, to.x) >= x + width) return false;
  if (Math.max(from.y, to.y) <= y || Math.min(from.y, to.y) >= y + height) return false;
  const right = to.x - from.x;
  const down = to.y - from.y;
  const aside = right * (y + height / 2 - from.y) - down * (x + width / 2 - from.x);
  return 2 * Math.abs(aside) < Math.abs(right) * height + Math.abs(down) * width;
}
