import { placeOf } from '../../../adapter/source-places';
import {
  tableId,
  type Column,
  type ForeignKey,
  type Index,
  type Table,
} from '../../../model/schema';
import { quoteIdentifier, quoteQualified } from '../../../sql/quote';
import { readType } from '../../../sql/type-names';
import type { Copy, Internal } from '../library';
import type { Model } from './models';

/** The table that `sync()` would make. `model` is missing for a junction table that the library made up. */
export function describeTable(real: Internal, model: Model | undefined, { core }: Copy): Table {
  const { name, schema } = tableNameOf(real.getTableName());
  const attributes = Object.values<Internal>(real.tableAttributes);
  const byColumn = new Map(attributes.map((attribute) => [attribute.field as string, attribute]));
  const primary = [...byColumn.values()]
    .filter(({ primaryKey }) => primaryKey)
    .map(({ field }) => field as string);
  const constraint = (kind: Index['kind'], columns: string[], suffix: string): Index => ({
    name: [name, ...(kind === 'primary-key' ? [] : columns), suffix].join('_'),
    kind,
    columns,
    unique: true,
  });
  return {
    id: tableId(schema, name),
    name,
    schema,
    kind: model ? 'table' : 'junction',
    columns: [...byColumn.values()].map((attribute) => ({
      ...describeColumn(attribute, real, core),
      span: placeOf(model?.places.get(attribute.fieldName)),
    })),
    foreignKeys: [...byColumn.values()].flatMap((attribute) =>
      describeKey(attribute, name, schema),
    ),
    indexes: [
      ...(primary.length ? [constraint('primary-key', primary, 'pkey')] : []),
      ...Object.values<Internal>(real.uniqueKeys)
        .filter(({ fields }) => fields.join() !== primary.join())
        .map(({ fields }) => constraint('unique-constraint', fields, 'key')),
      ...real._indexes.map((index: Internal) => describeIndex(index, real.queryGenerator)),
    ],
    constraints: [],
  };
}

/** The library names a table by a text, or by an object where it has a schema. */
export function tableNameOf(table: Internal): { name: string; schema: string | null } {
  if (typeof table === 'string') return { name: table, schema: null };
  return {
    name: table.tableName,
    schema: table.schema && table.schema !== 'public' ? table.schema : null,
  };
}

export function tableIdOf(table: Internal): string {
  const { name, schema } = tableNameOf(table);
  return tableId(schema, name);
}

function describeColumn(attribute: Internal, real: Internal, core: Internal): Column {
  const { field, type, defaultValue, autoIncrement, autoIncrementIdentity } = attribute;
  const hasDefault = core.Utils.defaultValueSchemable(defaultValue) && defaultValue !== null;
  return {
    name: field,
    ...describeType(attribute, real),
    nullable: attribute.allowNull !== false && !attribute.primaryKey && !autoIncrement,
    primary: attribute.primaryKey === true,
    default: hasDefault
      ? written(() => real.queryGenerator.escape(defaultValue, { ...attribute, type }))
      : undefined,
    generated: autoIncrement ? (autoIncrementIdentity ? 'identity' : 'increment') : undefined,
    property: attribute.fieldName,
  };
}

function describeType(
  { type, field, values }: Internal,
  real: Internal,
): Pick<Column, 'type' | 'sqlType' | 'array' | 'length' | 'enum'> {
  const array = type.key === 'ARRAY';
  const element = array ? type.type : type;
  // Where migrations make the table, nothing refuses `'string'` for a type.
  if (element?.key !== 'ENUM')
    return readType(written(() => String(type).replace(/^string$/i, 'varchar(255)')) ?? 'text');
  const table = tableNameOf(real.getTableName());
  const name = `enum_${table.name}_${field}`;
  return {
    type: 'enum',
    sqlType: quoteQualified(table.schema ?? 'public', name) + (array ? '[]' : ''),
    array,
    enum: { name, values: (values ?? element.values).map(String) },
  };
}

function describeKey(
  { field, references, onDelete, onUpdate }: Internal,
  table: string,
  schema: string | null,
): ForeignKey[] {
  const target = typeof references === 'string' ? references : references?.model;
  if (!target) return [];
  return [
    {
      name: `${table}_${field}_fkey`,
      columns: [field],
      table: typeof target === 'string' ? tableId(schema, target) : tableIdOf(target),
      references: [references.key ?? 'id'],
      onDelete: onDelete?.toUpperCase(),
      onUpdate: onUpdate?.toUpperCase(),
    },
  ];
}

function describeIndex(
  { name, fields, unique, using, where, operator }: Internal,
  generator: Internal,
): Index {
  const keys = (fields as Internal[]).map((field) => {
    const column: string | undefined =
      typeof field === 'string' ? field : (field.attribute ?? field.name);
    if (column === undefined)
      return { sql: written(() => generator.handleSequelizeMethod(field)) ?? '' };
    const details = [
      field.operator ?? operator,
      field.order === 'ASC' ? undefined : field.order,
    ].filter(Boolean);
    return {
      column,
      sql: [quoteIdentifier(column), ...details].join(' '),
      isPlain: !details.length,
    };
  });
  const method = using?.toLowerCase();
  return {
    name,
    kind: 'index',
    columns: keys.map(({ column, sql }) => column ?? sql),
    expressions: keys.every(({ isPlain }) => isPlain) ? undefined : keys.map(({ sql }) => sql),
    unique: Boolean(unique),
    method: method === 'btree' ? undefined : method,
    where: where && written(() => generator.whereItemsQuery(where)),
  };
}

/** The library refuses some things only when it writes them, which `sync()` alone would. */
function written(write: () => string): string | undefined {
  try {
    return write();
  } catch {
    return undefined;
  }
}
