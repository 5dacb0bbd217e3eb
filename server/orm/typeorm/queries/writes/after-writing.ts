import { setMember } from '../../../../evaluator/values/members';
import { Unknown } from '../../../../evaluator/values/unknown';
import type { Value } from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { newInstance } from './create-and-merge';
import { heldAt, isAbsent, type EntityValues } from './entity-values';
import type { RealEntity } from './real-entities';
import type { Row } from './row-of-entity';

/** Notes what a row holds once its entity is saved, and gives the entity what TypeORM writes back. */
export function noteSaved(
  values: EntityValues,
  { value, metadata, copy }: RealEntity,
  row: Row,
): void {
  const saved = new Map<string, unknown>();
  for (const column of metadata.nonVirtualColumns) {
    const given = heldAt(copy, column.propertyPath);
    const item = given === undefined ? fillIn(values, value, column, row) : given;
    if (item !== undefined) saved.set(column.propertyPath, values.fingerprintOf(item));
  }
  for (const { propertyPath } of metadata.relations) {
    const item = heldAt(copy, propertyPath);
    if (item !== undefined || !row.exists) saved.set(propertyPath, values.relatedIn(item));
  }
  const key = values.keyOf(value, metadata).map((part) => values.fingerprintOf(part));
  values.session.rows.noteSaved(metadata, key, saved);
}

/**
 * Fills a column that was not given, and tells what a new row holds there. TypeORM sets a nullable one
 * to `null`, whatever is stored.
 */
function fillIn(values: EntityValues, entity: Value, column: Internal, { exists }: Row): Value {
  const {
    session,
    lowering: { evaluator, node },
  } = values;
  const { entityMetadata: metadata, embeddedMetadata: embedded, propertyName } = column;
  const isUnknown =
    !exists &&
    (!column.isNullable || column.default !== undefined || session.hasListeners(metadata));
  if (!isUnknown && (!column.isNullable || (exists && column.isDeleteDate))) return undefined;
  const site = { evaluator, node };
  let holder = entity;
  for (const { propertyName: name, type } of embedded?.embeddedMetadataTree ?? []) {
    if (isAbsent(values.read(holder, name)))
      setMember(holder, name, newInstance(session, type, site), site);
    holder = values.read(holder, name);
  }
  const item = isUnknown
    ? new Unknown(`the new ${metadata.name}'s ${column.propertyPath}`, node)
    : null;
  const held = values.read(holder, propertyName);
  if (held === undefined || held instanceof Unknown) setMember(holder, propertyName, item, site);
  return exists ? undefined : item;
}

/** TypeORM takes the key from an entity that it has removed. */
export function noteRemoved({ lowering }: EntityValues, entity: Value, metadata: Internal): void {
  for (const { propertyName, embeddedMetadata } of metadata.primaryColumns)
    if (!embeddedMetadata) setMember(entity, propertyName, undefined, lowering);
}
