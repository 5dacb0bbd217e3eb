import type { Diagram, DiagramTable, Link, Row } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';
import { connectionsOf, otherEnd, type Hubs } from './connections';
import type { Detail, View } from './view';

export interface SceneTable extends DiagramTable {
  readonly rows: readonly SceneRow[];
  /** Beside the title, as in `view`. */
  readonly tag?: string;
  /** The lines between the title and the rows. */
  readonly captions: readonly { readonly kind: 'subtypes' | 'many'; readonly text: string }[];
  /** The last line, which shows or hides the other columns. */
  readonly footer?: { readonly label: string; readonly note: string; readonly warns?: boolean };
}

export interface SceneRow extends Row {
  /** The text at the right: the type, or the table that it refers to where no line shows that. */
  readonly note: string;
  readonly noteKind: 'type' | 'reference';
}

interface Part extends Diagram {
  readonly focus?: string;
  readonly hubs: Hubs;
  readonly shape: 'column' | 'layers';
  readonly overview?: 'first' | 'offered';
  /** Of the page, in pixels. */
  readonly height: number;
  readonly typed: readonly string[];
}

/** `linked` keeps only the keys that a link of the scene ends at. `most` prefers keys to the rest. */
type Rows = Detail | 'linked' | { readonly most: number; readonly first?: readonly string[] };

/** So small a scene fits even a sidebar whole. */
const [MOST_TINY_TABLES, MOST_TINY_ROWS] = [4, 5];
const MOST_TABLES_IN_FULL = 24;
const MOST_ROWS_AMONG_MANY = 9;
/** The focus leaves most of the height to its neighbours: it gets a row for each so many pixels. */
const PIXELS_FOR_A_FOCUS_ROW = { column: 80, layers: 36 };
const [LEAST_FOCUS_ROWS, MOST_FOCUS_ROWS] = [5, 24];
const MOST_BOILERPLATE_ROWS = 2;
/** A key that this share of all tables has says nothing about any one of them. */
const BOILERPLATE_SHARE = 0.5;

/** The tables of a scene, each cut down to the rows that its level of detail shows. */
export function sceneTables(
  part: Part,
  view: View,
  titles: ReadonlyMap<string, string>,
): SceneTable[] {
  const connections = connectionsOf(part.links);
  const inScene = new Set(part.links.map(({ id }) => id));
  // Behind an overview, any link may be in a bundle, so the rows name them all.
  const namesAll = part.overview === 'first';
  const hasLine = ({ id, from, to }: Link): boolean =>
    !namesAll && inScene.has(id) && !part.hubs.has(from.table) && !part.hubs.has(to.table);
  const named = (ids: readonly string[]): string =>
    [...new Set(ids)].map((id) => titles.get(id)).join(', ');
  const targetsOf = (links: readonly Link[]): string =>
    links.length > 0 ? `→ ${named(links.map(({ to }) => to.table))}` : '';

  const common = commonColumns(part.tables);

  return part.tables.map((table) => {
    const links = connections.get(table.id) ?? [];
    const level = view.detail === 'auto' ? automaticRows(table, part) : view.detail;
    const { kept, boilerplate } = keptRows(table, level, links, part.hubs, common);
    const isExpanded = view.expanded.includes(table.id) && kept.length < table.rows.length;
    const rows = isExpanded ? table.rows : kept;
    const omitted = table.rows.length - rows.length;
    const foldedKeys = boilerplate.flatMap((row) => row.links);
    const warns = foldedKeys.some((link) => !link.indexed);
    const footer = isExpanded
      ? { label: 'fewer', note: '' }
      : { label: `${omitted} more`, note: targetsOf(foldedKeys), warns };
    const partners = links
      .filter((link) => link.junction !== undefined && !hasLine(link))
      .map((link) => otherEnd(link, table.id))
      .filter((partner) => namesAll || part.hubs.has(partner));
    const captions = [
      { kind: 'subtypes', text: table.subtypes.join(', ') },
      { kind: 'many', text: named(partners) },
    ] as const;
    // A sidebar is short, so there a neighbour counts its other columns beside its title.
    const isCompact = level === 'linked' && part.shape === 'column' && omitted > 0;
    const hasFooter = isExpanded || (omitted > 0 && level !== 'names' && !isCompact);
    return {
      ...table,
      rows: rows.map((row) => withNote(row, targetsOf(row.links.filter((link) => !hasLine(link))))),
      omitted,
      tag: tagOf(table, part) ?? (isCompact ? `+${omitted}` : undefined),
      captions: level === 'names' ? [] : captions.filter(({ text }) => text !== ''),
      footer: hasFooter ? footer : undefined,
    };
  });
}

/** Such as `createdAt`. Where rows are scarce, these go first. */
function commonColumns(tables: readonly DiagramTable[]): Set<string> {
  const byName = groupBy(
    tables.flatMap(({ rows }) => rows),
    ({ column }) => column,
  );
  const least = Math.max(MOST_TINY_TABLES, tables.length * BOILERPLATE_SHARE);
  return new Set([...byName.keys()].filter((name) => byName.get(name)!.length > least));
}

function tagOf({ id, kind }: DiagramTable, { hubs }: Part): string | undefined {
  if (kind !== 'table') return kind;
  return hubs.has(id) ? 'hub' : undefined;
}

function withNote(row: Row, targets: string): SceneRow {
  const note = (targets || row.type) + (row.nullable ? '?' : '');
  return {
    ...row,
    note: row.subtype ? `${row.subtype} · ${note}` : note,
    noteKind: targets ? 'reference' : 'type',
  };
}

/** A base class can give every table the same keys. Among the keys, those share the footer. */
function keptRows(
  table: DiagramTable,
  level: Rows,
  links: readonly Link[],
  hubs: Hubs,
  common: ReadonlySet<string>,
): { kept: readonly Row[]; boilerplate: readonly Row[] } {
  const linked = links
    .flatMap(({ from, to }) => [from, to])
    .flatMap((end) => (end.table === table.id ? end.columns : []));
  const commonKeys = table.rows.filter(
    (row) =>
      !row.primary && row.links.some(({ to }) => (hubs.get(to.table) ?? 0) >= BOILERPLATE_SHARE),
  );
  const isChoosy = level === 'keys' || typeof level === 'object';
  const boilerplate = isChoosy && commonKeys.length > MOST_BOILERPLATE_ROWS ? commonKeys : [];
  const kept = rowsAt(
    level,
    table.rows.filter((row) => !boilerplate.includes(row)),
    linked,
    common,
  );
  // The footer takes a line too, so it is no use for one column.
  const savesNothing = level !== 'names' && kept.length === table.rows.length - 1;
  return { kept: savesNothing ? table.rows : kept, boilerplate };
}

function automaticRows(table: DiagramTable, part: Part): Rows {
  const { tables, focus, shape, overview, height } = part;
  const isTiny =
    tables.length <= MOST_TINY_TABLES && tables.every(({ rows }) => rows.length <= MOST_TINY_ROWS);
  if (isTiny) return 'columns';
  if (focus !== undefined && table.id !== focus) return 'linked';
  if (focus !== undefined || shape === 'column') {
    const most = Math.floor(height / PIXELS_FOR_A_FOCUS_ROW[shape]);
    return { most: Math.max(LEAST_FOCUS_ROWS, Math.min(MOST_FOCUS_ROWS, most)), first: part.typed };
  }
  if (tables.length <= MOST_TABLES_IN_FULL) return 'columns';
  return overview === 'first' ? { most: MOST_ROWS_AMONG_MANY } : 'keys';
}

function rowsAt(
  level: Rows,
  rows: readonly Row[],
  linked: readonly string[],
  common: ReadonlySet<string>,
): readonly Row[] {
  const isKey = (row: Row): boolean =>
    row.primary || row.links.length > 0 || linked.includes(row.column);
  switch (level) {
    case 'names':
      return [];
    case 'linked':
      return rows.filter((row) => linked.includes(row.column));
    case 'keys':
      return rows.filter(isKey);
    case 'columns':
      return rows;
    default: {
      const rank = (row: Row): number => {
        if (row.primary || level.first?.includes(row.column)) return 0;
        return isKey(row) ? 1 : common.has(row.column) ? 3 : 2;
      };
      const kept = rows.toSorted((left, right) => rank(left) - rank(right)).slice(0, level.most);
      return rows.filter((row) => kept.includes(row));
    }
  }
}
