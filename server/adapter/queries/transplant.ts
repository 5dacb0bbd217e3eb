import type { Evaluator } from '../../evaluator/evaluator';
import { classOf } from '../../evaluator/syntax/classes';
import { scopeAround } from '../../evaluator/syntax/modules';
import { Scope } from '../../evaluator/values/scope';
import { Unknown } from '../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  Instance,
  ObjectValue,
  type Value,
} from '../../evaluator/values/values';
import { ts } from 'ts-morph';

/**
 * Copies what one evaluation kept, such as a function that start-up code registered, into a later
 * one, which may then call and change it. Top-level declarations are evaluated anew there.
 */
export class Transplant {
  private readonly copies = new Map<unknown, unknown>();

  /** `evaluator` must not have made a marker yet. */
  constructor(
    from: Evaluator,
    private readonly evaluator: Evaluator,
  ) {
    evaluator.holes.continueFrom(from.holes, (unknown) => this.value(unknown) as Unknown);
  }

  value(value: Value): Value {
    if (this.copies.has(value)) return this.copies.get(value) as Value;
    if (Array.isArray(value))
      return this.filled(value, [] as Value[], (copy) =>
        copy.push(...value.map((item) => this.value(item))),
      );
    if (value instanceof Unknown)
      return this.filled(value, value.twin(), (copy) => {
        Object.assign(copy, {
          reason: value.reason,
          package: value.package,
          members: new Map(),
          elements: [],
          added: [],
          parent: undefined,
          derivation: undefined,
        });
      });
    if (value instanceof Closure) {
      const scope = this.scope(value.scope);
      return (
        (this.copies.get(value) as Value) ?? this.filled(value, new Closure(value.node, scope))
      );
    }
    if (value instanceof ClassValue) return this.class(value);
    if (!(value instanceof ObjectValue)) return value;
    const object =
      value instanceof Instance ? new Instance(this.class(value.klass)) : new ObjectValue();
    return this.filled(value, object, () => {
      this.copyAll(value.members, object.members);
      object.spreads.push(...value.spreads.map((spread) => this.value(spread) as Unknown));
    });
  }

  class(klass: ClassValue): ClassValue {
    const { evaluator } = this;
    const own = classOf(evaluator, klass.node);
    if (own) return own;
    const copy = new ClassValue(klass.node, this.scope(klass.scope), klass.name);
    // Its scope holds the class itself, which has come here by now.
    const made = evaluator.classes.get(klass.node) ?? copy;
    evaluator.classes.set(klass.node, made);
    return made;
  }

  private scope(scope: Scope): Scope {
    const { holder, parent } = scope;
    const first = holder && !ts.isBlock(holder) && holder.statements[0];
    if (first && (ts.isSourceFile(holder) || ts.isModuleBlock(holder)))
      return scopeAround(this.evaluator, first);
    const outer = parent && this.scope(parent);
    return (
      (this.copies.get(scope) as Scope | undefined) ??
      this.filled(scope, new Scope(outer, holder), (copy) => {
        copy.self = this.value(scope.self);
        copy.home = scope.home && this.class(scope.home);
        copy.typeArguments = scope.typeArguments;
        this.copyAll(scope.variables, copy.variables);
      })
    );
  }

  /** The copy is known before it is filled, since it may lead back to itself. */
  private filled<Copy>(original: unknown, copy: Copy, fill?: (copy: Copy) => unknown): Copy {
    this.copies.set(original, copy);
    fill?.(copy);
    return copy;
  }

  private copyAll(from: ReadonlyMap<string, Value>, to: Map<string, Value>): void {
    for (const [name, value] of from) to.set(name, this.value(value));
  }
}
