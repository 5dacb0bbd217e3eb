import { hasHeirs } from '../../../edits/entity-source';
import type { Library } from '../../../model/library';
import type { Entity, JoinKey, Relation, Schema, Table } from '../../../model/schema';
import type { IndexDefinition } from '../../../model/suggestion';

/** The arguments of an `@Index`, and the entity that it goes on. */
export interface IndexDeclaration {
  readonly entity: Entity;
  /** Missing where TypeORM must choose one for each table that inherits the index. */
  readonly name?: string;
  readonly properties?: readonly string[];
  readonly options: Readonly<Record<string, string | boolean>>;
}

/** How TypeORM can declare an index, or why it cannot, as the end of a sentence. */
export function declareIndex(
  schema: Schema,
  table: Table,
  index: IndexDefinition,
): IndexDeclaration | string {
  const family = schema.entities.filter((entity) => entity.table === table.id);
  if (family.length === 0) return 'no entity maps its table';
  const lack = unsupportedFeature(index);
  if (lack) return `@Index has no way to give ${lack}`;

  // With single-table inheritance, an index on the parent must make sense for every child too.
  const columns = index.keys.flatMap(({ column }) => column ?? []);
  const able = family.filter((entity) => propertiesFor(columns, entity, table, schema));
  const root = rootOf(family);
  const entity = able.length === family.length ? root : able.find((each) => each !== root);
  if (!entity) return 'no single entity has a property for each of its columns';

  const method = methodOptions(index, entity, schema);
  if (!method)
    return `${schema.library.name} ${schema.library.version} cannot declare ${index.method} here`;
  return {
    entity,
    name: hasHeirs(entity, schema) ? undefined : index.name,
    properties: propertiesFor(columns, entity, table, schema),
    options: { ...method, ...(index.where && { where: index.where }) },
  };
}

/** Keeps schema sync and `migration:generate` from dropping a hand-written index. */
export function declareGuard(
  schema: Schema,
  table: Table,
  { name }: IndexDefinition,
): IndexDeclaration | undefined {
  const entity = rootOf(schema.entities.filter((each) => each.table === table.id));
  return entity && { entity, name, options: { synchronize: false } };
}

function rootOf(family: readonly Entity[]): Entity | undefined {
  return family.find(({ parent }) => parent === undefined) ?? family[0];
}

function unsupportedFeature({ name, keys, include }: IndexDefinition): string | undefined {
  if (include) return 'INCLUDE columns';
  if (keys.some((key) => key.expression !== undefined)) return 'an expression';
  if (keys.some((key) => key.operatorClass)) return 'an operator class';
  if (keys.some((key) => key.descending || key.nulls)) return 'a sort direction';
  // TypeORM puts the name between quotes without escaping it.
  return name.includes('"') ? 'a name with a double quote' : undefined;
}

/** `type` came with 1.0, for the decorator only. `spatial` means GiST, but 0.2 rebuilds that on every sync. */
function methodOptions(
  { method }: IndexDefinition,
  entity: Entity,
  { library }: Schema,
): IndexDeclaration['options'] | undefined {
  if (method === 'btree') return {};
  const hasType = library.name === 'typeorm' && parseInt(library.version) >= 1;
  if (hasType && entity.declaredBy === 'class') return { type: method };
  return method === 'gist' && !isLegacy(library) ? { spatial: true } : undefined;
}

/** 0.2, and the fork of it. */
function isLegacy({ version }: Library): boolean {
  return /^0\.[012]\./.test(version);
}

function propertiesFor(
  columns: readonly string[],
  entity: Entity,
  table: Table,
  schema: Schema,
): string[] | undefined {
  const [column] = columns;
  if (column === undefined) return [];
  const continueWith = (property: string | undefined, count = 1): string[] | undefined => {
    const rest = propertiesFor(columns.slice(count), entity, table, schema);
    return property !== undefined && rest ? [property, ...rest] : undefined;
  };

  const relation = entity.relations.find((each) => ownKey(each)?.columns.includes(column));
  const key = relation && ownKey(relation);
  const field = entity.fields.find((each) => each.column === column);
  if (field) return continueWith(field.property);
  if (!relation || !key) return continueWith(discriminator(column, table, schema));

  // TypeORM takes a relation for all its columns, but does not find one inside an embedded.
  const isWhole = key.columns.every((name, position) => name === columns[position]);
  if (isWhole && !relation.property.includes('.')) {
    return continueWith(relation.property, key.columns.length);
  }
  const referenced = schema.entities
    .find(({ name }) => name === relation.target)
    ?.fields.find((each) => each.column === key.references[key.columns.indexOf(column)]);
  // Before 0.3, a join column does not know that it is embedded.
  const path = isLegacy(schema.library) ? relation.property.split('.').at(-1) : relation.property;
  return continueWith(referenced && `${path}.${referenced.property}`);
}

function ownKey({ owner, link }: Relation): JoinKey | undefined {
  return owner && link?.kind === 'foreign-key' ? link.key : undefined;
}

/** The column that tells single-table children apart has no field, and goes by its own name. */
function discriminator(column: string, table: Table, schema: Schema): string | undefined {
  const family = schema.entities.filter((entity) => entity.table === table.id);
  const isMapped = family.some(
    ({ fields, relations }) =>
      fields.some((field) => field.column === column) ||
      relations.some((relation) => ownKey(relation)?.columns.includes(column)),
  );
  const exists = table.columns.some(({ name }) => name === column);
  return exists && !isMapped && family.length > 1 ? column : undefined;
}
