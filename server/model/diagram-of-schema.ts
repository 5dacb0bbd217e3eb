import type { Diagram, DiagramOptions, DiagramTable, Link } from './diagram';
import { foldJunctions, isUnique, keyLinks } from './diagram-links';
import { groupBy } from './group-by';
import type { Column, Entity, Schema, Table } from './schema';

/** The whole schema with every column. It needs tables only; entities add names and places. */
export function diagramOfSchema(schema: Schema, { names, junctions }: DiagramOptions): Diagram {
  const keys = keyLinks(schema, names);
  const links = junctions === 'folded' ? foldJunctions(schema, keys, names) : keys;
  const folded = new Set(links.map((link) => link.junction));
  const keysByTable = groupBy(keys, (link) => link.from.table);
  const entities = groupBy(schema.entities, (entity) => entity.table);
  const tables = schema.tables
    .filter(({ id }) => !folded.has(id))
    .map((table) =>
      drawnTable(table, entities.get(table.id) ?? [], keysByTable.get(table.id) ?? [], names),
    );
  return { tables, links };
}

function drawnTable(
  table: Table,
  entities: readonly Entity[],
  keys: readonly Link[],
  names: DiagramOptions['names'],
): DiagramTable {
  const main = entities.find(({ name }) => name === table.entity) ?? entities[0];
  const subtypes = entities.filter((entity) => entity !== main && entity.parent !== undefined);
  const rows = table.columns.map((column) => {
    const maps = ({ column: name }: { column: string }): boolean => name === column.name;
    const owner = [main, ...subtypes].find((entity) => entity?.fields.some(maps));
    const field = owner?.fields.find(maps);
    const links = keys.filter((link) => link.from.columns.includes(column.name));
    return {
      column: column.name,
      label: (names === 'entity' && (field?.property ?? column.property)) || column.name,
      type: shortType(column),
      primary: column.primary,
      nullable: column.nullable,
      unique: !column.primary && isUnique(table, [column.name]),
      indexed: table.indexes.some((index) => index.columns[0] === column.name),
      links,
      subtype: owner === main ? undefined : owner?.name,
      exposure: field?.exposure,
      span: field?.span ?? column.span ?? links[0]?.span,
    };
  });
  return {
    id: table.id,
    title: names === 'entity' && main ? main.name : table.id,
    kind: table.kind,
    // Inherited columns come first in a table, which can bury its key.
    rows: [...rows.filter((row) => row.primary), ...rows.filter((row) => !row.primary)],
    omitted: 0,
    subtypes: subtypes.map(({ name }) => name),
    span: main?.span ?? table.span ?? keys[0]?.span,
  };
}

const SHORT_TYPES = new Map([
  ['character varying', 'varchar'],
  ['character', 'char'],
  ['timestamp without time zone', 'timestamp'],
  ['timestamp with time zone', 'timestamptz'],
  ['time without time zone', 'time'],
  ['time with time zone', 'timetz'],
  ['double precision', 'float8'],
  ['bit varying', 'varbit'],
]);

function shortType({ type, length, array }: Column): string {
  return `${SHORT_TYPES.get(type) ?? type}${length ? `(${length})` : ''}${array ? '[]' : ''}`;
}
