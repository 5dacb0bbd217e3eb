import type { Diagram, Link, Position } from '../../../server/model/diagram';
import { bundlesOf, MOST_HUBS_APART, type Bundle, type Place } from '../layout/bundles';
import { enclose, grow, type Box, type Size } from '../layout/geometry';
import { connectionsOf, neighboursOf, type Hubs } from '../scene/connections';
import type { Group } from '../scene/groups';
import { fitPanels } from './fit-panels';
import { outlinesOf, type Outline } from './outline';
import { DOT_PITCH, HEADING_HEIGHT, INDENT, PANEL_PADDING, type Panel } from './panel';

/** A whole schema on one screen, by names alone. */
export interface Overview {
  /** The hubs' own frame, where they share their bundles. */
  readonly centre?: Place;
  readonly groups: readonly (Place & Pick<Panel, 'rest'>)[];
  /** The tables that there is room to name. */
  readonly chips: ReadonlyMap<string, Chip>;
  /** The links within a place, as SVG path data. */
  readonly lines: readonly { readonly link: Link; readonly line: string }[];
  readonly bundles: readonly Bundle[];
  readonly bounds: Box;
}

export interface Chip {
  readonly title: string;
  readonly box: Box;
  /** The hues of the hubs that it is linked to. */
  readonly dots: readonly number[];
  /** Of a hub. */
  readonly hub?: { readonly hue: number; readonly neighbours: number };
}

export type Measure = (text: string, font: 'label' | 'heading') => number;

const HUB_HEIGHT = 42;
const CLEARANCE = 13;
/** A dot that nearly every table has would tell nothing. */
const MOST_SHARE_FOR_A_DOT = 0.8;

/** Names as many tables as `room` holds at full size, with the hubs at the origin. */
export function overviewLayout(
  diagram: Diagram,
  hubs: Hubs,
  groups: readonly Group[],
  room: Size,
  measure: Measure,
): Overview {
  const faces = facesOf(diagram, hubs);
  const hubIds = [...hubs.keys()];
  const centre = centreOf(hubIds, faces, measure);
  const outlines = outlinesOf(diagram, groups);
  const widths = {
    heading: ({ name, tables }: Outline) =>
      measure(name, 'heading') + measure(`  ${tables.length}`, 'label') + 4,
    chip: (table: string) => {
      const { title, dots } = faces.get(table)!;
      return measure(title, 'label') + dots.length * DOT_PITCH + 2;
    },
  };

  const placed = fitPanels(outlines, centre.box, diagram.links, room, widths);

  const chips = new Map<string, Chip>();
  const branches = new Map<Link, string>();
  for (const [id, box] of centre.boxes) chips.set(id, { ...faces.get(id)!, box });
  for (const panel of placed) {
    for (const { table, box, parent, via } of panel.chips) {
      const chip = { ...faces.get(table)!, box: shifted(box, panel.box) };
      chips.set(table, chip);
      if (parent && via) branches.set(via, branch(chips.get(parent.table)!.box, chip.box));
    }
  }
  const framed = placed.map(({ outline: { name, tables }, box, rest }) => ({
    name,
    tables,
    box,
    rest: rest && shifted(rest, box),
  }));
  const places = [...centre.places, ...framed];
  const homes = new Map(places.flatMap((place) => place.tables.map((id) => [id, place])));
  const lines = diagram.links.flatMap((link) => {
    const [from, to] = [chips.get(link.from.table), chips.get(link.to.table)];
    if (!from || !to || homes.get(link.from.table) !== homes.get(link.to.table)) return [];
    return { link, line: branches.get(link) ?? arc(from.box, to.box) };
  });
  return {
    centre: hubIds.length > MOST_HUBS_APART ? centre.places[0] : undefined,
    groups: framed,
    chips,
    lines,
    bundles: bundlesOf(diagram.links, places, CLEARANCE),
    bounds: enclose(places.map(({ box }) => box)),
  };
}

type Faces = ReadonlyMap<string, Omit<Chip, 'box'>>;

function facesOf({ tables, links }: Diagram, hubs: Hubs): Faces {
  const connections = connectionsOf(links);
  const ranked = [...hubs];
  return new Map(
    tables.map(({ id, title }) => {
      const neighbours = neighboursOf(connections, id);
      const hue = ranked.findIndex(([hub]) => hub === id);
      if (hue >= 0) return [id, { title, dots: [], hub: { hue, neighbours: neighbours.length } }];
      const dots = ranked.flatMap(([hub, share], hue) =>
        share < MOST_SHARE_FOR_A_DOT && neighbours.includes(hub) ? hue : [],
      );
      return [id, { title, dots }];
    }),
  );
}

export function hubCaption(neighbours: number): string {
  return `linked to ${neighbours}`;
}

/** The hubs, one above the other around the origin. */
function centreOf(
  hubs: readonly string[],
  faces: Faces,
  measure: Measure,
): { box: Box; boxes: Map<string, Box>; places: Place[] } {
  const isApart = hubs.length <= MOST_HUBS_APART;
  const widths = hubs.map((id) => {
    const { title, hub } = faces.get(id)!;
    return Math.max(measure(title, 'heading'), measure(hubCaption(hub!.neighbours), 'label'));
  });
  const width = 2 * Math.ceil(Math.min(240, Math.max(0, ...widths)) / 2) + 32;
  const pitch = HUB_HEIGHT + (isApart ? 32 : 4);
  const top = -((hubs.length - 1) * pitch + HUB_HEIGHT) / 2;
  const boxes = new Map(
    hubs.map((id, row) => [id, { x: -width / 2, y: top + row * pitch, width, height: HUB_HEIGHT }]),
  );
  const all = enclose(boxes.values());
  if (isApart) {
    const places = [...boxes].map(([id, box], hue) => {
      return { name: faces.get(id)!.title, tables: [id], box, hue };
    });
    return { box: all, boxes, places };
  }
  const padded = grow(all, PANEL_PADDING + 4);
  const heading = HEADING_HEIGHT - PANEL_PADDING - 4;
  const box = { ...padded, y: padded.y - heading, height: padded.height + heading };
  return { box: grow(padded, heading), boxes, places: [{ name: 'Central', tables: hubs, box }] };
}

function shifted(box: Box, by: Position): Box {
  return { ...box, x: box.x + by.x, y: box.y + by.y };
}

/** Down from the parent and across, as in a tree of files. */
function branch(parent: Box, child: Box): string {
  const [x, y] = [parent.x + INDENT / 2 - 0.5, child.y + child.height / 2];
  return `M${x} ${parent.y + parent.height}V${y - 3}q0 3 3 3H${child.x}`;
}

/** A bow at the right of both, or a loop where they are the same. */
function arc(from: Box, to: Box): string {
  const spread = from === to ? 4 : 0;
  const [start, end] = [from.y + from.height / 2 - spread, to.y + to.height / 2 + spread];
  const x = from.x + from.width;
  const out = x + Math.min(13, 7 + Math.abs(end - start) / 22);
  return `M${x} ${start}C${out} ${start} ${out} ${end} ${x} ${end}`;
}
