import type { ts } from 'ts-morph';
import type { Evaluator } from '../evaluator';
import type { Type, TypeArguments } from '../types/type';
import type { Scope } from './scope';
import { Unknown } from './unknown';

export type Primitive = undefined | null | boolean | number | bigint | string;

/**
 * What an expression gives. No value leads to a real prototype or function: objects are maps, and
 * the only way out of the evaluator is through the members that a {@link Foreign} chooses to offer.
 */
export type Value =
  | Primitive
  | Value[]
  | Date
  | RegExp
  | Map<Value, Value>
  | Set<Value>
  | ObjectValue
  | Closure
  | ClassValue
  | Foreign
  | Unknown;

/** A value that may be `undefined`, told apart from there being none. */
export type Found = { readonly value: Value } | undefined;

export class ObjectValue {
  readonly members = new Map<string, Value>();
  /** Unknowns that were spread into it: it may have more members than it shows. */
  readonly spreads: Unknown[] = [];
  /** The keys that it had when each of those came, which decides the order of its members. */
  readonly keysBefore = new Map<Unknown, readonly string[]>();
  setters: Map<string, Closure> | undefined;
  /** Keys that were taken out, which a spread does not bring back. */
  readonly removed = new Set<string>();

  static of(entries: Iterable<readonly [string, Value]>): ObjectValue {
    const object = new ObjectValue();
    for (const [key, value] of entries) object.members.set(key, value);
    return object;
  }
}

export class Instance extends ObjectValue {
  /** The part of it that a library's base class provides. */
  base: Foreign | undefined;
  typeArguments: TypeArguments | undefined;

  /** `standsFor` is set where the instance is assumed, such as `this` or an injected service. */
  constructor(
    readonly klass: ClassValue,
    readonly standsFor?: Unknown,
  ) {
    super();
  }
}

export type FunctionNode = ts.FunctionLikeDeclaration;

export class Closure {
  /** What `this` is taken to be when nothing in view calls the function. */
  likelyThis: Value;
  readonly members = new Map<string, Value>();

  constructor(
    readonly node: FunctionNode,
    readonly scope: Scope,
  ) {}
}

export class ClassValue {
  readonly statics = new Map<string, Value>();
  /** Resolved on first use; see `heritageOf`. */
  heritage: { readonly parent: Value; readonly typeArguments?: readonly ts.TypeNode[] } | undefined;
  /** The top-level declaration that it is the value of. A mixin's inner class has none. */
  declaration: { readonly node: ts.Node; readonly name: string } | undefined;

  constructor(
    readonly node: ts.ClassLikeDeclaration,
    readonly scope: Scope,
    public name: string,
  ) {}
}

export interface CallSite {
  readonly evaluator: Evaluator;
  readonly node: ts.Node;
  readonly self?: Value;
  /** Where the call is written, for its type arguments. */
  readonly typeArguments?: TypeArguments;
}

/** Something that is not the user's code: a built-in, or an object of a library. */
export abstract class Foreign {
  /** As a base class: its instances are rows, which a type does not make services of. */
  declare readonly makesRows?: true;
  member?(name: string, site: CallSite): Found;
  call?(args: Value[], site: CallSite): Value;
  construct?(args: Value[], site: CallSite): Value;
  /** Answers `value instanceof this`. */
  hasInstance?(value: Value): boolean;
  /** As a base class: what it gives an instance. `args` are those of `super()`, once that has run. */
  inherit?(
    child: Instance,
    typeArguments: Type[],
    args: Value[],
    site: CallSite,
  ): Foreign | undefined;
  /** As an instance's base: what a method's result is to the subclass, where it is of the same class. */
  asSubclass?(result: Foreign, child: Instance): Value;
  /** As a base class: the static members that it gives a class. */
  inheritStatic?(child: ClassValue, name: string, site: CallSite): Found;
  /** Its own members, where they can be listed. */
  entries?(site: CallSite): [string, Value][] | undefined;
  /** What `typeof` makes of it in a type. */
  asType?(): Type;
  /** What a template makes of it. */
  asText?(): string;
  /** What `await` makes of it. */
  awaited?(site: CallSite): Value;
  /** It was handed to code that cannot be followed, which may change it. */
  escaped?(callee: string, site: CallSite, cause?: Unknown): void;
  /** One of its members was assigned, which is not passed on to the library. */
  assigned?(name: string, site: CallSite): void;
  /** The values that can be reached through it. */
  held?(): readonly Value[];
}

export class NativeFunction extends Foreign {
  constructor(
    override readonly call: (args: Value[], site: CallSite) => Value,
    private readonly members: Readonly<Record<string, Value>> = {},
  ) {
    super();
  }

  override member(name: string): Found {
    return ownMember(this.members, name);
  }
}

/** What `bind` gives. */
export class BoundFunction extends NativeFunction {
  constructor(callee: Value, self: Value, first: readonly Value[]) {
    super((rest, { evaluator, node }) => evaluator.call(callee, [...first, ...rest], node, self));
    this.held = (): Value[] => [callee, self, ...first];
  }
}

/** Stored in an object in place of a member that is computed when it is read. */
export class Getter extends Foreign {
  constructor(readonly read: () => Value) {
    super();
  }
}

/** An object whose members are made on demand. */
export class Namespace extends Foreign {
  constructor(override readonly member: (name: string, site: CallSite) => Found) {
    super();
  }
}

/** Looks a user's name up in one of our tables, so never `constructor` or `__proto__`. */
export function own<Item>(table: Readonly<Record<string, Item>>, name: string): Item | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function ownMember(table: Readonly<Record<string, Value>>, name: string): Found {
  return Object.hasOwn(table, name) ? { value: table[name] } : undefined;
}

export function isPrimitive(value: unknown): value is Primitive {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

export function isCallable(value: Value): boolean {
  return value instanceof Closure || (value instanceof Foreign && value.call !== undefined);
}

/** Whether a function that is given the value could change it, or call it. */
export function isLive(value: Value): boolean {
  if (value instanceof Instance) return !value.standsFor;
  return !isPrimitive(value) && !(value instanceof Unknown) && !(value instanceof ClassValue);
}
