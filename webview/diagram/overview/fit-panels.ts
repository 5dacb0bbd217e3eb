import type { Link } from '../../../server/model/diagram';
import { tiesAmong } from '../layout/bundles';
import { contains, grow, overlaps, type Box, type Size } from '../layout/geometry';
import { placeAround } from '../layout/placement';
import { pruned, type Outline } from './outline';
import { panelOf, type Panel, type Widths } from './panel';

export interface PlacedPanel extends Panel {
  readonly outline: Outline;
  readonly box: Box;
}

interface Fit {
  readonly gap: number;
  /** How many tables a group names at most, and one without relations. */
  readonly rows: number;
  readonly looseRows: number;
  /** Fills the room from its corners, where the groups cannot gather around the middle. */
  readonly isPacked?: boolean;
}

/** Ever tighter. Tables without relations are the first to go unnamed. */
const FITS: readonly Fit[] = [
  ...[72, 56, 44, 34].map((gap) => ({ gap, rows: Infinity, looseRows: Infinity })),
  ...[Infinity, 9, 3].map((looseRows) => ({ gap: 30, rows: Infinity, looseRows, isPacked: true })),
  ...[14, 11, 9, 7, 6, 5, 4, 3, 2].map((rows) => ({ gap: 28, rows, looseRows: 2, isPacked: true })),
  ...[1, 0].map((rows) => ({ gap: 28, rows, looseRows: 0, isPacked: true })),
];
/** Where not even the headings fit, the picture scrolls. */
const SCROLLING: Fit = { gap: 28, rows: 3, looseRows: 2 };
const MOST_COVERED_SHARE = 0.92;
/** A list takes a second column beyond one row for each so many pixels of the room's height. */
const PIXELS_FOR_A_ROW = 44;
const LEAST_ROWS_IN_A_COLUMN = 10;

/** Places a panel for each group around the centre, with as many tables named as the room holds. */
export function fitPanels(
  outlines: readonly Outline[],
  centre: Box,
  links: readonly Link[],
  room: Size,
  widths: Widths,
): PlacedPanel[] {
  const tallest = Math.max(LEAST_ROWS_IN_A_COLUMN, room.height / PIXELS_FOR_A_ROW);
  const panelFor = (outline: Outline, rows: number): Panel & { outline: Outline } => ({
    ...panelOf(outline, pruned(outline, rows), tallest, widths),
    outline,
  });
  const attempt = (
    { gap, rows, looseRows, isPacked }: Fit,
    size: Size,
  ): PlacedPanel[] | undefined => {
    const areaOf = ({ width, height }: Size): number => (width + gap) * (height + gap);
    const panels = outlines
      .map((outline) => panelFor(outline, outline.weight > 0 ? rows : looseRows))
      .sort((a, b) => (isPacked ? areaOf(b) - areaOf(a) : b.outline.weight - a.outline.weight));
    const moat = grow(centre, centre.width > 0 ? gap / 2 : -gap / 2);
    const area = [moat, ...panels].reduce((sum, part) => sum + areaOf(part), 0);
    if (area > areaOf(size) * MOST_COVERED_SHARE) return undefined;

    const ties = tiesAmong(
      panels.map(({ outline }) => outline.tables),
      links,
    );
    const parts = panels.map(({ width, height }, index) => ({
      width,
      height,
      ties: ties[index]!,
      shuns: isPacked,
    }));
    const space = { x: -Math.floor(size.width / 2), y: -Math.floor(size.height / 2), ...size };
    const taken = centre.width > 0 ? [moat] : [];
    const places = placeAround(parts, gap, taken, space);
    if (!places) return undefined;
    const placed = panels.map((panel, index) => ({ ...panel, box: places[index]! }));
    const isFree = (box: Box, own: PlacedPanel): boolean =>
      contains(space, box) &&
      !taken.some((other) => overlaps(other, box, gap)) &&
      !placed.some((other) => other !== own && overlaps(other.box, box, gap));
    unfold(placed, panelFor, isFree);
    return placed;
  };

  let placed: PlacedPanel[] | undefined;
  for (const fit of FITS) placed ??= attempt(fit, room);
  for (let times = 1.5; !placed; times *= 1.5) {
    placed = attempt(SCROLLING, { width: room.width + 10 * times, height: room.height * times });
  }
  return placed;
}

/** Lets each panel in turn name one more table, for as long as there is free space beside it. */
function unfold(
  panels: PlacedPanel[],
  panelFor: (outline: Outline, rows: number) => Panel,
  isFree: (box: Box, own: PlacedPanel) => boolean,
): void {
  const turns = [...panels.keys()];
  for (const index of turns) {
    const panel = panels[index]!;
    const { outline, chips, box } = panel;
    if (chips.length === outline.tables.length) continue;
    const larger = panelFor(outline, chips.length + 1);
    const { width, height } = larger;
    const free = [box.x, box.x + box.width - width]
      .flatMap((x) => [box.y, box.y + box.height - height].map((y) => ({ x, y, width, height })))
      .find((place) => isFree(place, panel));
    if (!free) continue;
    panels[index] = { ...larger, outline, box: free };
    turns.push(index);
  }
}
