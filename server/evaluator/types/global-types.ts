import {
  alternativesOf,
  ANY,
  BOOLEAN,
  DATE,
  given,
  literalsOf,
  NUMBER,
  recordOf,
  STRING,
  unionOf,
  withOptional,
  type Type,
} from './type';

const first = ([type = ANY]: Type[]): Type => type;
const list = ([of = ANY]: Type[]): Type => ({ kind: 'list', of });
const promise = ([of = ANY]: Type[]): Type => ({ kind: 'promise', of });

/** The types that need no import, each as a function of its type arguments. */
export const GLOBAL_TYPES: Readonly<Record<string, (args: Type[]) => Type>> = {
  String: () => STRING,
  Number: () => NUMBER,
  Boolean: () => BOOLEAN,
  Date: () => DATE,
  Buffer: () => ({ kind: 'buffer' }),
  Uint8Array: () => ({ kind: 'buffer' }),
  Function: () => ({ kind: 'function', returns: given(ANY) }),
  Array: list,
  ReadonlyArray: list,
  Set: list,
  ReadonlySet: list,
  Iterable: list,
  Promise: promise,
  PromiseLike: promise,
  Record: ([keys = ANY, of = ANY]) => ({ kind: 'record', of, keys: literalsOf(keys)?.map(String) }),
  Readonly: first,
  Exclude: first,
  Extract: first,
  Awaited: ([type = ANY]) => (type.kind === 'promise' ? type.of : type),
  NonNullable: ([type = ANY]) => unionOf(alternativesOf(type)),
  InstanceType: ([type = ANY]) => (type.kind === 'constructor' ? type.of : ANY),
  ReturnType: ([type = ANY]) => (type.kind === 'function' && type.returns?.resolve()) || ANY,
  Required: ([type = ANY]) => narrowed(type, { partial: false }),
  Partial: ([type = ANY]) => narrowed(type, { partial: true }),
  Pick: ([type = ANY, keys = ANY]) =>
    narrowed(type, { keeps: (name) => literalsOf(keys)?.includes(name) ?? true }),
  Omit: ([type = ANY, keys = ANY]) =>
    narrowed(type, { keeps: (name) => !literalsOf(keys)?.includes(name) }),
};

/** What `Partial`, `Pick` and their kin make of a type. */
export function narrowed(
  type: Type,
  change: { partial?: boolean; keeps?: (name: string) => boolean },
): Type {
  if (type.kind === 'intersection' || type.kind === 'union') {
    return { kind: type.kind, members: type.members.map((member) => narrowed(member, change)) };
  }
  if (type.kind === 'record' && type.keys) {
    const member = (own: Type): Type =>
      change.partial === undefined ? own : withOptional(own, change.partial);
    const keys = type.keys.filter((key) => change.keeps?.(key) ?? true);
    return recordOf(keys.map((key) => [key, member(type.fields?.get(key) ?? type.of)]));
  }
  if (type.kind !== 'object') return type;
  const keeps = (name: string): boolean =>
    (type.keeps?.(name) ?? true) && (change.keeps?.(name) ?? true);
  return { ...type, ...change, keeps };
}
