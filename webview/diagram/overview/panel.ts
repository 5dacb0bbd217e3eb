import type { Box, Size } from '../layout/geometry';
import type { Entry, Outline } from './outline';

export const CHIP_HEIGHT = 19;
export const CHIP_PADDING = 6;
export const DOT_PITCH = 9;
export const HEADING_HEIGHT = 26;
export const PANEL_PADDING = 8;
export const INDENT = 12;
const PITCH = 22;
const MOST_CHIP_WIDTH = 230;
/** Right of the chips, for the links that are not branches of a tree. */
const GUTTER = 6;

/** A group's box, with its parts measured from the top left corner. */
export interface Panel extends Size {
  readonly chips: readonly (Entry & { readonly box: Box })[];
  /** The line that counts the tables which are left out. */
  readonly rest?: Box;
}

export interface Widths {
  heading(outline: Outline): number;
  /** Of a table's name and dots. */
  chip(table: string): number;
}

/** Lists the trees in as few columns as keep each to about `mostRows`. */
export function panelOf(
  outline: Outline,
  trees: Outline['trees'],
  mostRows: number,
  widths: Widths,
): Panel {
  const shown = trees.flat().length;
  const rowsEach = Math.ceil(shown / Math.ceil(shown / mostRows));
  const columns: Entry[][] = [];
  for (const tree of trees) {
    if ((columns.at(-1)?.length ?? Infinity) >= rowsEach) columns.push([]);
    columns.at(-1)!.push(...tree);
  }

  const least = widths.heading(outline);
  let left = PANEL_PADDING;
  const chips = columns.flatMap((entries) => {
    const needed = entries.map(
      ({ table, depth }) =>
        depth * INDENT + Math.min(MOST_CHIP_WIDTH, widths.chip(table) + 2 * CHIP_PADDING),
    );
    const [x, width] = [left, Math.ceil(Math.max(...needed, least / columns.length))];
    left += width + GUTTER + PANEL_PADDING;
    return entries.map((entry, row) => {
      const indent = entry.depth * INDENT;
      const y = HEADING_HEIGHT + row * PITCH;
      return { ...entry, box: { x: x + indent, y, width: width - indent, height: CHIP_HEIGHT } };
    });
  });
  if (shown === 0) {
    return { chips, width: Math.ceil(least) + 2 * PANEL_PADDING, height: HEADING_HEIGHT };
  }

  const bottom = HEADING_HEIGHT + Math.max(...columns.map(({ length }) => length)) * PITCH;
  const width = left - GUTTER / 2;
  if (shown === outline.tables.length) return { chips, width, height: bottom + PANEL_PADDING - 3 };
  const rest = { x: PANEL_PADDING, y: bottom - 2, width: width - 2 * PANEL_PADDING, height: 18 };
  return { chips, rest, width, height: bottom + rest.height };
}
