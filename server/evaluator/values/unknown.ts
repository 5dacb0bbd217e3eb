import type { ts } from 'ts-morph';
import { ANY, describeType, type Type, type WrittenType } from '../types/type';
import type { Found, Primitive, Value } from './values';

/** What a boolean unknown asks of another unknown. */
export type Test = { readonly subject: Unknown; readonly negated: boolean } & (
  { readonly kind: 'truthy' | 'present' } | { readonly kind: 'equals'; readonly value: Primitive }
);

/** How an unknown follows from other values, once those are given. */
export interface Derivation {
  readonly operands: readonly Value[];
  apply(operands: Value[]): Value;
}

/** Code that is not followed, or that runs any number of times. */
export interface Doubt {
  readonly node: ts.Node;
  /** Such as "it goes through clean(), which cannot be followed". */
  readonly reason: string;
  /** What a caller could supply so that it can be followed. */
  readonly cause?: Unknown;
}

/** A value that is not known until run time. It keeps its declared type and where it came from. */
export class Unknown {
  /** True while `name` is an expression's text, which the first variable to hold it replaces. */
  nameless = false;
  /** Why it is unknown, where that is more than its being an input. */
  reason: string | undefined;
  /** The package that it is an export of, or that made it. */
  package: string | undefined;
  /** The unknown that it is a member of, or an element of when `key` is missing. */
  parent: { readonly of: Unknown; readonly key?: string } | undefined;
  /** For the result of `map`: what the callback made of the source's first element. */
  mappedFrom: Unknown | undefined;
  /** What the code uses in its absence, as in `limit ?? 20`. */
  fallback: Found;
  /** The only values that the code lets through, as in `SORTS.includes(sort)`. */
  allowed: readonly Primitive[] | undefined;
  derivation: Derivation | undefined;
  test: Test | undefined;
  /** Set on the result of `typeof`. */
  typeOf: Unknown | undefined;
  /** The answer to "is it true?" when nothing else decides. */
  likely = true;
  isEnvironmentVariable = false;
  /** What the decisions taken so far imply that it is. */
  assumed: Found;
  /** The object that stands in for it, such as a repository; `null` once none was found. */
  embodiment: Found | null;
  /** The host's own mark, such as the query whose result it is. */
  tag: unknown;
  /** Whether a query takes it whole, so that it matters what other code does to it. */
  isWatched = false;
  /** Whether something was assigned to a member of it, at any depth. */
  holdsAssigned = false;
  /** Set once code that is not followed may have changed it. */
  exposedTo: Doubt | undefined;
  members = new Map<string, Value>();
  elements: Value[] = [];
  /** For a list that an object holds: what the code has put into it, and whether it has taken any out. */
  added: Value[] = [];
  isThinned = false;
  private answered: Map<string, { readonly on: boolean; readonly forced: boolean }> | undefined;
  private resolved: Type | undefined;

  constructor(
    public name: string,
    readonly node: ts.Node | undefined,
    private written?: WrittenType,
  ) {}

  /** Made when first needed, since most unknowns are never asked about. */
  get answers(): NonNullable<Unknown['answered']> {
    return (this.answered ??= new Map());
  }

  get type(): Type {
    if (!this.resolved) {
      // A type can depend on itself through `typeof`.
      this.resolved = ANY;
      this.resolved = this.written?.resolve() ?? ANY;
    }
    return this.resolved;
  }

  get typeText(): string {
    return this.written?.text?.() ?? describeType(this.type);
  }

  /** Learns a type from an annotation further on, if it has none yet. */
  refine(written: WrittenType): void {
    const previous = this.written;
    const isKnown = (): boolean => previous !== undefined && previous.resolve().kind !== 'any';
    if (this.resolved && this.resolved.kind !== 'any') return;
    this.written = {
      resolve: once(() => (previous && isKnown() ? previous : written).resolve()),
      text: () => (previous && isKnown() ? previous : written).text?.(),
    };
    this.resolved = undefined;
    this.embodiment ??= undefined;
  }

  /** The same value where the code has supplied a default, so it is never absent. */
  withFallback(value: Value): Unknown {
    const twin = this.twin();
    twin.fallback = this.fallback ?? { value };
    twin.answers.set('present', { on: true, forced: true });
    return twin;
  }

  /** Another unknown that goes by the same name, and has the same members and elements. */
  twin(): Unknown {
    const { parent, members, elements, added, isThinned, derivation, allowed, tag } = this;
    const { nameless, isEnvironmentVariable, fallback, exposedTo } = this;
    return Object.assign(new Unknown(this.name, this.node, this.written), {
      ...{ parent, members, elements, added, isThinned, derivation, allowed, tag },
      ...{ nameless, isEnvironmentVariable, fallback, exposedTo },
    });
  }

  /** Its lineage, and that of all that it is computed from. */
  sources(): Unknown[] {
    const sources = new Set(this.lineage());
    for (const { derivation } of sources) {
      for (const operand of derivation?.operands ?? []) {
        if (operand instanceof Unknown) for (const part of operand.lineage()) sources.add(part);
      }
    }
    return [...sources];
  }

  /** Itself, then each unknown that it was taken from. */
  *lineage(): Generator<Unknown> {
    yield this;
    for (
      let next = this.mappedFrom ?? this.parent?.of;
      next;
      next = next.mappedFrom ?? next.parent?.of
    )
      yield next;
  }
}

/** What a known value may have become. */
export class Altered extends Unknown {
  constructor(
    name: string,
    readonly doubt: Doubt,
    written?: WrittenType,
  ) {
    super(name, doubt.node, written);
    this.reason = doubt.reason;
  }
}

/** What may have been added to a list or an object, or taken from it. */
export class Remainder extends Altered {}

export function once<Result>(compute: () => Result): () => Result {
  let cached: { result: Result } | undefined;
  return () => (cached ??= { result: compute() }).result;
}
