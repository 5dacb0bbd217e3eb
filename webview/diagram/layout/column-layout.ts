import type { Position } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';
import type { Scene } from '../scene/scene';
import { LINK_STUB, type Box, type Layout } from './geometry';
import { anchorsOf, tableHeight } from './table-metrics';

export const COLUMN_MARGIN = 8;
const GAP = 12;
const LANE_SPACING = 5;
const [LEAST_WIDTH, MOST_WIDTH] = [180, 340];

/**
 * Stacks the tables in order, as wide as `room` allows. Links run in lanes on both sides, and
 * those to one key share a lane, so a table with a hundred referrers still needs only one.
 */
export function columnLayout({ tables, links }: Scene, room: number): Layout {
  const tops = new Map<string, number>();
  let bottom = 0;
  for (const table of tables) {
    tops.set(table.id, bottom);
    bottom += tableHeight(table) + GAP;
  }

  const anchors = anchorsOf(tables, links);
  const spans = links.map(({ id, from, to }) => ({
    id,
    from: tops.get(from.table)! + anchors.get(id)!.from,
    to: tops.get(to.table)! + anchors.get(id)!.to,
  }));
  const ends = groupBy(
    spans.flatMap(({ from, to }) => [from, to]),
    (y) => y,
  );
  const busierEnd = ({ from, to }: { from: number; to: number }): number =>
    ends.get(from)!.length > ends.get(to)!.length ? from : to;
  const trunks = [...groupBy(spans, busierEnd).values()].map((members) => {
    const heights = members.flatMap(({ from, to }) => [from, to]);
    return { members, top: Math.min(...heights), bottom: Math.max(...heights) };
  });

  // Even lanes are on the left. Short trunks choose first, so that longer ones go around them.
  const lanes: (typeof trunks)[] = [];
  for (const trunk of trunks.sort((a, b) => a.bottom - a.top - (b.bottom - b.top))) {
    const free = lanes.find((lane) =>
      lane.every(({ top, bottom }) => bottom < trunk.top || trunk.bottom < top),
    );
    if (free) free.push(trunk);
    else lanes.push([trunk]);
  }

  const gutters =
    Math.min(lanes.length, 2) * LINK_STUB + Math.max(lanes.length - 2, 0) * LANE_SPACING;
  const width = Math.max(LEAST_WIDTH, Math.min(MOST_WIDTH, room - 2 * COLUMN_MARGIN - gutters));
  const routes = new Map<string, Position[]>();
  lanes.forEach((lane, index) => {
    const offset = LINK_STUB + Math.floor(index / 2) * LANE_SPACING;
    const x = index % 2 === 0 ? -offset : width + offset;
    for (const { id, from, to } of lane.flatMap(({ members }) => members)) {
      routes.set(
        id,
        [to, from].map((y) => ({ x, y })),
      );
    }
  });
  const boxes = new Map<string, Box>(
    tables.map((table) => [
      table.id,
      { x: 0, y: tops.get(table.id)!, width, height: tableHeight(table) },
    ]),
  );
  return { boxes, routes };
}
