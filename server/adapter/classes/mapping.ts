import type { ts } from 'ts-morph';
import type { DesignType } from '../../evaluator/syntax/decorators';
import type { Problem } from '../../model/source';

/** What the decorators of one class, or one EntitySchema, were called with. */
export interface Mapping {
  /** Such as `/app/user.ts#User`. */
  readonly key: string;
  readonly name: string;
  /** The class, or the `new EntitySchema(…)`. */
  readonly node: ts.Node;
  readonly parent?: Reference;

  readonly decorations: readonly Decoration[];
  /** Equal for two mappings that give the same metadata. */
  readonly fingerprint: string;
  readonly problems: readonly Problem[];
}

/** One call of one of the library's decorators. An EntitySchema is a single one, with its options. */
export interface Decoration {
  readonly decorator: string;
  readonly args: readonly Argument[];
  readonly property?: string;
  readonly designType?: DesignType;
  /** See `Notation.factsFor`. */
  readonly facts?: Options;
  /** The decorator as written, which may be a wrapper. */
  readonly node: ts.Node;
}

/** Plain data, which outlives the evaluator and can be applied to the library again and again. */
export type Argument =
  | undefined
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | readonly Argument[]
  | Options
  | Reference
  | Special
  | ViewQuery;

export interface Options {
  readonly [option: string]: Argument;
}

/** Another class or EntitySchema. Its mapping is read when it is asked for. */
export class Reference {
  constructor(
    readonly key: string,
    readonly name: string,
    readonly read: () => Mapping | undefined,
  ) {}

  toJSON(): string {
    return this.key;
  }
}

/** An argument that is a function: a thunk, `String` or a transformer. */
export class Special {
  constructor(
    readonly description: string,
    /** What a thunk returns. */
    readonly result: Argument,
    readonly native?: (...args: never[]) => unknown,
  ) {}
}

/** A view's `expression` that builds a query. It is evaluated once the other entities are built. */
export class ViewQuery {
  constructor(readonly node: ts.Node) {}

  toJSON(): string {
    return this.node.getText();
  }
}

/** What a column's type can be, whether it is written or comes as `design:type`. */
export const GLOBAL_CONSTRUCTORS: Readonly<Record<string, unknown>> = {
  String,
  Number,
  Boolean,
  BigInt,
  Date,
  Buffer,
  Array,
  Function,
  Promise,
  Object,
};

/** Stands for the decorator of an entity that is declared by `new EntitySchema(options)`. */
export const ENTITY_SCHEMA = 'EntitySchema';

export function isOptions(argument: Argument): argument is Options {
  return (
    typeof argument === 'object' &&
    argument !== null &&
    Object.getPrototypeOf(argument) === Object.prototype
  );
}

export function optionsOf({ args }: Decoration): Options {
  return args.findLast(isOptions) ?? {};
}

export const MAX_ANCESTRY = 30;

/** The mapping, then those of its base classes. */
export function ancestryOf(mapping: Mapping): Mapping[] {
  const ancestry: Mapping[] = [];
  for (
    let next: Mapping | undefined = mapping;
    next && ancestry.length < MAX_ANCESTRY && !ancestry.some(({ key }) => key === next?.key);
    next = next.parent?.read()
  ) {
    ancestry.push(next);
  }
  return ancestry;
}

export function keyOf(file: string, name: string): string {
  return `${file}#${name}`;
}

export function fileOf(mapping: Pick<Mapping, 'key'>): string {
  return mapping.key.slice(0, mapping.key.lastIndexOf('#'));
}
