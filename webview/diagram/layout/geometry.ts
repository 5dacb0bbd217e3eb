import type { Position } from '../../../server/model/diagram';
import type { Group } from '../scene/groups';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box extends Position, Size {}

/** Where the tables of a scene stand, and how its links get past them. */
export interface Layout {
  readonly boxes: ReadonlyMap<string, Box>;
  /** The corners of a link, from its `to` end. A link without a route takes the direct way. */
  readonly routes: ReadonlyMap<string, readonly Position[]>;
  /** The tables that were laid out together. */
  readonly groups?: readonly Group[];
}

/** The straight stretch at each end of a link, which holds its cardinality mark. */
export const LINK_STUB = 24;

export function overlaps(left: Box, right: Box, gap = 0): boolean {
  return (
    left.x < right.x + right.width + gap &&
    right.x < left.x + left.width + gap &&
    left.y < right.y + right.height + gap &&
    right.y < left.y + left.height + gap
  );
}

export function contains(outer: Box, inner: Box): boolean {
  return (
    outer.x <= inner.x &&
    outer.y <= inner.y &&
    outer.x + outer.width >= inner.x + inner.width &&
    outer.y + outer.height >= inner.y + inner.height
  );
}

export function centreOf({ x, y, width, height }: Box): Position {
  return { x: x + width / 2, y: y + height / 2 };
}

export function grow({ x, y, width, height }: Box, margin: number): Box {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export function enclose(parts: Iterable<Position & Partial<Size>>): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width = 0, height = 0 } of parts) {
    [left, right] = [Math.min(left, x), Math.max(right, x + width)];
    [top, bottom] = [Math.min(top, y), Math.max(bottom, y + height)];
  }
  if (left > right) return { x: 0, y: 0, width: 0, height: 0 };
  return { x: left, y: top, width: right - left, height: bottom - top };
}

export function boundsOf({ boxes, routes }: Layout): Box {
  return enclose([...boxes.values(), ...[...routes.values()].flat()]);
}

export function distance(from: Position, to: Position): number {
  return Math.sqrt((from.x - to.x) ** 2 + (from.y - to.y) ** 2);
}

export function nearestIn({ x, y, width, height }: Box, point: Position): Position {
  return {
    x: Math.max(x, Math.min(x + width, point.x)),
    y: Math.max(y, Math.min(y + height, point.y)),
  };
}

export function distanceTo(box: Box, point: Position): number {
  return distance(nearestIn(box, point), point);
}
