import { ts } from 'ts-morph';
import { hasModifier, nameOf } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { lineageOf } from '../syntax/classes';
import { isAlways, STRING } from '../types/type';
import { memberDeclarationOf, memberNamesOf } from '../types/type-members';
import { INDEX } from './members';
import { SYMBOL } from './text';
import { Remainder, Unknown } from './unknown';
import { Foreign, Instance, ObjectValue, type Value } from './values';

/** An object's own members, less those of its `spreads`. `undefined` where not even their names are known. */
export function entriesOf(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
): [string, Value][] | undefined {
  if (Array.isArray(value)) return value.map((item, index) => [String(index), item]);
  if (value instanceof Foreign) return value.entries?.({ evaluator, node });
  if (!(value instanceof ObjectValue || value instanceof Unknown)) return [];
  return ownKeysOf(evaluator, value)?.map((name) => [name, evaluator.member(value, name, node)]);
}

export function ownKeysOf(
  evaluator: Evaluator,
  value: ObjectValue | Unknown,
): string[] | undefined {
  if (value instanceof Unknown) {
    const names = memberNamesOf(evaluator, value.type);
    // A member that was only asked for is not there for that.
    const assigned = [...value.members].filter(([, member]) => !isMemberOf(value, member));
    return names && [...new Set([...names, ...assigned.map(([name]) => name)])];
  }
  // JavaScript lists integer keys first, which decides the order of a numeric enum's values.
  if (!(value instanceof Instance) || value.standsFor)
    return [...value.members.keys()].sort((left, right) => rank(left) - rank(right));
  const initialized = lineageOf(evaluator, value.klass)
    .toReversed()
    .flatMap((klass) => klass.node.members.filter(ts.isPropertyDeclaration))
    .filter((field) => field.initializer && !hasModifier(field, ts.SyntaxKind.StaticKeyword))
    .flatMap((field) => nameOf(field) ?? [])
    .filter((name) => !name.startsWith('#') && !value.removed.has(name));
  return [...new Set([...initialized, ...value.members.keys()])];
}

function isMemberOf(holder: Unknown, member: Value): boolean {
  return member instanceof Unknown && member.parent?.of === holder;
}

function rank(key: string): number {
  return INDEX.test(key) ? Number(key) : Number.MAX_SAFE_INTEGER;
}

/** All of an object's members, in order. `expand` gives those of an unknown that was spread into it. */
export function entriesWithSpreads(
  evaluator: Evaluator,
  object: ObjectValue,
  node: ts.Node,
  expand: (spread: Unknown) => readonly [string, Value][],
): [string, Value][] {
  const own = new Map(entriesOf(evaluator, object, node));
  const all = new Map<string, Value>();
  for (const spread of object.spreads) {
    for (const key of object.keysBefore.get(spread) ?? [])
      if (own.has(key)) all.set(key, undefined);
    for (const [key, value] of expand(spread)) {
      // A member that is set again keeps the place that it had, if it had one.
      const isReplaced =
        own.has(key) && (value === undefined || evaluator.assumptions.isLeftOut(value, node));
      if (!object.removed.has(key) && !isReplaced) all.set(key, value);
    }
  }
  return [...new Map([...all, ...own])];
}

/**
 * What `Object.entries` and its kin go over. Whether an optional member is there is a switch. Members
 * whose names are not known are one entry with an unknown key, so that they are never dropped.
 */
export function enumerate(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
): [string, Value][] | undefined {
  return presentEntries(evaluator, value, node)?.filter(([key]) => !key.startsWith(SYMBOL));
}

/** The same with its symbols, which are copied along. */
export function presentEntries(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
): [string, Value][] | undefined {
  const { assumptions, holes } = evaluator;
  if (value instanceof Unknown) {
    const entries = entriesOf(evaluator, value, node);
    return entries?.filter(
      ([, member]) => member !== undefined && !assumptions.isLeftOut(member, node),
    );
  }
  if (!(value instanceof ObjectValue) || !value.spreads.length)
    return entriesOf(evaluator, value, node);
  return entriesWithSpreads(evaluator, value, node, (spread) => {
    const settled = assumptions.settle(spread);
    const entries = spread instanceof Remainder ? undefined : enumerate(evaluator, settled, node);
    return entries ?? [[holes.mark(spread), evaluator.unknown(node)]];
  });
}

export function keysOf(evaluator: Evaluator, value: Value, node: ts.Node): Value {
  return (
    enumerate(evaluator, value, node)?.map(([key]) => key) ??
    evaluator.unknown(node, { kind: 'list', of: STRING })
  );
}

/** The last of an object's spreads that may have brought a member. */
export function spreadWith(
  evaluator: Evaluator,
  { spreads }: ObjectValue,
  name: string,
): Unknown | undefined {
  const isOpen = ({ type }: Unknown): boolean => !memberNamesOf(evaluator, type);
  return (
    spreads.findLast((spread) => spread.members.has(name) || isInType(evaluator, spread, name)) ??
    spreads.findLast(isOpen)
  );
}

function isInType(evaluator: Evaluator, { type }: Unknown, name: string): boolean {
  return (
    memberDeclarationOf(evaluator, type, name) !== undefined ||
    memberNamesOf(evaluator, type)?.includes(name) === true
  );
}

/** `{ ...source }` and `Object.assign`. */
export function spreadInto(
  evaluator: Evaluator,
  target: ObjectValue,
  source: Value,
  node: ts.Node,
): void {
  const entries = source instanceof Unknown ? undefined : entriesOf(evaluator, source, node);
  if (!entries)
    return addSpread(
      evaluator,
      target,
      source instanceof Unknown ? source : evaluator.unknown(node),
      node,
    );

  const own = new Map(entries);
  const copy = (keys: Iterable<string>): void => {
    for (const key of keys) if (own.has(key)) target.members.set(key, own.get(key));
  };
  if (source instanceof ObjectValue) {
    for (const spread of source.spreads) {
      copy(source.keysBefore.get(spread) ?? []);
      addSpread(evaluator, target, spread, node, source.removed);
    }
    for (const key of source.removed) if (!target.members.has(key)) target.removed.add(key);
  }
  copy(own.keys());
  evaluator.budget.allocate(target.members.size * 10);
}

function addSpread(
  evaluator: Evaluator,
  target: ObjectValue,
  spread: Unknown,
  node: ts.Node,
  removed?: ReadonlySet<string>,
): void {
  for (const key of target.members.keys()) {
    const isDeclared = spread.members.has(key)
      ? !isMemberOf(spread, spread.members.get(key))
      : false;
    if (removed?.has(key) || !(isDeclared || isInType(evaluator, spread, key))) continue;
    const later = evaluator.member(spread, key, node);
    if (later !== undefined && !evaluator.assumptions.isLeftOut(later, node))
      target.members.set(key, later);
  }
  if (!removed) target.removed.clear();
  if (target.spreads.includes(spread)) return;
  target.keysBefore.set(spread, [...target.members.keys()]);
  target.spreads.push(spread);
}

export function removeMember(object: ObjectValue, key: string): void {
  object.members.delete(key);
  object.removed.add(key);
  for (const [spread, keys] of object.keysBefore)
    object.keysBefore.set(
      spread,
      keys.filter((other) => other !== key),
    );
}

/** `structuredClone` and its kin. An unknown is its own copy until something is assigned to it. */
export function deepCopy(evaluator: Evaluator, value: Value, node: ts.Node, depth = 0): Value {
  const copy = (item: Value): Value =>
    depth < 20 ? deepCopy(evaluator, item, node, depth + 1) : item;
  evaluator.budget.spend();
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Set) return new Set([...value].map(copy));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copy(item)]));
  const isData = value instanceof ObjectValue && !(value instanceof Instance && value.standsFor);
  if (!isData && !(value instanceof Unknown && isAlways(value.type, 'object'))) return value;
  const object = value instanceof Instance ? new Instance(value.klass) : new ObjectValue();
  spreadInto(evaluator, object, value, node);
  for (const [key, item] of object.members)
    object.members.set(key, item instanceof Unknown ? item : copy(item));
  return object;
}
