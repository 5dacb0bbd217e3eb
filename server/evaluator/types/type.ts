import type { ts } from 'ts-morph';
import type { Primitive } from '../values/values';

/** As much of a TypeScript type as evaluation needs. An enum is a union of literals. */
export type Type =
  | { readonly kind: 'any' | 'string' | 'number' | 'boolean' | 'bigint' | 'date' | 'buffer' }
  | { readonly kind: 'literal'; readonly value: Primitive }
  | { readonly kind: 'union' | 'intersection' | 'tuple'; readonly members: readonly Type[] }
  | { readonly kind: 'list' | 'promise' | 'constructor'; readonly of: Type }
  | RecordType
  | { readonly kind: 'function'; readonly returns?: WrittenType }
  /** A type parameter that nothing has bound. */
  | { readonly kind: 'parameter'; readonly of: Type }
  | ObjectType
  | PackageType;

export interface ObjectType {
  readonly kind: 'object';
  readonly node: ts.ClassLikeDeclaration | ts.InterfaceDeclaration | ts.TypeLiteralNode;
  readonly typeArguments: TypeArguments;
  /** From `Partial`, `Pick` and `Omit`. */
  readonly partial?: boolean;
  readonly keeps?: (name: string) => boolean;
}

export interface RecordType {
  readonly kind: 'record';
  readonly of: Type;
  /** Set where they are few, as in `Record<'a' | 'b', T>`. */
  readonly keys?: readonly string[];
  /** The members that have a type of their own, where a library infers the whole from values. */
  readonly fields?: ReadonlyMap<string, Type>;
}

export interface PackageType {
  readonly kind: 'package';
  readonly package: string;
  readonly name: string;
  readonly typeArguments: readonly Type[];
}

/** A type that is resolved only when asked for, since that may parse more files. */
export interface WrittenType {
  resolve(): Type;
  text?(): string | undefined;
}

export type TypeArguments = ReadonlyMap<ts.TypeParameterDeclaration, WrittenType>;

export const ANY: Type = { kind: 'any' };
export const STRING: Type = { kind: 'string' };
export const NUMBER: Type = { kind: 'number' };
export const BOOLEAN: Type = { kind: 'boolean' };
export const DATE: Type = { kind: 'date' };
export const NULL: Type = { kind: 'literal', value: null };
export const UNDEFINED: Type = { kind: 'literal', value: undefined };

export function given(type: Type): WrittenType {
  return { resolve: () => type };
}

/** An object with just these members. */
export function recordOf(members: Iterable<readonly [string, Type]>): RecordType {
  const fields = new Map(members);
  return { kind: 'record', of: ANY, keys: [...fields.keys()], fields };
}

export function unionOf(types: readonly Type[]): Type {
  const members = types.flatMap((type) => (type.kind === 'union' ? type.members : [type]));
  return members.length === 1 && members[0] ? members[0] : { kind: 'union', members };
}

/** The type with `undefined`, or without it. */
export function withOptional(type: Type, isOptional: boolean): Type {
  const members = type.kind === 'union' ? type.members : [type];
  const present = members.filter((member) => !admits(member, undefined));
  return unionOf(isOptional ? [...present, UNDEFINED] : present);
}

const alternativesOfUnions = new WeakMap<Type, readonly Type[]>();

/** What a present value can be: without null, undefined, promises and type parameters. */
export function alternativesOf(type: Type): readonly Type[] {
  if (type.kind === 'union') {
    // An enum can have hundreds, and each condition asks again.
    const alternatives = alternativesOfUnions.get(type) ?? type.members.flatMap(alternativesOf);
    alternativesOfUnions.set(type, alternatives);
    return alternatives;
  }
  if (type.kind === 'promise' || type.kind === 'parameter') return alternativesOf(type.of);
  if (type.kind === 'literal' && (type.value === undefined || type.value === null)) return [];
  // A branded primitive, such as `string & { brand: 'id' }`, is that primitive at run time.
  const primitive =
    type.kind === 'intersection' &&
    type.members.find((member) => member.kind === 'string' || member.kind === 'number');
  return [primitive || type];
}

export function admits(type: Type, absent: null | undefined): boolean {
  if (type.kind === 'union') return type.members.some((member) => admits(member, absent));
  return type.kind === 'literal' && type.value === absent;
}

/** The values of an enum or a union of literals. */
export function literalsOf(type: Type): Primitive[] | undefined {
  const values = alternativesOf(type).map((member) =>
    member.kind === 'literal' ? [member.value] : undefined,
  );
  return values.length && values.every((value) => value !== undefined) ? values.flat() : undefined;
}

export type Category =
  | 'string'
  | 'number'
  | 'boolean'
  | 'bigint'
  | 'date'
  | 'buffer'
  | 'list'
  | 'function'
  | 'object'
  | 'any';

/** The run-time category of each alternative. */
export function categoriesOf(type: Type): Category[] {
  return [...new Set(alternativesOf(type).map(categoryOf))];
}

export function isAlways(type: Type, category: Category): boolean {
  const categories = categoriesOf(type);
  return categories.length === 1 && categories[0] === category;
}

function categoryOf(type: Type): Category {
  switch (type.kind) {
    case 'literal':
      return typeof type.value as Category;
    case 'tuple':
      return 'list';
    case 'constructor':
      return 'function';
    case 'record':
    case 'intersection':
      return 'object';
    case 'package':
    case 'union':
    case 'promise':
    case 'parameter':
      return 'any';
    default:
      return type.kind;
  }
}

export function elementOf(type: Type, index?: number): Type {
  for (const member of alternativesOf(type)) {
    if (member.kind === 'list') return member.of;
    if (member.kind === 'tuple') return member.members[index ?? 0] ?? ANY;
  }
  return ANY;
}

export function describeType(type: Type): string {
  switch (type.kind) {
    case 'any':
      return 'unknown';
    case 'date':
      return 'Date';
    case 'literal':
      return typeof type.value === 'string' ? `'${type.value}'` : String(type.value);
    case 'union':
      return type.members.map(describeType).join(' | ');
    case 'list':
      return `${describeType(type.of)}[]`;
    case 'promise':
    case 'parameter':
      return describeType(type.of);
    case 'object':
      return (type.node as ts.ClassLikeDeclaration).name?.text ?? 'object';
    case 'package':
      return type.name;
    default:
      return type.kind;
  }
}
