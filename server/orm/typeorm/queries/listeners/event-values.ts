import type { Lowering } from '../../../../adapter/queries/lowering';
import { MadeUpRows } from '../../../../adapter/queries/made-up-rows';
import { ANY, given } from '../../../../evaluator/types/type';
import { instanceTypeOf } from '../../../../evaluator/types/type-members';
import { entriesOf } from '../../../../evaluator/values/entries';
import { hasHoles, HOLE } from '../../../../evaluator/values/text';
import { Unknown } from '../../../../evaluator/values/unknown';
import {
  ClassValue,
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { viewOf } from '../metadata-view';
import type { TypeormSession } from '../typeorm-session';
import type { Origin } from '../writes/known-rows';

/** Turns what TypeORM hands to a listener into the evaluator's values. */
export class EventValues {
  constructor(
    private readonly session: TypeormSession,
    private readonly lowering: Lowering,
  ) {}

  /** The entity that a real object stands for, with the means to pass the listener's changes back. */
  entity(real: Internal): Origin {
    const { origins } = this.session.rows;
    const origin = origins.get(real) ?? this.adopt(real);
    // TypeORM has added what the database generated.
    for (const [key, value] of Object.entries(real))
      if (origin.copy.members.get(key) === undefined && isPrimitive(value))
        origin.copy.members.set(key, this.lift(value, key));
    origins.set(real, origin);
    return origin;
  }

  /** A row that the database gave. Its made-up values say nothing, so each is unknown. */
  loaded(real: Internal, name: string): ObjectValue {
    const { session, lowering } = this;
    const entity = this.emptyLike(real);
    const type = entity instanceof Instance ? instanceTypeOf(entity.klass) : ANY;
    const row = new Unknown(name, lowering.node, given(type));
    const metadata = session.metadataOfInstance(row);
    for (const [key] of entriesOf(lowering.evaluator, row, lowering.node) ?? [])
      if (!metadata?.findRelationWithPropertyPath(key) || Object.hasOwn(real, key))
        entity.members.set(key, row.members.get(key));
    if (!(entity instanceof Instance)) entity.spreads.push(row);
    return entity;
  }

  /** A subscriber's event. */
  event(real: Internal, entity: Value): ObjectValue {
    const { session, lowering } = this;
    const { metadata, databaseEntity, entityId, updatedColumns, updatedRelations } = real;
    const stored =
      databaseEntity &&
      this.loaded(Object.assign(metadata.create(), databaseEntity), 'event.databaseEntity');
    const changed: Internal[] = [...(updatedColumns ?? []), ...(updatedRelations ?? [])];
    if (stored && entity instanceof ObjectValue)
      for (const [key, value] of entity.members)
        if (
          value !== undefined &&
          !changed.some(({ propertyPath }) => propertyPath.split('.')[0] === key)
        )
          stored.members.set(key, value);
    return ObjectValue.of([
      ...['manager', 'queryRunner', 'connection', 'dataSource'].map(
        (key) => [key, session.manager] as const,
      ),
      ['entity', entity],
      ['databaseEntity', stored],
      [
        'entityId',
        isPrimitive(entityId)
          ? this.lift(entityId, 'id')
          : lowering.evaluator.unknown(lowering.node),
      ],
      ['metadata', viewOf(session, metadata)],
      ['updatedColumns', viewOf(session, updatedColumns)],
      ['updatedRelations', viewOf(session, updatedRelations)],
    ]);
  }

  /** An object of TypeORM's own making, such as what `increment()` sets. */
  private adopt(real: Internal): Origin {
    const copy = this.emptyLike(real);
    for (const [key, value] of Object.entries(real)) copy.members.set(key, this.lift(value, key));
    const before = new Map(copy.members);
    const rewrite = (): void => {
      for (const [key, value] of copy.members)
        if (value !== before.get(key) && key !== '__proto__')
          real[key] = this.lowering.parameter(value);
    };
    return { copy, rewrite };
  }

  private emptyLike(real: Internal): ObjectValue {
    const klass = this.session.classOfTarget(real.constructor);
    return klass instanceof ClassValue ? new Instance(klass) : new ObjectValue();
  }

  private lift(value: unknown, name: string): Value {
    const { evaluator, node } = this.lowering;
    if (!isPrimitive(value) || MadeUpRows.isKey(value))
      return new Unknown(`the row's ${name}`, node);
    const isOneHole =
      hasHoles(value) && !value.replace(HOLE, '') && evaluator.holes.in(value).length === 1;
    return isOneHole ? evaluator.holes.in(value)[0]?.unknown : value;
  }
}
