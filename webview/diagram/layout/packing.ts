import type { Position } from '../../../server/model/diagram';
import { enclose, type Box, type Size } from './geometry';

/** Parts that belong together, and so start a new column. */
export interface Shelf<Part extends Size> {
  readonly parts: readonly Part[];
  readonly gap: number;
}

const SCREEN_ASPECT_RATIO = 1.55;
const SHELF_GAP = 96;

/** Places parts down one column after another, at the height that fills a screen best. */
export function pack<Part extends Size>(shelves: readonly Shelf<Part>[]): Map<Part, Position> {
  const parts = shelves.flatMap((shelf) => shelf.parts);
  let best = { places: new Map<Part, Box>(), screenHeight: Infinity };
  const tallest = Math.max(...parts.map(({ height }) => height));
  for (let limit = tallest; limit < best.screenHeight; limit *= 1.04) {
    const places = packInto(shelves, limit);
    const { width, height } = enclose(places.values());
    const screenHeight = Math.max(height, width / SCREEN_ASPECT_RATIO);
    if (screenHeight < best.screenHeight) best = { places, screenHeight };
  }
  return best.places;
}

function packInto<Part extends Size>(
  shelves: readonly Shelf<Part>[],
  limit: number,
): Map<Part, Box> {
  const places = new Map<Part, Box>();
  let right = -SHELF_GAP;
  for (const { parts, gap } of shelves) {
    let column = { x: 0, y: Infinity, right };
    // A narrow part leaves room beside it in a wide column, which a later part may take.
    const spaces: { x: number; y: number; height: number; column: { right: number } }[] = [];
    for (const part of parts) {
      const { width, height } = part;
      let space = spaces.find(
        (free) => height <= free.height && free.x + width <= free.column.right,
      );
      if (!space) {
        if (column.y + height > limit) {
          column = { x: right + (part === parts[0] ? SHELF_GAP : gap), y: 0, right };
        }
        space = { x: column.x, y: column.y, height, column };
        spaces.push(space);
        column.y += height + gap;
        right = column.right = Math.max(column.right, column.x + width);
      }
      places.set(part, { x: space.x, y: space.y, width, height });
      space.x += width + gap;
    }
  }
  return places;
}
