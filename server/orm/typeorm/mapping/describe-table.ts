import { uniqBy } from 'es-toolkit';
import { designTypeAt } from '../../../adapter/classes/stand-ins';
import {
  tableId,
  type Column,
  type ForeignKey,
  type Index,
  type Table,
  type TableConstraint,
} from '../../../model/schema';
import { quoteLiteral, quoteQualified } from '../../../sql/quote';
import type { Internal } from '../internal';

export function idOf(metadata: Internal): string {
  return tableId(schemaOf(metadata), metadata.tableName);
}

function schemaOf(metadata: Internal): string | null {
  return (metadata.parentEntityMetadata ?? metadata).schema ?? null;
}

export const namesOf = (columns: Internal[]): string[] =>
  columns.map((column) => column.databaseName);

/** The table that TypeORM's schema sync would create for an entity or a junction. */
export function describeTable(metadata: Internal, dataSource: Internal): Table {
  const family: Internal[] = [
    metadata,
    ...metadata.childEntityMetadatas.filter(
      (child: Internal) => child.tableType === 'entity-child',
    ),
  ];
  const all = (member: string): Internal[] => family.flatMap((entity) => entity[member] ?? []);
  const isView = metadata.tableType === 'view';
  const columns = uniqBy<Internal, string>(
    metadata.columns.filter((column: Internal) => !column.isVirtualProperty),
    (column) => column.databaseName,
  );
  return {
    id: idOf(metadata),
    name: metadata.tableName,
    schema: schemaOf(metadata),
    kind: isView ? 'view' : metadata.isJunction ? 'junction' : 'table',
    columns: columns.map((column) => describeColumn(column, metadata, dataSource.driver)),
    foreignKeys: uniqBy(all('foreignKeys').map(describeForeignKey), ({ name }) => name),
    indexes: uniqBy(
      [
        ...primaryKeyOf(metadata, dataSource),
        ...all('uniques').map(describeUnique),
        ...all('indices').map(describeIndex),
      ],
      ({ name }) => name,
    ),
    constraints: uniqBy(
      [...all('checks').map(constraint('check')), ...all('exclusions').map(constraint('exclude'))],
      ({ name }) => name,
    ),
    unmanaged: metadata.synchronize === false || undefined,
    view: isView
      ? {
          sql: typeof metadata.expression === 'string' ? metadata.expression.trim() : '',
          materialized: metadata.tableMetadataArgs.materialized === true,
        }
      : undefined,
  };
}

function describeColumn(column: Internal, metadata: Internal, driver: Internal): Column {
  const type = typeOf(column, driver);
  const enumName: string =
    column.enumName ?? `${metadata.tableName}_${column.databaseName.toLowerCase()}_enum`;
  const isEnum = type === 'enum';
  const { length, precision, scale, spatialFeatureType, srid } = column;
  const baseType = isEnum
    ? quoteQualified(schemaOf(metadata) ?? 'public', enumName)
    : driver
        .createFullType({ type, length, precision, scale, spatialFeatureType, srid })
        .toLowerCase();
  const strategy: string | undefined = column.isGenerated ? column.generationStrategy : undefined;
  return {
    name: column.databaseName,
    type,
    sqlType: column.isArray ? `${baseType}[]` : baseType,
    nullable: column.isNullable,
    primary: column.isPrimary,
    array: column.isArray,
    length: Number(length) || undefined,
    enum: isEnum ? { name: enumName, values: (column.enum ?? []).map(String) } : undefined,
    default: defaultOf(column, driver),
    generated:
      strategy === 'uuid' || strategy === 'identity'
        ? strategy
        : strategy
          ? 'increment'
          : undefined,
    computed: column.generatedType === 'STORED' ? column.asExpression : undefined,
    property:
      metadata.isJunction || (column.isVirtual && !column.relationMetadata)
        ? undefined
        : column.isVirtual
          ? column.relationMetadata.propertyPath
          : column.propertyPath,
  };
}

function typeOf(column: Internal, driver: Internal): string {
  // A view's columns have no types of their own, so they go by their properties'.
  const type: unknown = column.type ?? designTypeAt(column.target?.prototype, column.propertyName);
  const normalized: unknown = driver.normalizeType({ type });
  if (typeof normalized === 'string' && normalized) return normalized;
  return type === Buffer ? 'bytea' : 'text';
}

function defaultOf(column: Internal, driver: Internal): string | undefined {
  const sql: unknown = driver.normalizeDefault(column);
  if (typeof sql !== 'string') return typeof sql === 'number' ? String(sql) : undefined;
  // TypeORM puts a value between quotes and leaves those in it alone, which only a migration survives.
  const inner = typeof column.default === 'function' ? undefined : /^'([^]*)'$/.exec(sql)?.[1];
  return inner?.replaceAll("''", '').includes("'") ? quoteLiteral(inner) : sql;
}

function describeForeignKey(key: Internal): ForeignKey {
  return {
    name: key.name,
    columns: namesOf(key.columns),
    table: idOf(key.referencedEntityMetadata),
    references: namesOf(key.referencedColumns),
    onDelete: key.onDelete,
    onUpdate: key.onUpdate,
  };
}

function primaryKeyOf(metadata: Internal, { namingStrategy }: Internal): Index[] {
  const columns = [...new Set(namesOf(metadata.primaryColumns))];
  if (!columns.length || metadata.tableType === 'view') return [];
  const name: string =
    metadata.primaryColumns[0].primaryKeyConstraintName ??
    namingStrategy.primaryKeyName(metadata.tableName, columns);
  return [{ name, kind: 'primary-key', columns, unique: true }];
}

function describeUnique({ name, columns }: Internal): Index {
  return { name, kind: 'unique-constraint', columns: namesOf(columns), unique: true };
}

function describeIndex(index: Internal): Index {
  const handWritten = index.synchronize === false;
  return {
    name: index.name,
    kind: 'index',
    // TypeORM does not resolve the columns of an index that it leaves alone.
    columns: handWritten ? givenColumnsOf(index) : namesOf(index.columns),
    unique: index.isUnique === true,
    method: index.isSpatial ? 'gist' : index.type,
    where: index.where,
    handWritten: handWritten || undefined,
  };
}

function givenColumnsOf({ givenColumnNames, entityMetadata }: Internal): string[] {
  const properties: string[] = Array.isArray(givenColumnNames) ? givenColumnNames : [];
  return properties.flatMap((property) =>
    namesOf(entityMetadata.findColumnsWithPropertyPath(property) ?? []),
  );
}

function constraint(kind: TableConstraint['kind']): (metadata: Internal) => TableConstraint {
  return ({ name, expression }) => ({ kind, name, expression });
}
