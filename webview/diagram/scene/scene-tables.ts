import type { Diagram, DiagramTable, Row } from '../../../server/model/diagram';
import { count } from '../../shared/text';
import { connectionsOf } from './connections';
import type { Detail, View } from './view';

export interface SceneTable extends DiagramTable {
  readonly rows: readonly SceneRow[];
  /** Beside the title, as in `view`. */
  readonly tag?: string;
  /** The last line, which shows or hides the other columns. */
  readonly footer?: { readonly label: string; readonly note: string };
}

export interface SceneRow extends Row {
  /** The text at the right: the type, or the table that it refers to where no line shows that. */
  readonly note: string;
  readonly noteKind: 'type' | 'reference';
}

interface Part extends Diagram {
  readonly focus?: string;
  readonly hubs: ReadonlySet<string>;
  readonly shape: 'column' | 'layers';
}

/** `linked` keeps only the keys that a link of the scene ends at. */
type Rows = Detail | 'linked';

const MOST_TABLES_IN_FULL = 24;
const MOST_FOCUS_ROWS_IN_A_COLUMN = 12;
const MOST_HUB_ROWS = 2;

/** The tables of a scene, each cut down to the rows that its level of detail shows. */
export function sceneTables(
  part: Part,
  view: View,
  titles: ReadonlyMap<string, string>,
): SceneTable[] {
  const connections = connectionsOf(part.links);
  const drawn = new Set(part.links.map(({ id }) => id));
  const hubsOf = (row: Row): string[] =>
    row.links.map(({ to }) => to.table).filter((table) => part.hubs.has(table));
  const arrowTo = (ids: readonly string[]): string =>
    ids.length > 0 ? `→ ${[...new Set(ids)].map((id) => titles.get(id)).join(', ')}` : '';

  return part.tables.map((table) => {
    const linked = (connections.get(table.id) ?? [])
      .flatMap(({ from, to }) => [from, to])
      .flatMap((end) => (end.table === table.id ? end.columns : []));
    const level = view.detail === 'auto' ? automaticRows(table, part) : view.detail;
    let kept = rowsAt(level, table, linked);
    // A base class can give every table the same keys to hubs, which then share the footer.
    const hubRows = kept.filter((row) => !row.primary && hubsOf(row).length > 0);
    const folded = level === 'keys' && hubRows.length > MOST_HUB_ROWS ? hubRows : [];
    kept = kept.filter((row) => !folded.includes(row));
    // The footer takes a line too, so it is no use for one column.
    if (level !== 'names' && kept.length === table.rows.length - 1) kept = table.rows;

    const isExpanded = view.expanded.includes(table.id) && kept.length < table.rows.length;
    const rows = isExpanded ? table.rows : kept;
    const omitted = table.rows.length - rows.length;
    const more = { label: count(omitted, 'more', 'more'), note: arrowTo(folded.flatMap(hubsOf)) };
    const footer = isExpanded ? { label: 'fewer', note: '' } : omitted > 0 ? more : undefined;
    return {
      ...table,
      rows: rows.map((row) => {
        const isOffScene = table.kind !== 'junction' && !row.links.some(({ id }) => drawn.has(id));
        const targets = isOffScene ? row.links.map(({ to }) => to.table) : hubsOf(row);
        const note = (arrowTo(targets) || row.type) + (row.nullable ? '?' : '');
        return {
          ...row,
          note: row.subtype ? `${row.subtype} · ${note}` : note,
          noteKind: targets.length > 0 ? 'reference' : 'type',
        };
      }),
      omitted,
      tag: table.kind !== 'table' ? table.kind : part.hubs.has(table.id) ? 'hub' : undefined,
      footer: level === 'names' && !isExpanded ? undefined : footer,
    };
  });
}

function automaticRows(table: DiagramTable, { tables, focus, shape }: Part): Rows {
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
