import { ts } from 'ts-morph';
import { placeOf } from '../../../adapter/source-places';
import { Closure, ObjectValue, type Value } from '../../../evaluator/values/values';
import type { Entity, JoinKey, Relation, RelationLink, Schema, Table } from '../../../model/schema';
import { docOf, spanOf } from '../../../workspace/syntax';
import type { Internal } from '../library';
import { describeTable, tableIdOf } from './describe-tables';
import { modelOfReal, type Model, type Models } from './models';

/** The tables and entities of an application's models. */
export function describeModels(models: Models): Pick<Schema, 'tables' | 'entities'> {
  const { all, copy } = models;
  const tables = new Map<string, Table>();
  const entities = all.map((model) => describeEntity(model, models));
  for (const [index, model] of all.entries()) {
    const table = describeTable(model.real, model, copy);
    const { name, span, relations } = entities[index] as Entity;
    // A key that only an association declares is found there.
    const keySpan = (column: string): Table['span'] =>
      [...relations, ...entities.flatMap((entity) => entity.relations)].find(
        ({ link }) =>
          link?.kind === 'foreign-key' &&
          link.key.table === table.id &&
          link.key.columns[0] === column,
      )?.span;
    const columns = table.columns.map((column) => ({
      ...column,
      span: column.span ?? keySpan(column.name),
    }));
    if (!tables.has(table.id)) tables.set(table.id, { ...table, columns, entity: name, span });
  }
  for (const { through } of all.flatMap(({ real }) => associationsOf(real))) {
    const table = through && describeTable(through.model, undefined, copy);
    if (table && !tables.has(table.id)) tables.set(table.id, table);
  }
  return { tables: [...tables.values()], entities };
}

/** The class's name, as the code has it. Where two share one, the table tells them apart. */
export function entityName(model: Model, all: readonly Model[]): string {
  const name = model.klass.name || model.real.name;
  return all.find(({ klass }) => klass.name === name) === model
    ? name
    : `${name} (${model.real.tableName})`;
}

export function associationsOf(real: Internal): Internal[] {
  return Object.values(real.associations);
}

function describeEntity(model: Model, models: Models): Entity {
  const { real, declaration, places } = model;
  const name = ts.isCallExpression(declaration)
    ? declaration.arguments[0]
    : (declaration as ts.ClassLikeDeclaration).name;
  const span = spanOf(name ?? declaration);
  const isExcluded = excludedByDefault(model, models);
  return {
    name: entityName(model, models.all),
    table: tableIdOf(real.getTableName()),
    span,
    extent: spanOf(declaration),
    declaredBy: ts.isCallExpression(declaration) ? 'entity-schema' : 'class',
    doc: docOf(declaration),
    fields: Object.values<Internal>(real.tableAttributes).map(({ fieldName, field }) => {
      const place = places.get(fieldName);
      return {
        property: fieldName,
        column: field,
        span: placeOf(place) ?? span,
        doc: place && docOf(place.parent),
        selected: !isExcluded(fieldName),
      };
    }),
    relations: associationsOf(real).flatMap((association) => {
      const target = modelOfReal(models.all, association.target);
      const place = places.get(association.as);
      if (!target) return [];
      return {
        ...describeRelation(association),
        target: entityName(target, models.all),
        span: placeOf(place) ?? span,
        doc: place && docOf(place.parent),
      };
    }),
  };
}

function describeRelation(association: Internal): Omit<Relation, 'target' | 'span'> {
  const { associationType: type, as: property, source, target } = association;
  const link = linkOf(association);
  const inverse = associationsOf(target).find(
    (other) => other !== association && isInverse(link, type, other),
  );
  const holder = type === 'BelongsTo' ? source : target;
  const attribute =
    type === 'BelongsToMany' ? undefined : holder.rawAttributes[association.foreignKey];
  const isSingle = inverse?.associationType === 'HasOne' || attribute?.unique === true;
  const kinds: Readonly<Record<string, Relation['kind']>> = {
    BelongsTo: isSingle ? 'one-to-one' : 'many-to-one',
    HasOne: 'one-to-one',
    HasMany: 'one-to-many',
  };
  return {
    property,
    kind: kinds[type] ?? 'many-to-many',
    inverse: inverse?.as,
    // Both sides of a many-to-many declare it alike, so the one that made the pair is taken for the owner.
    owner:
      type === 'BelongsTo' ||
      (type === 'BelongsToMany' && (!inverse || association.foreignKey < association.otherKey)),
    link,
    nullable: type !== 'BelongsTo' || attribute?.allowNull !== false,
    onDelete: attribute?.onDelete?.toUpperCase(),
    cascade: [],
    eager: false,
    lazy: false,
  };
}

function linkOf(association: Internal): RelationLink {
  const {
    associationType: type,
    source,
    target,
    through,
    foreignKey,
    otherKey,
    sourceKey,
    targetKey,
  } = association;
  if (type === 'BelongsToMany')
    return {
      kind: 'junction',
      near: joinKey(through.model, foreignKey, source, sourceKey),
      far: joinKey(through.model, otherKey, target, targetKey),
    };
  const key =
    type === 'BelongsTo'
      ? joinKey(source, foreignKey, target, targetKey)
      : joinKey(target, foreignKey, source, sourceKey);
  return { kind: 'foreign-key', key };
}

function joinKey(holder: Internal, attribute: string, referenced: Internal, key: string): JoinKey {
  const columnOf = (model: Internal, name: string): string =>
    model.rawAttributes[name]?.field ?? name;
  return {
    table: tableIdOf(holder.getTableName()),
    columns: [columnOf(holder, attribute)],
    referencedTable: tableIdOf(referenced.getTableName()),
    references: [columnOf(referenced, key)],
    enforced: Boolean(holder.rawAttributes[attribute]?.references),
  };
}

function isInverse(link: RelationLink, type: string, other: Internal): boolean {
  const theirs = linkOf(other);
  const isSame = (left: JoinKey, right: JoinKey): boolean =>
    JSON.stringify(left) === JSON.stringify(right);
  if (link.kind === 'junction') return theirs.kind === 'junction' && isSame(link.near, theirs.far);
  return (
    theirs.kind === 'foreign-key' &&
    isSame(link.key, theirs.key) &&
    (type === 'BelongsTo') !== (other.associationType === 'BelongsTo')
  );
}

/** Tells the attributes that the default scope leaves out. */
function excludedByDefault(
  { scopes, declaration }: Model,
  { evaluator }: Models,
): (attribute: string) => boolean {
  const memberOf = (value: Value, name: string): Value =>
    value instanceof ObjectValue ? value.members.get(name) : undefined;
  const given = scopes.map((table) => memberOf(table, 'defaultScope')).find(Boolean);
  const scope =
    given instanceof Closure
      ? evaluator.attempt(declaration, () => evaluator.call(given, [], declaration))
      : given;
  const attributes = memberOf(scope, 'attributes');
  const excluded = memberOf(attributes, 'exclude');
  if (Array.isArray(attributes)) return (name) => !attributes.includes(name);
  return (name) => Array.isArray(excluded) && excluded.includes(name);
}
