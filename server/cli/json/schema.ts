import type { Column, Entity, Graph, Relation, Schema, Table } from '../../model/schema';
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
  return {
    id: table.id,
    name: table.name,
    schema: table.schema,
    kind: table.kind,
    columns: table.columns.map(columnJson),
    foreignKeys: table.foreignKeys.map((key) => ({
      name: key.name,
      columns: key.columns,
      table: tablesById.get(key.table)?.name ?? key.table,
      schema: tablesById.get(key.table)?.schema ?? null,
      references: key.references,
      onDelete: key.onDelete,
      onUpdate: key.onUpdate,
    })),
    indexes: table.indexes.map(({ name, kind, columns, unique, method, where, handWritten }) => ({
      name,
      kind,
      columns,
      unique,
      method,
      where,
      handWritten,
    })),
    constraints: table.constraints.map(({ kind, name, expression }) => ({
      kind,
      name,
      expression,
    })),
    view: table.view,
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
  };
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
