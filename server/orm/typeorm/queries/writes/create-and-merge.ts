import { Lowering } from '../../../../adapter/queries/lowering';
import { Trace } from '../../../../adapter/queries/trace';
import { OutOfBudget } from '../../../../evaluator/budget';
import { instantiate } from '../../../../evaluator/syntax/classes';
import { setMember } from '../../../../evaluator/values/members';
import { Unknown } from '../../../../evaluator/values/unknown';
import {
  ClassValue,
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../../evaluator/values/values';
import { append } from '../../../../model/group-by';
import type { Internal } from '../../internal';
import type { TypeormSession } from '../typeorm-session';
import { EntityValues, isId, isList, MAX_RELATED } from './entity-values';
import { columnAt, isMapped, isToMany } from './properties';

/** `create()` and `merge()`. They send nothing, but decide what a later call writes. */
export class EntityMaker {
  private readonly trace = new Trace();
  private readonly values: EntityValues;
  private readonly made = new Map<Value, Value>();
  /** The relations that are being copied from an unknown. */
  private readonly opened: Internal[] = [];
  private copies = 0;

  constructor(
    private readonly session: TypeormSession,
    private readonly site: CallSite,
  ) {
    this.values = new EntityValues(session, new Lowering(session, this.trace, site.node));
  }

  create(metadata: Internal, source: Value): Value {
    if (isList(source))
      return this.values.itemsOf(source).map((item) => this.create(metadata, item));
    const entity = newInstance(this.session, metadata.target, this.site);
    this.session.created.set(entity, metadata);
    this.made.set(source, entity);
    return this.merge(metadata, entity, source);
  }

  /** Only mapped properties are copied, and none that is `undefined`. */
  merge(metadata: Internal, target: Value, source: Value, prefix = ''): Value {
    const { evaluator, node } = this.site;
    if (isPrimitive(source)) return target;
    const entries = this.values.entriesOf(source, metadata, prefix);
    for (const gap of this.trace.gaps.splice(0)) {
      if (gap.unknown && target instanceof ObjectValue) target.spreads.push(gap.unknown);
      else append(this.session.rows.gaps, target, gap);
    }
    for (const [key, item] of entries) {
      const path = prefix + key;
      if (item === undefined || !isMapped(metadata, path)) continue;
      // Where both name the same row, it keeps the key that tells how it was loaded.
      if (this.values.isLoaded(target) && columnAt(metadata, path)?.isPrimary) continue;
      const held = (): Value => {
        const value = evaluator.member(target, key, node);
        return this.session.rows.isMissing(value) ? undefined : value;
      };
      const relation = metadata.findRelationWithPropertyPath(path);
      const embedded = !isPrimitive(item) && metadata.findEmbeddedWithPropertyPath(path);
      if (
        embedded &&
        item instanceof ObjectValue &&
        this.values.entriesOf(item, metadata, `${path}.`).every(([, part]) => part === undefined)
      )
        continue;
      const value = relation
        ? this.bounded(relation, held(), item)
        : embedded
          ? this.merge(
              metadata,
              held() ?? newInstance(this.session, embedded.type, this.site),
              item,
              `${path}.`,
            )
          : item;
      setMember(target, key, value, this.site);
    }
    return target;
  }

  /** An unknown's type may lead back to itself, so it is kept as it is where it starts to repeat. */
  private bounded(relation: Internal, held: Value, given: Value): Value {
    if (!(given instanceof Unknown) || isId(given)) return this.related(relation, held, given);
    if (this.opened.includes(relation)) return given;
    if (++this.copies > MAX_RELATED)
      throw new OutOfBudget(`an entity in it is made of more than ${MAX_RELATED} others`);
    this.opened.push(relation);
    const value = this.related(relation, held, given);
    this.opened.pop();
    return value;
  }

  private related(relation: Internal, held: Value, given: Value): Value {
    const metadata = relation.inverseEntityMetadata;
    const entityFor = (item: Value): Value =>
      isId(item) || this.values.isEntity(item)
        ? item
        : (this.made.get(item) ??
          this.create(this.session.metadataOfInstance(item) ?? metadata, item));
    if (!isToMany(relation)) {
      const isHeld = held instanceof ObjectValue || held instanceof Unknown;
      if (isHeld && isId(given)) return held;
      return isHeld && !this.made.has(given) && !this.values.isEntity(given)
        ? this.merge(metadata, held, given)
        : entityFor(given);
    }
    if (isPrimitive(given)) return held;
    const kept = isPrimitive(held) ? [] : this.values.itemsOf(held);
    return [...new Set([...kept, ...this.values.itemsOf(given).map(entityFor)])];
  }
}

/** An instance of an entity's class or of an embedded one, or a plain object where there is no class. */
export function newInstance(session: TypeormSession, target: unknown, site: CallSite): ObjectValue {
  const klass = session.classOfTarget(target);
  const instance = klass instanceof ClassValue ? instantiate(klass, [], site) : undefined;
  return instance instanceof ObjectValue ? instance : new ObjectValue();
}
