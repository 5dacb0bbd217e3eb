import { createIndexSql } from '../../../advisor/index-sql';
import { addClassDecorator, addToSchemaList, hasHeirs } from '../../../edits/entity-source';
import type { EntityEdit, LibraryEdits } from '../../../edits/library-edits';
import type { Entity, Schema, Table } from '../../../model/schema';
import type { IndexDefinition } from '../../../model/suggestion';
import { decoratorImport } from './decorator-import';
import { migrationName, mikroOrmMigration } from './migration';

export const MIKRO_ORM_EDITS: LibraryEdits = {
  usualMigrationName: 'Migration20000101000000_add_index.ts',
  migrationStem: migrationName,
  writeMigration: mikroOrmMigration,
  entities: {
    declare: (schema, table, index) =>
      index.extension
        ? `it needs the extension ${index.extension}`
        : declareIndex(schema, table, index),
    // The entity must know of the index, or the next generated migration drops it.
    mention(schema, table, index) {
      const edit = declareIndex(schema, table, index);
      return typeof edit === 'string' ? undefined : edit;
    },
  },
};

/** A plain index goes by its properties. Any other is given whole, as an `expression`. */
function declareIndex(schema: Schema, table: Table, index: IndexDefinition): EntityEdit | string {
  const entity = schema.entities.find(
    (each) => each.table === table.id && each.parent === undefined,
  );
  if (!entity) return 'no entity maps its table';
  if (hasHeirs(entity, schema))
    return `the entities that extend ${entity.name} would each get an index of that name`;
  // MikroORM puts the name between quotes without escaping it.
  const properties = index.name.includes('"') ? undefined : propertiesFor(index, entity);
  const options = {
    name: index.name,
    ...(properties ? { properties } : { expression: createIndexSql(index) }),
  };
  return {
    entity,
    edits: (source) =>
      entity.declaredBy === 'class'
        ? addClassDecorator(source, entity, decoratorImport(source, 'Index', schema), [options])
        : [addToSchemaList(source, entity, 'indexes', options)],
  };
}

function propertiesFor(
  { method, keys, include, where }: IndexDefinition,
  { fields, relations }: Entity,
): string[] | undefined {
  if (method !== 'btree' || include || where) return undefined;
  const properties = keys.map(({ column, operatorClass, descending, nulls }) => {
    const relation = relations.find(
      ({ owner, link }) =>
        owner && link?.kind === 'foreign-key' && link.key.columns.join() === column,
    );
    const property = (relation ?? fields.find((field) => field.column === column))?.property;
    return operatorClass || descending || nulls || property?.includes('.') ? undefined : property;
  });
  return properties.every((property) => property !== undefined) ? properties : undefined;
}
