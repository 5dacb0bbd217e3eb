import type { Declared, Description } from '../../../adapter/classes/description';
import type { Mapping } from '../../../adapter/classes/mapping';
import type { JoinKey, Relation, RelationLink } from '../../../model/schema';
import type { Internal } from '../internal';
import type { Metadata } from './build-metadata';
import { describeTable, idOf, namesOf } from './describe-table';

const CASCADES = {
  insert: 'isCascadeInsert',
  update: 'isCascadeUpdate',
  remove: 'isCascadeRemove',
  'soft-remove': 'isCascadeSoftRemove',
  recover: 'isCascadeRecover',
};

export function describeEntity(entity: Mapping, built: Metadata): Description | undefined {
  const metadata = built.metadataOf(entity);
  if (!metadata) return undefined;
  const declared = ({ target, propertyName }: Internal): Declared => ({
    key: built.mappingOf(target)?.key,
    name: propertyName,
  });
  const isChild = metadata.tableType === 'entity-child';
  // With @JoinTable on both sides, a relation points to only one of the two tables that are made.
  const junctions = built.metadatas.filter(
    ({ isJunction, isClosureJunction, ownColumns }: Internal) =>
      (isJunction || isClosureJunction) &&
      ownColumns[0]?.referencedColumn.entityMetadata === metadata,
  );
  // A single-table parent holds its children's properties too, but they are not its own.
  const isOwn = ({ target }: Internal): boolean =>
    typeof target !== 'function' ||
    typeof metadata.target !== 'function' ||
    !(target.prototype instanceof metadata.target);
  return {
    tables: isChild
      ? []
      : [metadata, ...junctions].map((table) => describeTable(table, built.dataSource)),
    table: idOf(metadata),
    parentKey: isChild ? built.mappingOf(metadata.parentEntityMetadata.target)?.key : undefined,
    hasPrimaryKey: metadata.primaryColumns.length > 0,
    fields: metadata.columns
      .filter((column: Internal) => !column.isVirtual && isOwn(column))
      .map((column: Internal) => ({
        field: {
          property: column.propertyPath,
          column: column.databaseName,
          selected: column.isSelect,
        },
        declared: declared(column),
      })),
    relations: metadata.relations.filter(isOwn).map((relation: Internal) => ({
      relation: describeRelation(relation),
      declared: declared(relation),
    })),
  };
}

function describeRelation(relation: Internal): Omit<Relation, 'span'> {
  const owner = relation.isOwning
    ? relation
    : relation.inverseRelation?.isOwning
      ? relation.inverseRelation
      : undefined;
  return {
    property: relation.propertyPath,
    kind: relation.relationType,
    target: relation.inverseEntityMetadata.name,
    inverse: relation.inverseRelation?.propertyPath,
    owner: relation.isOwning,
    link: owner && linkOf(owner, relation),
    nullable:
      !relation.isOwning ||
      relation.isManyToMany ||
      relation.joinColumns.some((column: Internal) => column.isNullable),
    onDelete: (owner ?? relation).onDelete,
    cascade: Object.entries(CASCADES).flatMap(([name, flag]) => (relation[flag] ? [name] : [])),
    eager: relation.isEager,
    lazy: relation.isLazy,
  };
}

function linkOf(owner: Internal, side: Internal): RelationLink | undefined {
  const key = (table: Internal, columns: Internal[], referenced: Internal): JoinKey => ({
    table: idOf(table),
    columns: namesOf(columns),
    referencedTable: idOf(referenced),
    references: namesOf(columns.map((column) => column.referencedColumn)),
    enforced: owner.createForeignKeyConstraints !== false,
  });
  if (!owner.joinColumns.length) return undefined;
  if (!owner.isManyToMany)
    return {
      kind: 'foreign-key',
      key: key(owner.entityMetadata, owner.joinColumns, owner.inverseEntityMetadata),
    };
  const toOwner = key(owner.junctionEntityMetadata, owner.joinColumns, owner.entityMetadata);
  const toInverse = key(
    owner.junctionEntityMetadata,
    owner.inverseJoinColumns,
    owner.inverseEntityMetadata,
  );
  return owner === side
    ? { kind: 'junction', near: toOwner, far: toInverse }
    : { kind: 'junction', near: toInverse, far: toOwner };
}
