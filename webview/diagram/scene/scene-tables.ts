import type { Diagram, DiagramTable, Link, Row } from '../../../server/model/diagram';
import { connectionsOf, otherEnd } from './connections';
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
  /** With the share of the tables that refer to each. */
  readonly hubs: ReadonlyMap<string, number>;
  readonly shape: 'column' | 'layers';
}

/** `linked` keeps only the keys that a link of the scene ends at. */
type Rows = Detail | 'linked';

/** So small a scene fits even a sidebar whole. */
const [MOST_TINY_TABLES, MOST_TINY_ROWS] = [4, 5];
const MOST_TABLES_IN_FULL = 24;
const MOST_FOCUS_ROWS_IN_A_COLUMN = 12;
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
  const hasLine = ({ id, from, to }: Link): boolean =>
    inScene.has(id) && !part.hubs.has(from.table) && !part.hubs.has(to.table);
  const named = (ids: readonly string[]): string =>
    [...new Set(ids)].map((id) => titles.get(id)).join(', ');
  const targetsOf = (links: readonly Link[]): string =>
    links.length > 0 ? `→ ${named(links.map(({ to }) => to.table))}` : '';

  return part.tables.map((table) => {
    const links = connections.get(table.id) ?? [];
    const level = view.detail === 'auto' ? automaticRows(table, part) : view.detail;
    const { kept, boilerplate } = keptRows(table, level, links, part);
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
      .filter((partner) => part.hubs.has(partner));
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
  { hubs }: Part,
): { kept: readonly Row[]; boilerplate: readonly Row[] } {
  const linked = links
    .flatMap(({ from, to }) => [from, to])
    .flatMap((end) => (end.table === table.id ? end.columns : []));
  const rows = rowsAt(level, table, linked);
  const common = rows.filter(
    (row) =>
      !row.primary && row.links.some(({ to }) => (hubs.get(to.table) ?? 0) >= BOILERPLATE_SHARE),
  );
  const boilerplate = level === 'keys' && common.length > MOST_BOILERPLATE_ROWS ? common : [];
  const kept = rows.filter((row) => !boilerplate.includes(row));
  // The footer takes a line too, so it is no use for one column.
  const savesNothing = level !== 'names' && kept.length === table.rows.length - 1;
  return { kept: savesNothing ? table.rows : kept, boilerplate };
}

function automaticRows(table: DiagramTable, { tables, focus, shape }: Part): Rows {
  const isTiny =
    tables.length <= MOST_TINY_TABLES && tables.every(({ rows }) => rows.length <= MOST_TINY_ROWS);
  if (isTiny) return 'columns';
  if (focus !== undefined && table.id !== focus) return 'linked';
  if (shape === 'column') {
    return table.rows.length <= MOST_FOCUS_ROWS_IN_A_COLUMN ? 'columns' : 'keys';
  }
  return focus !== undefined || tables.length <= MOST_TABLES_IN_FULL ? 'columns' : 'keys';
}

function rowsAt(level: Rows, { rows }: DiagramTable, linked: readonly string[]): readonly Row[] {
  switch (level) {
    case 'names':
      return [];
    case 'linked':
      return rows.filter((row) => linked.includes(row.column));
    case 'keys':
      return rows.filter(
        (row) => row.primary || row.links.length > 0 || linked.includes(row.column),
      );
    case 'columns':
      return rows;
  }
}
