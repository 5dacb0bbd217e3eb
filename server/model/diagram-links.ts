import type { DiagramOptions, Link, LinkEnd } from './diagram';
import { groupBy } from './group-by';
import { coveringIndex, type JoinKey, type Relation, type Schema, type Table } from './schema';

/** One link for each foreign key, and for each relation that has a key but no constraint. */
export function keyLinks(schema: Schema, names: DiagramOptions['names']): Link[] {
  const tables = new Map(schema.tables.map((table) => [table.id, table]));
  const keys = new Map<string, { key: JoinKey; relation?: Relation }>();
  for (const table of schema.tables) {
    for (const { columns, table: referencedTable, references } of table.foreignKeys) {
      const key = { table: table.id, columns, referencedTable, references, enforced: true };
      keys.set(linkId(key), { key });
    }
  }
  for (const relation of schema.entities.flatMap((entity) => entity.relations)) {
    const { link } = relation;
    if (!link || !relation.owner) continue;
    for (const key of link.kind === 'junction' ? [link.near, link.far] : [link.key]) {
      const known = keys.get(linkId(key));
      keys.set(linkId(key), { key: known?.key ?? key, relation: known?.relation ?? relation });
    }
  }

  return [...keys].flatMap(([id, { key, relation }]) => {
    const table = tables.get(key.table);
    if (!table || !tables.has(key.referencedTable)) return [];
    return {
      id,
      ...endsOf(key, table),
      label: names === 'entity' && relation ? relation.property : key.columns.join(', '),
      keys: [key],
      enforced: key.enforced,
      indexed: table.kind === 'view' || coveringIndex(table, key.columns) !== undefined,
      span: relation?.span ?? table.columns.find(({ name }) => name === key.columns[0])?.span,
    };
  });
}

/** Replaces the two links of each junction table by one link that names it in `junction`. */
export function foldJunctions(
  schema: Schema,
  links: readonly Link[],
  names: DiagramOptions['names'],
): Link[] {
  const referenced = new Set(links.map((link) => link.to.table));
  const outgoing = groupBy(links, (link) => link.from.table);
  return schema.tables.flatMap((table) => {
    const own = outgoing.get(table.id) ?? [];
    const [near, far] = own;
    if (!near || !far || own.length > 2 || referenced.has(table.id)) return own;
    if (!isJunction(table, [...near.from.columns, ...far.from.columns])) return own;
    return {
      id: JSON.stringify([table.id]),
      from: { ...near.to, cardinality: 'zero-or-many' },
      to: { ...far.to, cardinality: 'zero-or-many' },
      label: names === 'entity' && near.label === far.label ? near.label : table.id,
      keys: [...near.keys, ...far.keys],
      enforced: near.enforced && far.enforced,
      indexed: near.indexed && far.indexed,
      junction: table.id,
      span: near.span ?? table.span,
    };
  });
}

/** A library without entities marks no junctions, so a table of nothing but two keys is one. */
function isJunction(table: Table, keyColumns: readonly string[]): boolean {
  if (table.kind === 'junction') return true;
  return !table.entity && table.columns.every(({ name }) => keyColumns.includes(name));
}

function endsOf(key: JoinKey, table: Table): { from: LinkEnd; to: LinkEnd } {
  const isOptional = table.columns.some(
    ({ name, nullable }) => nullable && key.columns.includes(name),
  );
  return {
    from: {
      table: key.table,
      columns: key.columns,
      cardinality: isUnique(table, key.columns) ? 'zero-or-one' : 'zero-or-many',
    },
    to: {
      table: key.referencedTable,
      columns: key.references,
      cardinality: isOptional ? 'zero-or-one' : 'one',
    },
  };
}

/** Whether no two rows can agree on all of `columns`. */
export function isUnique(table: Table, columns: readonly string[]): boolean {
  const primaryKey = table.columns.filter(({ primary }) => primary).map(({ name }) => name);
  const uniqueKeys = table.indexes
    .filter(({ unique, where }) => unique && where === undefined)
    .map((index) => index.columns);
  return [primaryKey, ...uniqueKeys].some(
    (key) => key.length > 0 && key.every((column) => columns.includes(column)),
  );
}

function linkId(key: JoinKey): string {
  return JSON.stringify([key.table, key.columns, key.referencedTable, key.references]);
}
