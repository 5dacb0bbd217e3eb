import type { Link, LinkEnd, Position } from '../../../server/model/diagram';
import { centreOf, LINK_STUB, type Box } from './geometry';

/** SVG path data. */
export interface LinkShape {
  readonly line: string;
  /** The crow's-foot marks at both ends. */
  readonly marks: string;
}

export interface Attachment {
  readonly box: Box;
  /** Below the top of the box. */
  readonly anchor: number;
}

export function linkShape(
  link: Link,
  from: Attachment,
  to: Attachment,
  route: readonly Position[] = [],
): LinkShape {
  const [startY, endY] = [to.box.y + to.anchor, from.box.y + from.anchor];
  const isUsable = route.length > 1 && clears(route[0]!, to.box) && clears(route.at(-1)!, from.box);
  const corners = (isUsable ? route : directRoute(to.box, from.box)).map(
    ({ x, y }, index, all) => ({
      x,
      y: index === 0 ? startY : index === all.length - 1 ? endY : y,
    }),
  );
  const [first, last] = [corners[0]!, corners.at(-1)!];
  const [start, end] = [edgeFacing(to.box, first), edgeFacing(from.box, last)];
  return {
    line: roundedPath([start, ...corners, end]),
    marks:
      mark(link.to, start, Math.sign(first.x - start.x)) +
      mark(link.from, end, Math.sign(last.x - end.x)),
  };
}

/** False once a table has grown over the place where its link turns. */
function clears({ x }: Position, box: Box): boolean {
  return x <= box.x - LINK_STUB + 1 || x >= box.x + box.width + LINK_STUB - 1;
}

/** Through the gap between the tables, or around their nearer sides where there is none. */
function directRoute(start: Box, end: Box): Position[] {
  const [left, right] = centreOf(start).x <= centreOf(end).x ? [start, end] : [end, start];
  const rightEdges = [left.x + left.width, right.x + right.width] as const;
  let x = Math.max(...rightEdges) + LINK_STUB;
  if (right.x - rightEdges[0] >= 2 * LINK_STUB) x = (rightEdges[0] + right.x) / 2;
  else if (Math.abs(left.x - right.x) <= Math.abs(rightEdges[0] - rightEdges[1])) {
    x = Math.min(left.x, right.x) - LINK_STUB;
  }
  return [start, end].map(({ y }) => ({ x, y }));
}

function edgeFacing(box: Box, { x, y }: Position): Position {
  return { x: x < box.x ? box.x : box.x + box.width, y };
}

const CORNER_RADIUS = 7;

function roundedPath(points: readonly Position[]): string {
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? 'L' : 'M'}${pair(point)}`;
    return `L${pair(towards(point, before))}Q${pair(point)} ${pair(towards(point, after))}`;
  });
  return steps.join('');
}

function towards(corner: Position, { x, y }: Position): Position {
  const share = Math.min(0.5, CORNER_RADIUS / Math.hypot(x - corner.x, y - corner.y));
  return { x: corner.x + (x - corner.x) * share, y: corner.y + (y - corner.y) * share };
}

/** `outwards` is 1 where the link leaves to the right, and -1 to the left. */
export function mark(
  { cardinality }: Pick<LinkEnd, 'cardinality'>,
  { x, y }: Position,
  outwards: number,
): string {
  const at = (along: number, across: number): string =>
    pair({ x: x + along * outwards, y: y + across });
  const bar = (along: number): string => `M${at(along, -4)}L${at(along, 4)}`;
  const ring = `M${at(13, -3)}a3 3 0 0 0 0 6a3 3 0 0 0 0-6`;
  switch (cardinality) {
    case 'one':
      return bar(6) + bar(10);
    case 'zero-or-one':
      return bar(6) + ring;
    case 'zero-or-many':
      return `M${at(0, -4.5)}L${at(9, 0)}M${at(0, 4.5)}L${at(9, 0)}${ring}`;
  }
}

function pair({ x, y }: Position): string {
  return `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`;
}
