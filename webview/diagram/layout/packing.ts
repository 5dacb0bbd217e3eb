import type { Position } from '../../../server/model/diagram';
import type { Size } from './geometry';

const ASPECT_RATIO = 1.7;

/** Parts that belong together, and so start a new column. */
export interface Shelf<Part extends Size> {
  readonly parts: readonly Part[];
  readonly gap: number;
}

const SHELF_GAP = 96;

/** Places parts in order, down one column after another, so that they fill a screen's shape. */
export function pack<Part extends Size>(shelves: readonly Shelf<Part>[]): Map<Part, Position> {
  const tallest = Math.max(...shelves.flatMap(({ parts }) => parts.map(({ height }) => height)));
  for (let height = tallest; ; height *= 1.05) {
    const { places, width, columns } = packInto(shelves, height);
    if (width <= height * ASPECT_RATIO || columns <= shelves.length) return places;
  }
}

function packInto<Part extends Size>(
  shelves: readonly Shelf<Part>[],
  height: number,
): { places: Map<Part, Position>; width: number; columns: number } {
  const places = new Map<Part, Position>();
  let [right, columns] = [-SHELF_GAP, 0];
  for (const { parts, gap } of shelves) {
    // A row holds narrow parts side by side under a wide one.
    let column = { x: 0, y: Infinity };
    let row = { x: Infinity, y: 0 };
    for (const part of parts) {
      if (row.x + part.width > right || row.y + part.height > height) {
        if (column.y + part.height > height) {
          column = { x: right + (part === parts[0] ? SHELF_GAP : gap), y: 0 };
          columns++;
        }
        row = { ...column };
      }
      places.set(part, { ...row });
      column.y = Math.max(column.y, row.y + part.height + gap);
      right = Math.max(right, row.x + part.width);
      row.x += part.width + gap;
    }
  }
  return { places, width: right, columns };
}
