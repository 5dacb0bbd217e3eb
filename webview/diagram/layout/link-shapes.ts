import type { Link, LinkEnd, Position } from '../../../server/model/diagram';
import { centreOf, enclose, grow, LINK_STUB, type Box } from './geometry';

/** SVG path data. */
export interface LinkShape {
  readonly line: string;
  /** The crow's-foot marks at both ends. */
  readonly marks: string;
  /** A long curve that takes no way around the tables, and so is drawn faintly. */
  readonly isLoose: boolean;
  /** All of the line lies in here. */
  readonly bounds: Box;
}

export interface Attachment {
  readonly box: Box;
  /** Below the top of the box. */
  readonly anchor: number;
}

const LONGEST_FIRM_CURVE = 500;

/** A link follows its route for as long as that fits the tables, and else is one curve. */
export function linkShape(
  link: Link,
  from: Attachment,
  to: Attachment,
  route: readonly Position[] | undefined,
): LinkShape {
  const [startY, endY] = [to.box.y + to.anchor, from.box.y + from.anchor];
  const [first, last] = [route?.[0], route?.at(-1)];
  const isRouted = first && last && clears(first, to.box) && clears(last, from.box);
  const turn = turnBetween(to.box, from.box);
  const start = edgeFacing(to.box, isRouted ? first.x : turn, startY);
  const end = edgeFacing(from.box, isRouted ? last.x : turn, endY);
  const marks = mark(link.to, start, start.outwards) + mark(link.from, end, end.outwards);
  const bounds = grow(enclose([start, end, ...(route ?? [])]), MARK_LENGTH + BULGE);
  if (isRouted) {
    const corners = [{ ...first, y: startY }, ...route!.slice(1, -1), { ...last, y: endY }];
    return { line: roundedPath([start, ...corners, end]), marks, bounds, isLoose: false };
  }
  if (link.from.table === link.to.table) {
    const corners = [startY, endY].map((y) => ({ x: turn, y }));
    return { line: roundedPath([start, ...corners, end]), marks, bounds, isLoose: false };
  }
  const length = Math.hypot(end.x - start.x, end.y - start.y);
  return { line: curve(start, end), marks, bounds, isLoose: !route && length > LONGEST_FIRM_CURVE };
}

/** Where a link leaves a table. `outwards` is 1 on its right side, and -1 on its left. */
interface Exit extends Position {
  readonly outwards: number;
}

/** False once a table has grown over the place where its link turns. */
function clears({ x }: Position, box: Box): boolean {
  return x <= box.x - LINK_STUB + 1 || x >= box.x + box.width + LINK_STUB - 1;
}

/** In the gap between the tables, or beyond their nearer sides where there is none. */
function turnBetween(start: Box, end: Box): number {
  const [left, right] = centreOf(start).x <= centreOf(end).x ? [start, end] : [end, start];
  const rightEdges = [left.x + left.width, right.x + right.width] as const;
  if (right.x - rightEdges[0] >= 2 * MARK_LENGTH) return (rightEdges[0] + right.x) / 2;
  const isLeftNearer = Math.abs(left.x - right.x) <= Math.abs(rightEdges[0] - rightEdges[1]);
  return isLeftNearer ? Math.min(left.x, right.x) - LINK_STUB : Math.max(...rightEdges) + LINK_STUB;
}

function edgeFacing(box: Box, x: number, y: number): Exit {
  return x < box.x ? { x: box.x, y, outwards: -1 } : { x: box.x + box.width, y, outwards: 1 };
}

const MARK_LENGTH = 17;
/** How far a curve swings out when it leaves both tables on the same side. */
const BULGE = 40;

function curve(start: Exit, end: Exit): string {
  const across = Math.abs(end.x - start.x);
  const bulge = start.outwards === end.outwards ? BULGE : across / 2 - MARK_LENGTH;
  const out = ({ x, y, outwards }: Exit, by: number): string =>
    pair({ x: x + outwards * (MARK_LENGTH + by), y });
  return `M${pair(start)}L${out(start, 0)}C${out(start, bulge)} ${out(end, bulge)} ${out(end, 0)}L${pair(end)}`;
}

const CORNER_RADIUS = 7;

export function roundedPath(points: readonly Position[], radius = CORNER_RADIUS): string {
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? 'L' : 'M'}${pair(point)}`;
    return `L${pair(towards(point, before, radius))}Q${pair(point)} ${pair(towards(point, after, radius))}`;
  });
  return steps.join('');
}

function towards(corner: Position, { x, y }: Position, radius: number): Position {
  const share = Math.min(0.5, radius / Math.hypot(x - corner.x, y - corner.y));
  return { x: corner.x + (x - corner.x) * share, y: corner.y + (y - corner.y) * share };
}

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
