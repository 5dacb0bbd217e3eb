import { GlobalConstructor } from '../../evaluator/builtins/globals';
import { entriesOf } from '../../evaluator/values/entries';
import { hasHoles, HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import {
  ClassValue,
  Foreign,
  isPrimitive,
  ObjectValue,
  own,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import { describeUnknown } from '../source-places';
import { EntitySchemaValue } from './entity-schema';
import { GLOBAL_CONSTRUCTORS, Special, type Argument } from './mapping';
import type { ArgumentContext } from './notation';

const MAX_DEPTH = 8;

/** Turns the values that a decorator was called with into plain data. A library says what its functions mean. */
export abstract class ArgumentReader {
  constructor(protected readonly context: ArgumentContext) {}

  /** The member of an options object. */
  protected abstract option(key: string, value: Value, depth: number): Argument;

  /** An EntitySchema that is given as an argument. */
  protected abstract entitySchema(value: EntitySchemaValue, role: string, depth: number): Argument;

  /** What stands in for a value that is not known, having reported it if it matters. */
  protected abstract missing(unknown: Unknown, role: string): Argument;

  /** `role` is the name of an option, or a phrase such as `argument of @Column`. */
  protected read(value: Value, role: string, depth = 0): Argument {
    const { evaluator, node, referenceTo, report } = this.context;
    if (value instanceof Unknown || hasHoles(value)) return this.readUnknown(value, role);
    if (isPrimitive(value) || value instanceof Date) return value;
    if (value instanceof ClassValue) return referenceTo(value);
    if (value instanceof GlobalConstructor)
      return new Special(
        value.name,
        undefined,
        own(GLOBAL_CONSTRUCTORS, value.name) as () => unknown,
      );
    if (depth > MAX_DEPTH) return undefined;
    if (value instanceof EntitySchemaValue) return this.entitySchema(value, role, depth + 1);
    if (Array.isArray(value)) return value.map((item) => this.read(item, role, depth + 1));
    if (!(value instanceof ObjectValue)) return undefined;

    for (const spread of value.spreads)
      report(`Options are spread from ${describeUnknown(spread)}.`);
    const entries = (entriesOf(evaluator, value, node) ?? []).filter(
      ([key]) => key !== '__proto__',
    );
    return Object.fromEntries(
      entries.map(([key, item]) => [key, this.option(key, item, depth + 1)]),
    );
  }

  protected reportLeftOut(unknown: Unknown, role: string): void {
    const subject = role.includes(' ') ? role : `option ${role}`;
    this.context.report(`The ${subject} is left out: it is ${describeUnknown(unknown)}.`);
  }

  /** `() => User` */
  protected thunk(callee: Value, role: string): Argument {
    const result = this.read(this.call(callee), role);
    return result === undefined ? undefined : new Special('thunk', result);
  }

  /** The names that `(photo) => photo.owner` reads. */
  protected propertiesPickedBy(picker: Value): Argument {
    const picked = this.call(picker, new PropertyPath(''));
    const path = (value: Value): Argument =>
      value instanceof PropertyPath ? value.path : this.read(value, 'property of a callback');
    if (picked instanceof ObjectValue) return [...picked.members.keys()];
    return Array.isArray(picked) ? picked.map(path) : path(picked);
  }

  protected call(callee: Value, ...args: Value[]): Value {
    return this.context.evaluator.call(callee, args, this.context.node);
  }

  private readUnknown(value: Unknown | string, role: string): Argument {
    const { assumptions, holes } = this.context.evaluator;
    let missing: Unknown | undefined;
    const pick = (unknown: Unknown | undefined): Found => {
      const picked = assumptions.pick(unknown);
      if (!picked) missing ??= unknown;
      return picked;
    };
    const known =
      value instanceof Unknown
        ? pick(value)?.value
        : value.replace(HOLE, (_, index: string) =>
            holes.stringify(pick(holes.at(index)?.unknown)?.value),
          );
    return missing ? this.missing(missing, role) : this.read(known, role);
  }
}

/** Answers `photo => photo.owner` and `user => [user.first, user.last]` with the paths that they read. */
class PropertyPath extends Foreign {
  constructor(readonly path: string) {
    super();
  }

  override member(name: string): Found {
    return { value: new PropertyPath(this.path ? `${this.path}.${name}` : name) };
  }
}
