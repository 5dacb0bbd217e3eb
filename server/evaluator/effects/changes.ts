import type { ts } from 'ts-morph';
import { Scope } from '../values/scope';
import type { Doubt } from '../values/unknown';
import { Instance, isPrimitive, ObjectValue, type Value } from '../values/values';

/** One change: to a member or a variable, or without a key to a list or a collection. */
export interface Change {
  readonly target: Value | Scope;
  readonly key?: string;
}

/** A stretch of evaluation that may not run, or run many times. All that it changes is uncertain afterwards. */
export interface DoubtfulRun extends Doubt {
  readonly changes: Change[];
  /** The library's objects that it made itself. */
  readonly own: Set<unknown>;
}

/** Keeps track of what the code changes, and of who else can see it. */
export class Changes {
  /** The values of top-level declarations, which other packages are taken to leave alone. */
  readonly constants = new WeakSet<object>();
  /** What was put where any function can find it. */
  readonly global = new Set<Value>();
  /** What to do when a value is changed that is only a copy of a library's state. */
  readonly copies = new WeakMap<object, (node: ts.Node) => void>();
  doubt: DoubtfulRun | undefined;
  /** Counts the changes to the fields of the object whose method the cursor is in. */
  ofThis = 0;
  /** Counts the changes to the library's builders. */
  ofBuilders = 0;
  /** True while what was there before is being worked out, which is no change. */
  isSettingUp = false;
  private readonly named = new WeakSet<object>();
  private readonly changed = new Map<unknown, Set<string | undefined>>();

  note(target: Value | Scope, node: ts.Node, key?: string): void {
    if (isPrimitive(target) || this.isSettingUp) return;
    this.copies.get(target)?.(node);
    this.changed.set(target, (this.changed.get(target) ?? new Set<string | undefined>()).add(key));
    this.doubt?.changes.push({ target, key });
    this.constants.delete(target);
    if (target instanceof Instance && target.standsFor?.name === 'this') this.ofThis++;
  }

  /** Notes that it was put where any function can find it. A service that is set up there is no news. */
  publish(value: Value): void {
    if (
      !this.isSettingUp &&
      !isPrimitive(value) &&
      !(value instanceof Instance && !value.base?.escaped)
    )
      this.global.add(value);
  }

  /** All that has been changed so far. */
  targets(): Iterable<unknown> {
    return this.changed.keys();
  }

  wasChanged(target: Value, key?: string): boolean {
    const keys = this.changed.get(target);
    return keys !== undefined && (key === undefined || keys.has(key));
  }

  /** Notes that a variable or a member holds it, and with it all that is written inside it. */
  name(value: Value): void {
    if (!(value instanceof ObjectValue || Array.isArray(value)) || this.named.has(value)) return;
    this.named.add(value);
    for (const part of Array.isArray(value) ? value : value.members.values()) this.name(part);
  }

  /** An object that is written out as an argument is the callee's alone. Its members may not be. */
  sharedPartsOf(value: Value): Value[] {
    const isOwn = !isPrimitive(value) && !this.named.has(value) && !(value instanceof Instance);
    if (isOwn && value instanceof ObjectValue)
      return [...value.members.values()].flatMap((member) => this.sharedPartsOf(member));
    return isOwn && Array.isArray(value)
      ? value.flatMap((item) => this.sharedPartsOf(item))
      : [value];
  }
}
