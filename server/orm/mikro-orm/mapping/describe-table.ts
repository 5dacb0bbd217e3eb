import { uniqBy } from 'es-toolkit';
import {
  tableId,
  type Column,
  type ForeignKey,
  type Index,
  type Table,
} from '../../../model/schema';
import { quoteIdentifier, quoteLiteral, quoteQualified } from '../../../sql/quote';
import { readType } from '../../../sql/type-names';
import type { Internal } from '../library';
import type { Discovery } from './build-metadata';

const WRITTEN_INDEX =
  /^\s*create\s+(unique\s+)?index\b[^]*?\bon\s+[^\s(]+\s*(?:using\s+(\w+)\s*)?\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)(?:\s*include\s*\([^)]*\))?(?:\s*where\s+([^;]*))?/i;
const PLAIN_KEY = /^(?:"([^"]+)"|(\w+))$/;

export function schemaNameOf(meta: Internal, { em }: Discovery): string | null {
  const schema = (meta.schema === '*' ? undefined : meta.schema) ?? em.config.get('schema');
  return schema && schema !== 'public' ? schema : null;
}

export function idOf(meta: Internal, discovery: Discovery): string {
  const owner = meta.root.inheritanceType === 'tpt' ? meta : meta.root;
  return tableId(schemaNameOf(owner, discovery), owner.tableName);
}

/** The table that MikroORM's schema generator would create for an entity or a junction. */
export function describeTable(meta: Internal, discovery: Discovery): Table {
  const id = idOf(meta, discovery);
  const schema = schemaNameOf(meta, discovery);
  const real = discovery.schema
    .getTables()
    .find((table: Internal) => tableId(table.schema, table.name) === id);
  const identity = { id, name: meta.tableName, schema };
  if (!real) return { ...identity, ...describeView(meta) };
  const keys: Internal[] = Object.values(real.getForeignKeys());
  const hasKeys = discovery.em.config.get('schemaGenerator').createForeignKeyConstraints;
  const primary: string[] = real.getPrimaryKey()?.columnNames ?? [];
  return {
    ...identity,
    kind: meta.pivotTable ? 'junction' : 'table',
    columns: real.getColumns().map((column: Internal) => ({
      ...describeColumn(column, schema),
      primary: primary.includes(column.name),
      property: meta.pivotTable ? undefined : pathOf(propertyOf(meta, column.name)),
    })),
    foreignKeys: hasKeys ? keys.map(describeForeignKey) : [],
    indexes: real.getIndexes().map((index: Internal) => describeIndex(index, meta.tableName)),
    constraints: uniqBy(
      [...real.getChecks(), ...enumChecksOf(real)],
      ({ name }: Internal) => name,
    ).map(({ name, expression }) => ({ kind: 'check', name, expression: String(expression) })),
  };
}

/** 6 leaves these to Knex, and so does not list them. */
function enumChecksOf(table: Internal): { name: string; expression: string }[] {
  return table
    .getColumns()
    .filter(
      ({ enumItems, nativeEnumName, type }: Internal) =>
        enumItems?.length && !nativeEnumName && type === 'text',
    )
    .map(({ name, enumItems }: Internal) => ({
      name: `${table.name}_${name}_check`,
      expression: `${quoteIdentifier(name)} in (${enumItems.map(quoteLiteral).join(', ')})`,
    }));
}

/** `hull.lengthCm`, for a property of an embeddable. */
export function pathOf(property: Internal): string | undefined {
  return property?.name.replaceAll('~', '.');
}

function propertyOf(meta: Internal, column: string): Internal {
  return meta.props.find(
    (property: Internal) =>
      property.persist !== false &&
      property.fieldNames?.includes(column) &&
      !/^(?:1:m|m:n)$/.test(property.kind),
  );
}

/** An entity with an `expression` has no table. It is a view, or a subquery wherever it is used. */
function describeView(meta: Internal): Omit<Table, 'id' | 'name' | 'schema'> {
  const stored = meta.props.filter(
    (property: Internal) => property.fieldNames && property.columnTypes?.[0],
  );
  return {
    kind: 'view',
    columns: stored.map((property: Internal) => ({
      name: property.fieldNames[0],
      ...readType(property.columnTypes[0]),
      nullable: Boolean(property.nullable),
      primary: false,
      property: pathOf(property),
    })),
    foreignKeys: [],
    indexes: [],
    constraints: [],
    view: {
      sql: typeof meta.expression === 'string' ? meta.expression.trim() : '',
      materialized: Boolean(meta.materialized),
    },
  };
}

function describeColumn(column: Internal, schema: string | null): Omit<Column, 'primary'> {
  const { name, nullable, nativeEnumName, enumItems, generated } = column;
  const [written = '', inline] = String(column.type).split(/ generated always as /i);
  const type = readType(written);
  const isIdentity = /\bidentity\b/.test(generated ?? '');
  const expression: string | undefined = isIdentity ? undefined : (generated ?? inline);
  const [enumName, enumSchema] = nativeEnumName?.split('.').reverse() ?? [];
  return {
    name,
    nullable,
    ...type,
    ...(enumName && {
      type: 'enum',
      sqlType:
        quoteQualified(enumSchema ?? schema ?? 'public', enumName) + (type.array ? '[]' : ''),
      enum: { name: enumName, values: (enumItems ?? []).map(String) },
    }),
    default: defaultOf(column),
    generated: isIdentity
      ? 'identity'
      : column.autoincrement && /int/.test(type.type)
        ? 'increment'
        : undefined,
    computed: expression?.replace(/\s+(?:stored|virtual)\s*$/i, ''),
  };
}

/** MikroORM puts a text between quotes and leaves those in it alone. */
function defaultOf(column: Internal): string | undefined {
  const sql = String(column.default ?? 'null');
  if (/^(?:null|undefined|)$/.test(sql)) return undefined;
  const inner = /^'([^]*)'$/.exec(sql)?.[1];
  return inner?.replaceAll("''", '').includes("'") ? quoteLiteral(inner) : sql;
}

function describeForeignKey(key: Internal): ForeignKey {
  const [name = '', schema] = String(key.referencedTableName).split('.').reverse();
  return {
    name: key.constraintName,
    columns: key.columnNames,
    table: tableId(schema, name),
    references: key.referencedColumnNames,
    onDelete: key.deleteRule?.toUpperCase(),
    onUpdate: key.updateRule?.toUpperCase(),
  };
}

function describeIndex(index: Internal, table: string): Index {
  const {
    keyName: name,
    columnNames: columns,
    unique,
    primary,
    constraint,
    expression,
    where,
    include,
  } = index;
  if (primary)
    return {
      name: name === 'primary' ? `${table}_pkey` : name,
      kind: 'primary-key',
      columns,
      unique,
    };
  if (expression) return { name, kind: 'index', ...readIndex(String(expression)) };
  const type = typeof index.type === 'string' ? index.type : index.type?.indexType;
  const method = type === 'fulltext' ? 'gin' : type;
  // A key inside a JSON column, like a full-text one, is an expression that only the library can write.
  if (type === 'fulltext' || columns.some((column: string) => column.includes('.')))
    return { name, kind: 'index', columns: [], unique, method, handWritten: true };
  return {
    name,
    kind: unique && constraint ? 'unique-constraint' : 'index',
    columns,
    unique,
    method,
    where,
    included: include,
  };
}

/** What an entity gives as a whole CREATE INDEX. */
function readIndex(sql: string): Omit<Index, 'name' | 'kind'> {
  const [, unique, method, list, where] = WRITTEN_INDEX.exec(sql) ?? [];
  if (list === undefined) return { columns: [], unique: false, handWritten: true };
  const keys = (list.match(/(?:[^,()]|\((?:[^()]|\([^()]*\))*\))+/g) ?? []).map((key) =>
    key.trim(),
  );
  const columnOf = (key: string): string | undefined => {
    const [, quoted, bare] = PLAIN_KEY.exec(key.replace(/(?:\s+\w+)+$/, '')) ?? [];
    return quoted ?? bare?.toLowerCase();
  };
  return {
    columns: keys.map((key) => columnOf(key) ?? key),
    expressions: keys.every((key) => PLAIN_KEY.test(key)) ? undefined : keys,
    unique: unique !== undefined,
    method: method?.toLowerCase(),
    where: where?.trim(),
  };
}
