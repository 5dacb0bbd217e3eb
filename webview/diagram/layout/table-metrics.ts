import type { Link, LinkEnd } from '../../../server/model/diagram';
import type { SceneTable } from '../scene/scene-tables';

export const HEADER_HEIGHT = 30;
export const ROW_HEIGHT = 22;
const BOTTOM_PADDING = 3;

/** The top of a row. The index after the last row is the footer's. */
export function rowTop(table: SceneTable, index: number): number {
  return HEADER_HEIGHT + (index + table.captions.length) * ROW_HEIGHT;
}

export function tableHeight(table: SceneTable): number {
  const bottom = rowTop(table, table.rows.length + (table.footer ? 1 : 0));
  return bottom === HEADER_HEIGHT ? bottom : bottom + BOTTOM_PADDING;
}

/** How far below the top of its table each end of a link lies. */
export type Anchors = ReadonlyMap<string, { readonly from: number; readonly to: number }>;

const ANCHOR_SPACING = 10;

/**
 * A link meets the row of its key. Ends of different cardinality at one row are spread over its
 * height, since their marks would read as a third kind if they lay on top of each other.
 */
export function anchorsOf(tables: readonly SceneTable[], links: readonly Link[]): Anchors {
  const byId = new Map(tables.map((table) => [table.id, table]));
  const kindsByRow = new Map<string, Set<string>>();
  const register = (link: Link, role: 'from' | 'to'): (() => number) => {
    const end = link[role];
    const middle = middleOfKey(byId.get(end.table)!, end);
    const [row, kind] = [`${middle} ${end.table}`, `${role} ${end.cardinality}`];
    const kinds = (kindsByRow.get(row) ?? new Set()).add(kind);
    kindsByRow.set(row, kinds);
    return () => {
      const spacing = Math.min(ANCHOR_SPACING, (ROW_HEIGHT + 4) / kinds.size);
      return middle + ([...kinds].sort().indexOf(kind) - (kinds.size - 1) / 2) * spacing;
    };
  };
  const ends = links.map(
    (link) => [link.id, register(link, 'from'), register(link, 'to')] as const,
  );
  return new Map(ends.map(([id, from, to]) => [id, { from: from(), to: to() }]));
}

function middleOfKey(table: SceneTable, { columns }: LinkEnd): number {
  const index = table.rows.findIndex(({ column }) => columns.includes(column));
  if (index < 0 && !table.footer) return HEADER_HEIGHT / 2;
  return rowTop(table, index < 0 ? table.rows.length : index) + ROW_HEIGHT / 2;
}
