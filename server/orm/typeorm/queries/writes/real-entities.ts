import type { Lowering } from '../../../../adapter/queries/lowering';
import { Unknown } from '../../../../evaluator/values/unknown';
import {
  Closure,
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import { NameArguments } from '../../../../adapter/queries/name-arguments';
import type { TypeormSession } from '../typeorm-session';
import { EntityValues, isId, isList, ROW } from './entity-values';
import { columnAt, isMapped, isToMany, keyColumnsOf } from './properties';

/** One of the code's entities, and the object that TypeORM is given for it. */
export interface RealEntity {
  readonly value: Value;
  readonly metadata: Internal;
  readonly real: Internal;
  /** Its properties at the time of the call. Missing where only its key matters. */
  copy?: ObjectValue;
}

/** Turns the code's entities into TypeORM's, for the calls that write them as they are: `insert`, `update` and their kin. */
export class RealEntities {
  readonly values: EntityValues;
  protected readonly entities = new Map<Value, RealEntity>();

  constructor(
    protected readonly session: TypeormSession,
    protected readonly lowering: Lowering,
  ) {
    this.values = new EntityValues(session, lowering);
  }

  /** An entity with its properties, or a list of them. */
  whole(value: Value, metadata: Internal): Internal {
    if (isList(value)) return this.values.itemsOf(value).map((item) => this.whole(item, metadata));
    if (isPrimitive(value)) return value;
    const entity = this.entityFor(value, metadata);
    if (entity.copy) return entity.real;
    // Set first, since a relation may lead back here.
    entity.copy = new ObjectValue();
    entity.copy = this.copyOf(entity);
    this.lowering.trace.gaps.push(...(this.session.rows.gaps.get(value) ?? []));
    this.fill(entity, entity.real, entity.copy, '');
    return entity.real;
  }

  /** An entity where only its key matters, or a list of them. `via` is the relation that holds it. */
  key(value: Value, metadata: Internal, via?: Internal): Internal {
    if (isList(value))
      return this.values.itemsOf(value).map((item) => this.key(item, metadata, via));
    const { real, copy } = this.entityFor(value, metadata);
    for (const column of keyColumnsOf(metadata, via)) {
      if (copy && column.getEntityValue(real) !== undefined) continue;
      const part = this.values.read(value, column.propertyPath);
      if (part !== undefined) column.setEntityValue(real, this.lowering.parameter(part));
    }
    return real;
  }

  protected copyOf({ value, metadata }: RealEntity): ObjectValue {
    const copy = this.values.copyOf(value, metadata);
    if (value instanceof Unknown && !this.values.isLoaded(value)) {
      this.lowering.note(`${ROW} is taken to have every property that its type declares.`);
      if (metadata) this.values.addForeignKeys(copy, value, metadata);
    }
    return copy;
  }

  /** What TypeORM gets for a relation. */
  protected related(_parent: RealEntity, relation: Internal, value: Value): unknown {
    return relation.isWithJoinColumn
      ? this.key(value, relation.inverseEntityMetadata, relation)
      : undefined;
  }

  /** What TypeORM gets for a column. */
  protected column(_entity: RealEntity, _column: Internal, value: Value): unknown {
    const { lowering } = this;
    if (!(value instanceof Closure)) return lowering.parameter(this.values.ifPresent(value));
    const sql = lowering.text(lowering.evaluator.call(value, [], lowering.node));
    return (): string => sql;
  }

  protected entityFor(value: Value, declared: Internal): RealEntity {
    let entity = this.entities.get(value);
    if (entity) return entity;
    const own = this.session.metadataOfInstance(value);
    // It may be of a subclass, which TypeORM tells by its constructor.
    const metadata =
      declared?.childEntityMetadatas.find(({ name }: Internal) => name === own?.name) ?? declared;
    const isInstance =
      (value instanceof Instance || this.values.isEntity(value)) && own?.name === metadata?.name;
    entity = { value, metadata, real: objectOf(isInstance && metadata?.target) };
    this.entities.set(value, entity);
    return entity;
  }

  private fill(entity: RealEntity, real: Internal, copy: ObjectValue, prefix: string): void {
    const { metadata, value } = entity;
    const rewrite = (): void => {
      for (const key of Object.keys(real)) if (!copy.members.has(key)) real[key] = undefined;
      this.fill(entity, real, copy, prefix);
    };
    this.session.rows.origins.set(real, { copy, rewrite });
    for (const [name, item] of copy.members) {
      const key = new NameArguments(this.lowering).key(name, ROW);
      const path = prefix + key;
      // TypeORM rejects what an UPDATE sets and the entity lacks.
      const isWritten =
        value instanceof ObjectValue && !(item instanceof Unknown && item.parent?.key === name);
      if (key === undefined || (metadata && !isMapped(metadata, path) && !isWritten)) continue;
      const embedded = item instanceof ObjectValue && metadata?.findEmbeddedWithPropertyPath(path);
      const relation = metadata?.findRelationWithPropertyPath(path);
      if (embedded) {
        real[key] = objectOf(item instanceof Instance && embedded.type);
        this.fill(entity, real[key], item, `${path}.`);
      } else if (relation && !(item instanceof Closure)) {
        const given = this.values.ifPresent(item);
        const isKey = isPrimitive(given) || (!isToMany(relation) && isId(given));
        const related = isKey
          ? this.lowering.parameter(given)
          : this.related(entity, relation, given);
        if (related !== undefined || key in real) real[key] = related;
      } else {
        real[key] = this.column(entity, metadata && columnAt(metadata, path), item);
      }
    }
  }
}

function objectOf(standIn: unknown): object {
  return typeof standIn === 'function' ? Object.create(standIn.prototype) : {};
}
