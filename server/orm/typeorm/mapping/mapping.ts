import type { ts } from 'ts-morph';
import type { DesignType } from '../../../evaluator/decorators';
import type { Problem } from '../../../model/source';

/** What the decorators of one class, or one EntitySchema, were called with. */
export interface Mapping {
  /** Such as `/app/user.ts#User`. */
  readonly key: string;
  readonly name: string;
  /** The class, or the `new EntitySchema(…)`. */
  readonly node: ts.Node;
  readonly parent?: Reference;
  readonly isActiveRecord: boolean;
  readonly decorations: readonly Decoration[];
  /** Equal for two mappings that give the same metadata. */
  readonly fingerprint: string;
  readonly problems: readonly Problem[];
}

/** One call of one of TypeORM's decorators. An EntitySchema is a single one, with its options. */
export interface Decoration {
  readonly decorator: string;
  readonly args: readonly Argument[];
  readonly property?: string;
  readonly designType?: DesignType;
  /** The decorator as written, which may be a wrapper. */
  readonly node: ts.Node;
}

/** Plain data, which outlives the evaluator and can be applied to TypeORM again and again. */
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

/** What TypeORM takes as a column's type, whether it is written or comes as `design:type`. */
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

/** Starts a discriminator value that is not known. The rest is the expression that gives it. */
export const UNKNOWN_DISCRIMINATOR = '\uE003';

export const ENTITY_SCHEMA = 'EntitySchema';
export const TABLE_DECORATORS: ReadonlySet<string> = new Set([
  'Entity',
  'ChildEntity',
  'ViewEntity',
  ENTITY_SCHEMA,
]);
export const RELATION_DECORATORS = new Map([
  ['OneToOne', 'one-to-one'],
  ['ManyToOne', 'many-to-one'],
  ['OneToMany', 'one-to-many'],
  ['ManyToMany', 'many-to-many'],
] as const) as ReadonlyMap<string, 'one-to-one' | 'many-to-one' | 'one-to-many' | 'many-to-many'>;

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

export function tableDecorationOf(mapping: Mapping): Decoration | undefined {
  // Class decorators are applied last.
  return mapping.decorations.findLast(({ decorator }) => TABLE_DECORATORS.has(decorator));
}

/** The entity that a relation or @ForeignKey names, or the class that a @Column embeds. */
export function targetOf({ args: [first], decorator }: Decoration): Reference | string | undefined {
  const target = first instanceof Special ? first.result : first;
  if (target instanceof Reference) return target;
  return typeof target === 'string' && pointsAtEntity(decorator) ? target : undefined;
}

export function pointsAtEntity(decorator: string): boolean {
  return RELATION_DECORATORS.has(decorator) || decorator === 'ForeignKey';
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
