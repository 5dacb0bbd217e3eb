import type { Link, Position } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';
import { detoursAmong } from './detours';
import { enclose, grow, type Box } from './geometry';
import { roundedPath } from './link-shapes';

/** Where bundles end: a group, a hub, or all hubs together. */
export interface Place {
  readonly name: string;
  readonly tables: readonly string[];
  readonly box: Box;
  /** Of a single hub: its rank, which gives it its colour. */
  readonly hue?: number;
}

/** All links between two places, as one line. */
export interface Bundle {
  readonly places: readonly [Place, Place];
  readonly links: readonly Link[];
  /** SVG path data. */
  readonly line: string;
  readonly ends: readonly Position[];
  readonly bounds: Box;
  readonly hue?: number;
}

/** More hubs than this share their bundles, or each group would have a sheaf of them. */
export const MOST_HUBS_APART = 3;

/** Bundles the links that leave their place. They keep `clearance` from the places that they pass. */
export function bundlesOf(
  links: readonly Link[],
  places: readonly Place[],
  clearance: number,
): Bundle[] {
  const indexes = new Map(places.flatMap(({ tables }, index) => tables.map((id) => [id, index])));
  const crossing = links.flatMap((link) => {
    const [from, to] = [indexes.get(link.from.table), indexes.get(link.to.table)];
    if (from === undefined || to === undefined || from === to) return [];
    return { link, first: Math.min(from, to), second: Math.max(from, to) };
  });
  const wayBetween = detoursAmong(
    places.map(({ box }) => box),
    clearance,
  );
  return [...groupBy(crossing, ({ first, second }) => `${first} ${second}`).values()].map((own) => {
    const [from, to] = [places[own[0].first]!, places[own[0].second]!];
    const hue = from.hue ?? to.hue;
    const lane = hue === undefined ? 0 : (LANES[hue] ?? 0) * clearance;
    const way = inLane(wayBetween(from.box, to.box), lane);
    return {
      places: [from, to],
      links: own.map(({ link }) => link),
      line: roundedPath(way, 2 * clearance),
      ends: [way[0]!, way.at(-1)!],
      bounds: grow(enclose(way), clearance),
      hue,
    };
  });
}

/** Lines of different colours that take the same way run side by side. */
const LANES = [0.32, -0.32, 0.6];

/** Shifts a way aside, with its ends still on the edges that they meet. */
function inLane(way: readonly Position[], shift: number): Position[] {
  return way.map(({ x, y }, index) => {
    const inner = index === 0 ? way[1] : index === way.length - 1 ? way.at(-2) : undefined;
    return { x: inner?.y === y ? x : x + shift, y: inner?.x === x ? y : y + shift };
  });
}

/** How strongly each of some sets of tables is drawn to each other one, by their index. */
export function tiesAmong(
  sets: readonly (readonly string[])[],
  links: readonly Link[],
): Map<number, number>[] {
  const indexes = new Map(sets.flatMap((tables, index) => tables.map((id) => [id, index])));
  const ties = sets.map(() => new Map<number, number>());
  for (const { from, to } of links) {
    const [one, other] = [indexes.get(from.table), indexes.get(to.table)];
    if (one === undefined || other === undefined) continue;
    const strength = Math.min(MOST_TIE, (ties[one]!.get(other) ?? FIRST_TIE) + TIE_OF_A_LINK);
    ties[one]!.set(other, strength);
    ties[other]!.set(one, strength);
  }
  return ties;
}

const [FIRST_TIE, TIE_OF_A_LINK, MOST_TIE] = [0.6, 0.3, 2];
