import type { Declared, Description } from '../../../adapter/classes/description';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import type { Mapping } from '../../../adapter/classes/mapping';
import type { JoinKey, Relation, RelationKind, RelationLink } from '../../../model/schema';
import type { Internal } from '../library';
import type { Discovery } from './build-metadata';
import { describeTable, idOf, pathOf } from './describe-table';

const KINDS: Readonly<Record<string, RelationKind>> = {
  '1:1': 'one-to-one',
  'm:1': 'many-to-one',
  '1:m': 'one-to-many',
  'm:n': 'many-to-many',
};

/** Nothing for an embeddable or an abstract class, which have no table. */
export function describeEntity(
  entity: Mapping,
  graph: EntityGraph,
  discovery: Discovery,
): Description | undefined {
  const meta = discovery.entities.get(entity.key);
  if (!meta || meta.embeddable) return undefined;
  const table = idOf(meta, discovery);
  const isChild = meta.root !== meta && idOf(meta.root, discovery) === table;
  const properties: Internal[] = meta.props.filter((property: Internal) => !property.inherited);
  const declared = ({ name, embedded }: Internal): Declared => {
    const own: string = embedded?.[1] ?? name;
    const parts = graph.partsOf(entity);
    const part = (embedded ? parts.toReversed() : parts).find(({ decorations }) =>
      decorations.some(({ property }) => property === own),
    );
    return part ? { key: part.key, name: own } : { key: entity.key, name: embedded?.[0] ?? own };
  };
  const junctions = properties
    .filter((property) => property.kind === 'm:n' && property.owner)
    .map((property) => junctionOf(property, discovery))
    .filter(
      (junction) => junction?.pivotTable && ![...discovery.entities.values()].includes(junction),
    );
  return {
    table,
    tables: [...(isChild ? [] : [meta]), ...junctions].map((each) =>
      describeTable(each, discovery),
    ),
    parentKey: isChild
      ? [...discovery.entities].find(([, other]) => other === meta.root)?.[0]
      : undefined,
    hasPrimaryKey: meta.primaryKeys.length > 0,
    fields: properties.filter(isField).map((property) => ({
      field: {
        property: pathOf(property) ?? '',
        column: property.fieldNames[0],
        selected: !property.lazy,
      },
      declared: declared(property),
    })),
    relations: properties
      .filter(({ kind, targetMeta }) => Object.hasOwn(KINDS, kind) && targetMeta)
      .map((property) => ({
        relation: describeRelation(meta, property, discovery),
        declared: declared(property),
      })),
  };
}

function isField({ kind, object, persist, fieldNames, embedded }: Internal): boolean {
  const isColumn = kind === 'scalar' ? !(embedded && object) : kind === 'embedded' && object;
  return isColumn && persist !== false && fieldNames?.length > 0;
}

function junctionOf({ pivotEntity }: Internal, { em }: Discovery): Internal {
  return em.getMetadata().find(pivotEntity);
}

function describeRelation(
  meta: Internal,
  property: Internal,
  discovery: Discovery,
): Omit<Relation, 'span'> {
  const { kind, owner, targetMeta, mappedBy, inversedBy } = property;
  const owning = owner ? property : targetMeta.properties[mappedBy];
  return {
    property: pathOf(property) ?? '',
    kind: KINDS[kind] ?? 'many-to-one',
    target: targetMeta.className,
    inverse: mappedBy ?? inversedBy,
    owner: Boolean(owner),
    link: owning && linkOf(meta, property, owning, discovery),
    nullable: Boolean(property.nullable),
    onDelete: owning?.deleteRule?.toUpperCase(),
    cascade: (property.cascade ?? []).filter(
      (cascade: string) => cascade !== 'persist' && cascade !== 'merge',
    ),
    eager: Boolean(property.eager),
    lazy: false,
  };
}

function linkOf(
  meta: Internal,
  property: Internal,
  owning: Internal,
  discovery: Discovery,
): RelationLink | undefined {
  const keyTo = (
    target: Internal,
    table: Internal,
    columns: string[],
    references?: string[],
  ): JoinKey => ({
    table: idOf(table, discovery),
    columns,
    referencedTable: idOf(target, discovery),
    references: references ?? target.getPrimaryProps().flatMap((key: Internal) => key.fieldNames),
    enforced: owning.createForeignKeyConstraint !== false,
  });
  const { targetMeta } = property;
  if (property.kind === 'm:n') {
    const junction = junctionOf(owning, discovery);
    return (
      junction && {
        kind: 'junction',
        near: keyTo(meta, junction, property.joinColumns),
        far: keyTo(targetMeta, junction, property.inverseJoinColumns),
      }
    );
  }
  if (owning.polymorphic || !owning.fieldNames) return undefined;
  const [holder, target] = property.owner ? [meta, targetMeta] : [targetMeta, meta];
  return {
    kind: 'foreign-key',
    key: keyTo(target, holder, owning.fieldNames, owning.referencedColumnNames),
  };
}
