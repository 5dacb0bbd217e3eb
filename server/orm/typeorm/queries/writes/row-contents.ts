import { ANY, given } from '../../../../evaluator/types/type';
import { isElement } from '../../../../evaluator/values/lists';
import { Unknown } from '../../../../evaluator/values/unknown';
import type { Value } from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { heldAt, isAbsent, isId } from './entity-values';
import { isToMany, keyColumnsOf } from './properties';
import type { RealEntities, RealEntity } from './real-entities';
import type { Row } from './row-of-entity';

/**
 * An entity's stored row, as TypeORM's loader would give it: its keys, and those of the rows that
 * `relations` led to. Other columns are left out, so that whatever the entity gives for one differs.
 */
export function contentsOf(
  entities: RealEntities,
  { metadata, real, copy }: RealEntity,
  row: Row,
  relations: readonly Internal[],
): object {
  const stored = {};
  // TypeORM would go over the elements of any other value.
  for (const column of metadata.nonVirtualColumns)
    if (column.isArray && column.getEntityValue(real)) column.setEntityValue(stored, null);
  for (const column of keyColumnsOf(metadata)) {
    const key = column.getEntityValue(real);
    if (key !== undefined) column.setEntityValue(stored, key);
  }
  for (const relation of relations) {
    const keys = formerlyRelated(entities, relation, heldAt(copy, relation.propertyPath), row).map(
      (item) => keyOf(entities, relation, item),
    );
    if (isToMany(relation) || keys.length)
      relation.setEntityValue(stored, isToMany(relation) ? keys : keys[0]);
  }
  return stored;
}

/** What a relation held before the code gave it `value`. */
function formerlyRelated(
  { values }: RealEntities,
  relation: Internal,
  value: Value,
  { loaded, saved }: Row,
): Value[] {
  const { session, lowering } = values;
  const { propertyPath: path, entityMetadata } = relation;
  if (saved?.has(path)) return saved.get(path) as Value[];
  const isAsLoaded = (held: Value): boolean =>
    loaded !== undefined && session.rows.isAsLoaded(loaded, path, held);
  if (!isToMany(relation) && isAsLoaded(value)) return [value];
  // A foreign key is simply overwritten, whatever it held.
  if (relation.isWithJoinColumn && !relation.isTreeParent) return [];

  const kept = (isToMany(relation) ? values.relatedIn(value) : []).filter(
    (item) => item instanceof Unknown && isElement(item) && isAsLoaded(item.parent?.of),
  );
  const isThinned = value instanceof Unknown && value.isThinned;
  if (isAsLoaded(value) && !isThinned) return kept;
  const name = `${entityMetadata.name}.${path}`;
  if (!lowering.choose(`${name} had another row`, isThinned || !kept.length)) return kept;
  return [
    ...kept,
    new Unknown(`the former ${name}`, lowering.node, given({ kind: 'record', of: ANY })),
  ];
}

function keyOf(entities: RealEntities, relation: Internal, related: Value): object | null {
  const metadata = relation.inverseEntityMetadata;
  if (isAbsent(related)) return null;
  if (isId(related)) return metadata.ensureEntityIdMap(entities.values.lowering.parameter(related));
  const real = entities.key(related, metadata, relation);
  return relation.isWithJoinColumn
    ? relation.getRelationIdMap(real)
    : metadata.getEntityIdMap(real);
}
