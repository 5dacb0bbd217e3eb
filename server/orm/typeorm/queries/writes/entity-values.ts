import type { Lowering } from '../../../../adapter/queries/lowering';
import { alternativesOf, categoriesOf, isAlways } from '../../../../evaluator/types/type';
import { memberNamesOf } from '../../../../evaluator/types/type-members';
import { entriesWithSpreads } from '../../../../evaluator/values/entries';
import { isElement, itemsOf } from '../../../../evaluator/values/lists';
import { Unknown } from '../../../../evaluator/values/unknown';
import {
  ClassValue,
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../../evaluator/values/values';
import type { Internal } from '../../internal';
import type { TypeormSession } from '../typeorm-session';
import { impliesItsColumns, mappedNames } from './properties';

export const ROW = 'The row to write';

/** An entity that is known only by its type is taken to hold every relation, and those can branch without end. */
export const MAX_RELATED = 200;

/** Reads the evaluator's values as entities: which properties each one has at run time. */
export class EntityValues {
  constructor(
    readonly session: TypeormSession,
    readonly lowering: Lowering,
  ) {}

  /** The properties of an entity, or of its embedded object at `prefix`. Where not even their names are known, that is a gap. */
  entriesOf(value: Value, metadata: Internal, prefix = ''): [string, Value][] {
    const { session, lowering } = this;
    const { evaluator, node } = lowering;
    const read = (name: string): [string, Value] => [name, evaluator.member(value, name, node)];
    const mapped = metadata ? mappedNames(metadata, prefix) : [];
    const isRow = value instanceof Unknown && this.isLoaded(value);
    if (isRow) lowering.checkIntact(value, ROW);
    const entries = new Map(
      isRow
        ? [...mapped, ...(memberNamesOf(evaluator, value.type) ?? []), ...value.members.keys()].map(
            read,
          )
        : value instanceof ObjectValue
          ? entriesWithSpreads(evaluator, value, node, (spread) =>
              this.entriesOf(spread, metadata, prefix),
            )
          : lowering.entries(value, ROW),
    );
    // A class may give a column its value by a getter.
    if (value instanceof Instance)
      for (const name of mapped) if (!entries.has(name)) entries.set(...read(name));
    return [...entries].filter(([, item]) => !session.rows.isMissing(item));
  }

  /** An entity as it is now, of its class if it has one. The code may go on to change the original. */
  copyOf(value: Value, metadata: Internal, prefix = ''): ObjectValue {
    const copy = this.emptyLike(value, metadata, prefix);
    for (const [key, item] of this.entriesOf(value, metadata, prefix)) {
      const isEmbedded = !isPrimitive(item) && metadata?.findEmbeddedWithPropertyPath(prefix + key);
      copy.members.set(
        key,
        isEmbedded
          ? this.copyOf(item, metadata, `${prefix}${key}.`)
          : Array.isArray(item)
            ? [...item]
            : item,
      );
    }
    return copy;
  }

  /** An entity that is known only by its type is taken to have its foreign keys too. */
  addForeignKeys(copy: ObjectValue, row: Unknown, { relations }: Internal): void {
    const { evaluator, node } = this.lowering;
    const declared = memberNamesOf(evaluator, row.type) ?? [];
    for (const { propertyPath: name } of relations.filter(impliesItsColumns))
      if (declared.includes(name) && !copy.members.has(name))
        copy.members.set(name, evaluator.member(row, name, node));
  }

  private emptyLike(value: Value, metadata: Internal, prefix = ''): ObjectValue {
    if (value instanceof Instance)
      return Object.assign(new Instance(value.klass), { base: value.base });
    const target = prefix
      ? metadata.findEmbeddedWithPropertyPath(prefix.slice(0, -1)).type
      : metadata?.target;
    const klass = this.isEntity(value) && this.session.classOfTarget(target);
    return klass instanceof ClassValue ? new Instance(klass) : new ObjectValue();
  }

  /** The entities of a list, with those that the code has added. */
  itemsOf(list: Value): Value[] {
    const { evaluator, node } = this.lowering;
    this.lowering.checkIntact(list, 'The list of entities');
    if (!(list instanceof Unknown)) return itemsOf(evaluator, list, node);
    // `rows.map((row) => …row)` holds the rows themselves.
    const { mappedFrom } = list;
    const rows = mappedFrom && isElement(mappedFrom) ? mappedFrom.parent?.of : undefined;
    return [...itemsOf(evaluator, rows ?? list, node), ...list.added];
  }

  /** The entities that a relation holds. */
  relatedIn(value: Value): Value[] {
    return isAbsent(value) ? [] : isList(value) ? this.itemsOf(value) : [value];
  }

  read(entity: Value, path: string): Value {
    const { evaluator, node } = this.lowering;
    return path
      .split('.')
      .reduce<Value>(
        (holder, name) => (isPrimitive(holder) ? undefined : evaluator.member(holder, name, node)),
        entity,
      );
  }

  keyOf(entity: Value, { primaryColumns }: Internal): Value[] {
    return primaryColumns.map(({ propertyPath }: Internal) => this.read(entity, propertyPath));
  }

  /** A value that may be `undefined` leaves its column out, so that is a switch. */
  ifPresent(value: Value): Value {
    const { lowering } = this;
    return this.isLoaded(value) ? value : lowering.decide(() => lowering.optional(value));
  }

  /** Equal for two values that would be bound alike. */
  fingerprintOf(value: Value): unknown {
    if (Array.isArray(value)) return value.map((item) => this.fingerprintOf(item));
    if (value instanceof ObjectValue)
      return [...value.members].map(([key, item]) => [key, this.fingerprintOf(item)]);
    return value instanceof Unknown ? this.lowering.evaluator.holes.mark(value) : value;
  }

  /** Whether an unknown is an instance of an entity's class, or an object embedded in one. */
  isEntity(value: Value): boolean {
    if (!(value instanceof Unknown)) return false;
    const { rows } = this.session;
    if (rows.fieldOf(value)) return true;
    const selection = rows.selectionOf(value);
    const isPart = alternativesOf(value.type).some(
      (type) => type.kind === 'object' && (type.partial || type.keeps),
    );
    return selection !== undefined && !(selection.isAssumed && isPart);
  }

  isLoaded(value: Value): boolean {
    const { rows } = this.session;
    const selection = rows.selectionOf(value) ?? rows.fieldOf(value)?.selection;
    return selection !== undefined && !selection.isAssumed;
  }
}

/** What a copy holds at a path, without running its initializers. */
export function heldAt(copy: Value, path: string): Value {
  return path
    .split('.')
    .reduce<Value>(
      (holder, name) => (holder instanceof ObjectValue ? holder.members.get(name) : undefined),
      copy,
    );
}

export function isAbsent(value: Value): boolean {
  return value === undefined || value === null;
}

export function isList(value: Value): boolean {
  return Array.isArray(value) || (value instanceof Unknown && isAlways(value.type, 'list'));
}

/** Whether what is given for a relation is the other row's key, and no entity. */
export function isId(value: Value): boolean {
  if (!(value instanceof Unknown)) return isPrimitive(value);
  return categoriesOf(value.type).every(
    (category) =>
      category === 'string' ||
      category === 'number' ||
      (category === 'any' && /(?:\bi|I)d$/.test(value.name)),
  );
}
