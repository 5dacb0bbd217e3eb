import { ts } from 'ts-morph';
import type { Entity, Field, JoinKey, Relation, RelationLink, Table } from '../../../model/schema';
import type { Span } from '../../../model/source';
import { descendants, docOf, membersByName, nameOf, spanOf } from '../../../workspace/syntax';
import { placeOf } from '../../source-places';
import type { Internal } from '../library';
import type { Metadata } from './build-metadata';
import { describeTable, idOf, namesOf } from './describe-table';
import type { Mapping } from './mapping';

/** A property by the mapping that declares it. Unlike a span, that stays true while lines move. */
interface Declared {
  readonly key: string | undefined;
  readonly name: string;
}

/** What TypeORM made of one entity, without places in the source. */
export interface Description {
  /** Its own table unless it shares its parent's, then the junction tables that it owns. */
  readonly tables: readonly Table[];
  readonly table: string;
  readonly parentKey?: string;
  readonly hasPrimaryKey: boolean;
  readonly fields: readonly { readonly field: Omit<Field, 'span'>; readonly declared: Declared }[];
  readonly relations: readonly {
    readonly relation: Omit<Relation, 'span'>;
    readonly declared: Declared;
  }[];
}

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

/** Gives a description its places and doc comments, from the mappings as they are now. */
export function placeEntity(
  entity: Mapping,
  description: Description,
  parts: readonly Mapping[],
): { entity: Entity; tables: Table[] } {
  const span = nameSpanOf(entity);
  const placeOfMember = ({ key, name }: Declared): { span: Span; doc?: string } => {
    const node = declarationOf(parts.find((part) => part.key === key) ?? entity, name);
    return { span: placeOf(node?.name) ?? span, doc: node && docOf(node) };
  };
  const fields = description.fields.map(({ field, declared }): Field =>
    Object.assign(placeOfMember(declared), field),
  );
  const relations = description.relations.map(({ relation, declared }): Relation =>
    Object.assign(placeOfMember(declared), relation),
  );
  const spans = new Map([...relations, ...fields].map((member) => [member.property, member.span]));
  const tables = description.tables.map((table): Table => {
    if (table.id !== description.table) {
      return {
        ...table,
        span:
          relations.find(({ link }) => link?.kind === 'junction' && link.near.table === table.id)
            ?.span ?? span,
      };
    }
    return {
      ...table,
      entity: entity.name,
      span,
      columns: table.columns.map((column) => ({
        ...column,
        span: spans.get(column.property ?? ''),
      })),
    };
  });
  const isClass = ts.isClassLike(entity.node);
  return {
    tables,
    entity: {
      name: entity.name,
      table: description.table,
      span,
      extent: spanOf(entity.node),
      declaredBy: isClass ? 'class' : 'entity-schema',
      doc: docOf(
        isClass ? entity.node : (ts.findAncestor(entity.node, ts.isStatement) ?? entity.node),
      ),
      parent: parts.find(({ key }) => key === description.parentKey)?.name,
      fields,
      relations,
    },
  };
}

export function nameSpanOf({ node }: Mapping): Span {
  const named =
    ts.isClassLike(node) && node.name ? node : ts.findAncestor(node, ts.isVariableDeclaration);
  return spanOf(named?.name ?? node.getFirstToken() ?? node);
}

/** A class's member, or a key under an EntitySchema's `columns` or `relations`. */
export function declarationOf(
  { node }: Mapping,
  property: string,
): ts.NamedDeclaration | undefined {
  if (ts.isClassLike(node)) return membersByName(node).get(property)?.[0];
  const isEntry = (entry: ts.PropertyAssignment): boolean =>
    nameOf(entry) === property && /^(?:columns|relations)$/.test(nameOf(entry.parent.parent) ?? '');
  return descendants(node, ts.isPropertyAssignment).find(isEntry);
}
