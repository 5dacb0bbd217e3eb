import type { Position } from '../../../server/model/diagram';
import { centreOf, contains, overlaps, type Box, type Size } from './geometry';

export interface Part extends Size {
  /** How strongly it is drawn to other parts, by their index. */
  readonly ties: ReadonlyMap<number, number>;
  /** Where its middle would best be. By default, that is the origin. */
  readonly wish?: Position;
  /** It keeps as far from there as it can. Filling a room from its corners wastes less of it. */
  readonly shuns?: boolean;
}

const SCREEN_ASPECT_RATIO = 1.6;
/** Stronger than most ties. */
const SHUNNING = 7;

/**
 * Places one part after another, each in the free place that is nearest to its wish and to the
 * parts that it is tied to. Gives nothing if they do not all fit the room.
 */
export function placeAround(
  parts: readonly Part[],
  gap: number,
  taken: readonly Box[],
  room?: Box,
): Box[] | undefined {
  const placed: Box[] = [];
  const stretch = room && room.height < room.width * 2 ? room.width / room.height : undefined;
  const distance = (from: Position, to: Position): number =>
    Math.sqrt((from.x - to.x) ** 2 + ((from.y - to.y) * (stretch ?? SCREEN_ASPECT_RATIO)) ** 2);

  for (const { width, height, ties, shuns, wish = { x: 0, y: 0 } } of parts) {
    const pulls = [...ties]
      .filter(([index]) => index < placed.length)
      .map(([index, strength]) => ({ at: centreOf(placed[index]!), strength }));
    const obstacles = [...taken, ...placed];
    const stops = (start: 'x' | 'y', side: 'width' | 'height', length: number): Set<number> =>
      new Set([
        Math.round(wish[start] - length / 2),
        ...(room ? [room[start], room[start] + room[side] - length] : []),
        ...obstacles.flatMap((box) => [box[start] - gap - length, box[start] + box[side] + gap]),
      ]);
    const tops = stops('y', 'height', height);

    let best: { box?: Box; cost: number } = { cost: Infinity };
    for (const x of stops('x', 'width', width)) {
      const inLine = obstacles.filter(
        (box) => x < box.x + box.width + gap && box.x < x + width + gap,
      );
      for (const y of tops) {
        const box = { x, y, width, height };
        if (room && !contains(room, box)) continue;
        if (inLine.some((other) => overlaps(other, box, gap))) continue;
        const middle = centreOf(box);
        const cost = pulls.reduce(
          (sum, { at, strength }) => sum + strength * distance(middle, at),
          distance(middle, wish) * (shuns ? -SHUNNING : 1),
        );
        if (cost < best.cost) best = { box, cost };
      }
    }
    if (!best.box) return undefined;
    placed.push(best.box);
  }
  return placed;
}
