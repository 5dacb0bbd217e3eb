import { isUnique } from '../model/diagram-links';
import type { Column, ForeignKey, Index, Schema, Table } from '../model/schema';

/** The schema in DBML, the language of dbdiagram.io and dbdocs. */
export function toDbml({ tables, entities }: Schema): string {
  const docs = new Map(entities.map(({ name, doc }) => [name, doc]));
  // DBML has no way to write a table without columns.
  const written = tables.filter(({ columns }) => columns.length > 0);
  const blocks = [
    ...enumBlocks(written),
    ...written.map((table) => tableBlock(table, table.entity && docs.get(table.entity))),
    referenceLines(written).join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function enumBlocks(tables: readonly Table[]): string[] {
  const enums = tables.flatMap(({ columns }) => columns.flatMap((column) => column.enum ?? []));
  return [...new Map(enums.map(({ name, values }) => [name, values]))]
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) =>
      // An empty label is legal in Postgres, and not in DBML.
      block(`Enum ${identifier(name)}`, [...new Set(values.map((value) => quoted(value || ' ')))]),
    );
}

function tableBlock(table: Table, doc: string | undefined): string {
  const primaryKey = table.columns.filter(({ primary }) => primary).map(({ name }) => name);
  const indexes = [
    ...(primaryKey.length > 1 ? [`${columnList(primaryKey)} [pk]`] : []),
    ...table.indexes
      .filter((index) => index.kind !== 'primary-key' && hasColumns(table, index.columns))
      .map(indexLine),
  ];
  const note = [table.kind === 'view' && 'View', doc].filter(Boolean).join(': ');
  return block(`Table ${tableName(table)}`, [
    ...table.columns.map((column) => columnLine(column, primaryKey)),
    ...(indexes.length > 0 ? ['', ...block('indexes', indexes).split('\n')] : []),
    ...(note ? ['', `Note: ${text(note)}`] : []),
  ]);
}

function columnLine(column: Column, primaryKey: readonly string[]): string {
  const type = column.enum
    ? column.enum.name + (column.array ? '[]' : '')
    : column.sqlType || column.type;
  return `${identifier(column.name)} ${identifier(type || 'unknown')}${settings([
    column.primary && primaryKey.length === 1 && 'pk',
    (column.generated === 'increment' || column.generated === 'identity') && 'increment',
    !column.nullable && 'not null',
    column.default !== undefined && `default: ${expression(column.default)}`,
  ])}`;
}

function indexLine(index: Index): string {
  const remarks = [
    index.method && index.method !== 'btree' && `USING ${index.method}`,
    index.where && `WHERE ${index.where}`,
  ].filter(Boolean);
  return `${columnList(index.columns)}${settings([
    index.unique && 'unique',
    index.name !== '' && `name: ${text(index.name)}`,
    remarks.length > 0 && `note: ${text(remarks.join(' '))}`,
  ])}`;
}

/** DBML refuses a reference to what it lacks, to the same columns, or between the same ends twice. */
function referenceLines(tables: readonly Table[]): string[] {
  const byId = new Map(tables.map((table) => [table.id, table]));
  const lines = new Map<string, string>();
  for (const table of tables) {
    for (const key of table.foreignKeys) {
      const target = byId.get(key.table);
      if (!target || !hasColumns(table, key.columns) || !hasColumns(target, key.references)) {
        continue;
      }
      const from = `${tableName(table)}.${columnList(key.columns)}`;
      const to = `${tableName(target)}.${columnList(key.references)}`;
      if (from === to) continue;
      // In a one-to-one, DBML takes the second end to hold the key.
      const ends = isUnique(table, key.columns) ? `${to} - ${from}` : `${from} > ${to}`;
      lines.set([from, to].sort().join(), `Ref: ${ends}${actions(key)}`);
    }
  }
  return [...lines.values()];
}

function actions({ onDelete, onUpdate }: ForeignKey): string {
  return settings(
    Object.entries({ delete: onDelete, update: onUpdate }).map(
      ([event, action = '']) =>
        /^(cascade|restrict|set null|set default)$/i.test(action) &&
        `${event}: ${action.toLowerCase()}`,
    ),
  );
}

function hasColumns(table: Table, names: readonly string[]): boolean {
  return names.length > 0 && names.every((name) => table.columns.some((c) => c.name === name));
}

function block(head: string, lines: readonly string[]): string {
  return [`${head} {`, ...lines.map((line) => line && `  ${line}`), '}'].join('\n');
}

function settings(items: readonly (string | false)[]): string {
  const present = items.filter(Boolean);
  return present.length > 0 ? ` [${present.join(', ')}]` : '';
}

function tableName({ schema, name }: Table): string {
  const prefix = schema && schema !== 'public' ? `${identifier(schema)}.` : '';
  return prefix + identifier(name);
}

function columnList(names: readonly string[]): string {
  const list = names.map(identifier).join(', ');
  return names.length === 1 ? list : `(${list})`;
}

function identifier(name: string): string {
  const isPlain = /^[a-z_]\w*$/i.test(name) && !/^(as|note|indexes|checks|records)$/i.test(name);
  return isPlain ? name : quoted(name);
}

function expression(sql: string): string {
  return /[`\n\r]/.test(sql) ? text(sql) : `\`${sql}\``;
}

function quoted(name: string): string {
  return JSON.stringify(name);
}

function text(value: string): string {
  return `'${quoted(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}
