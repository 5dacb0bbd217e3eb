import { partition } from 'es-toolkit';
import type {
  Column,
  Entity,
  ForeignKey,
  Graph,
  Index,
  Migrated,
  Relation,
  Schema,
  Table,
} from '../../model/schema';
import { listTables } from '../merge-schemas';
import { nothingFoundText } from '../text/schema';
import { locationJson, problemJson } from './problem';

export function schemaJson(graph: Graph): object {
  const { schemas, problems } = graph;
  const tablesById = new Map(
    schemas.flatMap(({ tables }) => tables.map((table) => [table.id, table])),
  );
  const isSilentlyEmpty = !schemas.length && !problems.length;
  return {
    tables: listTables(schemas).map(({ table, apps }) => tableJson(table, apps, tablesById)),
    entities: schemas.flatMap((app) => app.entities.map((entity) => entityJson(entity, app))),
    definitions: schemas.flatMap(({ id, definitions = [] }) =>
      definitions.map(({ kind, name, schema, migration }) => ({
        kind,
        name,
        schema,
        app: id,
        ...locationJson(migration),
      })),
    ),
    apps: schemas.map(({ id, name, root, dialect, library }) => ({
      id,
      name,
      root,
      dialect,
      library,
    })),
    problems: isSilentlyEmpty ? [{ message: nothingFoundText(graph) }] : problems.map(problemJson),
  };
}

function tableJson(
  table: Table,
  apps: readonly Schema[],
  tablesById: ReadonlyMap<string, Table>,
): object {
  const isDeclared = ({ onlyInMigration }: Migrated): boolean => !onlyInMigration;
  const [columns, unmappedColumns] = partition(table.columns, isDeclared);
  const [foreignKeys, unmappedKeys] = partition(table.foreignKeys, isDeclared);
  const keyJson = (key: ForeignKey): object => ({
    name: key.name,
    columns: key.columns,
    table: tablesById.get(key.table)?.name ?? key.table,
    schema: tablesById.get(key.table)?.schema ?? null,
    references: key.references,
    onDelete: key.onDelete,
    onUpdate: key.onUpdate,
    ...migrationJson(key),
  });
  return {
    id: table.id,
    name: table.name,
    schema: table.schema,
    kind: table.kind,
    columns: columns.map(columnJson),
    foreignKeys: foreignKeys.map(keyJson),
    unmappedColumns: unmappedColumns.length ? unmappedColumns.map(columnJson) : undefined,
    unmappedForeignKeys: unmappedKeys.length ? unmappedKeys.map(keyJson) : undefined,
    indexes: table.indexes.map(indexJson),
    constraints: table.constraints.map((constraint) => ({
      kind: constraint.kind,
      name: constraint.name,
      expression: constraint.expression,
      ...migrationJson(constraint),
    })),
    view: table.view,
    partitioning: table.partitioning,
    onlyInMigration: table.onlyInMigration,
    doubt: table.doubt && locationJson(table.doubt),
    entity: table.entity,
    apps: apps.map(({ id }) => id),
    ...locationJson(table.span),
  };
}

function columnJson(column: Column): object {
  return {
    name: column.name,
    type: column.type,
    nullable: column.nullable,
    primary: column.primary,
    sqlType: column.sqlType,
    array: column.array,
    length: column.length,
    enum: column.enum,
    default: column.default,
    generated: column.generated,
    computed: column.computed,
    virtual: column.virtual,
    property: column.property,
    ...(column.onlyInMigration && migrationJson(column)),
  };
}

function indexJson(index: Index): object {
  const { name, kind, columns, expressions, included, unique, method, where, handWritten } = index;
  return {
    name,
    kind,
    columns,
    expressions,
    included,
    unique,
    method,
    where,
    handWritten,
    ...migrationJson(index),
  };
}

function migrationJson({ onlyInMigration, migration }: Migrated): object {
  return { onlyInMigration, ...locationJson(migration) };
}

function entityJson(entity: Entity, app: Schema): object {
  return {
    name: entity.name,
    app: app.id,
    table: entity.table,
    parent: entity.parent,
    fields: entity.fields.map(({ property, column, selected, exposure }) => ({
      property,
      column,
      selected,
      exposure,
    })),
    relations: entity.relations.map(relationJson),
    ...locationJson(entity.span),
  };
}

function relationJson(relation: Relation): object {
  return {
    property: relation.property,
    kind: relation.kind,
    target: relation.target,
    inverse: relation.inverse,
    owner: relation.owner,
    junction: relation.link?.kind === 'junction' ? relation.link.near.table : undefined,
    nullable: relation.nullable,
    onDelete: relation.onDelete,
    cascade: relation.cascade,
    eager: relation.eager,
    lazy: relation.lazy,
    ...locationJson(relation.span),
  };
}
