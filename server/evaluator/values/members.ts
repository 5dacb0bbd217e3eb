import { ts } from 'ts-morph';
import { builtinMember } from '../builtins/builtin-members';
import { alter } from '../effects/doubt';
import { optionsOf } from '../routing/assumptions';
import { classMember, classOf, inheritedMember, rootBaseOf, setterOf } from '../syntax/classes';
import { prototypeOf } from '../syntax/decorators';
import { derive } from '../syntax/operators';
import { alternativesOf, ANY, categoriesOf, NUMBER, STRING } from '../types/type';
import { memberDeclarationOf, memberTypeOf, typeOfValue, widen } from '../types/type-members';
import { embody } from './embodiment';
import { spreadWith } from './entries';
import { elementAt } from './lists';
import { hasHoles, HOLE } from './text';
import { once, Unknown } from './unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  Getter,
  Instance,
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from './values';

export const INDEX = /^(?:0|[1-9]\d{0,5})$/;

export function getMember(receiver: Value, name: string, site: CallSite): Value {
  if (receiver instanceof Unknown || receiver instanceof Instance)
    site.evaluator.host.onMember?.(receiver, name, site);
  if (receiver instanceof Unknown) return unknownMember(receiver, name, site);
  const found = knownMember(receiver, name, site) ?? builtinMember(receiver, name);
  if (found) return found.value;
  const { evaluator, node } = site;
  if (receiver instanceof ObjectValue) {
    if (receiver.removed.has(name)) return undefined;
    const source =
      spreadWith(evaluator, receiver, name) ??
      (receiver instanceof Instance ? receiver.standsFor : undefined);
    if (source) return dataMember(source, name, site);
    if (!(receiver instanceof Instance && rootBaseOf(evaluator, receiver.klass) !== undefined))
      return undefined;
  }
  const isPlain =
    Array.isArray(receiver) ||
    (isPrimitive(receiver) && receiver !== undefined && receiver !== null) ||
    receiver instanceof Closure;
  const isUndeclared =
    receiver instanceof ClassValue && rootBaseOf(evaluator, receiver) === undefined;
  return isPlain || isUndeclared ? undefined : evaluator.unknown(node);
}

function knownMember(receiver: Value, name: string, site: CallSite): Found {
  if (receiver instanceof ObjectValue && receiver.members.has(name)) {
    const value = receiver.members.get(name);
    return {
      value: value instanceof Getter ? value.read() : value,
    };
  }
  if (receiver instanceof Instance) {
    if (name === 'constructor') return { value: receiver.klass };
    return (
      classMember(receiver, receiver.klass, name, site) ?? inheritedMember(receiver, name, site)
    );
  }
  if (receiver instanceof ClassValue) {
    if (name === 'prototype') return { value: prototypeOf(receiver) };
    const found =
      classMember(receiver, receiver, name, site) ?? inheritedMember(receiver, name, site);
    return found ?? (name === 'name' ? { value: receiver.name } : undefined);
  }
  if (receiver instanceof Closure && receiver.members.has(name))
    return { value: receiver.members.get(name) };
  if (receiver instanceof Foreign) return receiver.member?.(name, site);
  if (Array.isArray(receiver) && INDEX.test(name)) return { value: receiver[Number(name)] };
  if (typeof receiver === 'string' && INDEX.test(name))
    return {
      value: derive(site.evaluator, site.node, STRING, [receiver], () => receiver[Number(name)]),
    };
  return undefined;
}

function unknownMember(receiver: Unknown, name: string, site: CallSite): Value {
  if (receiver.members.has(name)) return receiver.members.get(name);
  if (INDEX.test(name)) return elementAt(receiver, Number(name));
  const embodiment = embody(receiver, site, name);
  const found =
    embodiment === undefined
      ? methodOfData(receiver, name, site)
      : knownMember(embodiment, name, site);
  return found ? found.value : dataMember(receiver, name, site);
}

/** An entity's or DTO's own method or getter, run on the unknown itself. */
function methodOfData(receiver: Unknown, name: string, site: CallSite): Found {
  const [type] = alternativesOf(receiver.type);
  const klass =
    type?.kind === 'object' && ts.isClassLike(type.node)
      ? classOf(site.evaluator, type.node)
      : undefined;
  return klass && classMember(receiver, klass, name, site);
}

function dataMember(receiver: Unknown, name: string, { evaluator, node }: CallSite): Value {
  if (receiver.members.has(name)) return receiver.members.get(name);
  const declared = once(() => memberTypeOf(evaluator, receiver.type, name));
  const isSize = (): boolean =>
    name === 'length' || (name === 'size' && categoriesOf(receiver.type).includes('list'));
  const member = new Unknown(receiver.name ? `${receiver.name}.${name}` : name, node, {
    resolve: () => declared()?.resolve() ?? (isSize() ? NUMBER : ANY),
    text: () => declared()?.text?.(),
  });
  member.parent = { of: receiver, key: name };
  member.nameless = receiver.nameless;
  member.reason = receiver.reason;
  member.package = receiver.package;

  const outer = receiver.fallback?.value;
  const declaration = memberDeclarationOf(evaluator, receiver.type, name)?.member;
  const initializer =
    declaration && ts.isPropertyDeclaration(declaration) ? declaration.initializer : undefined;
  const fallback =
    outer instanceof ObjectValue
      ? outer.members.get(name)
      : initializer && evaluator.evaluateDetached(initializer);
  if (fallback !== undefined && fallback !== null) member.fallback = { value: fallback };
  receiver.members.set(name, member);
  return member;
}

/** `receiver[key]`. An unknown key into a known table is one of the table's keys. */
export function getComputedMember(receiver: Value, key: Value, site: CallSite): Value {
  const { evaluator, node } = site;
  if (!(key instanceof Unknown) && !hasHoles(key))
    return evaluator.member(receiver, evaluator.holes.stringify(key), node);
  if (Array.isArray(receiver) && receiver.length) return itemAt(receiver, key, site);
  if (receiver instanceof Unknown && categoriesOf(receiver.type).includes('list'))
    return elementAt(receiver, 0);
  if (receiver instanceof Foreign && receiver.entries) return pickedMember(receiver, key, site);
  if (
    !(key instanceof Unknown) ||
    !(receiver instanceof ObjectValue) ||
    !receiver.members.size ||
    receiver.spreads.length
  )
    return evaluator.unknown(node);

  const stored = [...receiver.members].find(
    ([name]) => evaluator.holes.in(name)[0]?.unknown === key,
  );
  if (stored) return stored[1];
  const values = [...receiver.members.values()];
  key.allowed ??= [...receiver.members.keys()].filter((name) => !hasHoles(name));
  const read = ([name]: Value[]): Value =>
    evaluator.member(receiver, evaluator.holes.stringify(name), node);
  if (values.every(isPrimitive))
    return derive(evaluator, node, widen(typeOfValue(values[0])), [key], read);
  const picked = evaluator.assumptions.pick(key);
  return picked ? read([picked.value]) : evaluator.unknown(node);
}

/** The same for a library's object or a module. A key's own type, or those of its pieces, say most. */
function pickedMember(receiver: Foreign, key: Value, site: CallSite): Value {
  const { evaluator, node } = site;
  const { assumptions, holes } = evaluator;
  if (key instanceof Unknown && !optionsOf(key) && !key.derivation)
    key.allowed = receiver.entries?.(site)?.map(([name]) => name);
  const name = holes.stringify(key).replace(HOLE, (marker, index: string) => {
    const picked = assumptions.pick(holes.at(index)?.unknown);
    return picked ? holes.stringify(picked.value) : marker;
  });
  return hasHoles(name) ? evaluator.unknown(node) : evaluator.member(receiver, name, node);
}

/** `list[index]` where the index is unknown: any of a sample's elements, else the one at a stated index. */
export function itemAt(list: Value[], index: Value, { evaluator, node }: CallSite): Value {
  if (list.every((item) => item instanceof Unknown) || !(index instanceof Unknown)) return list[0];
  index.allowed ??= [...list.keys()];
  const picked = evaluator.assumptions.pick(index)?.value;
  return typeof picked === 'number' ? list.at(picked) : evaluator.unknown(node);
}

export function setMember(receiver: Value, name: string, value: Value, site: CallSite): void {
  const { evaluator, node } = site;
  const setter =
    receiver instanceof Instance
      ? setterOf(evaluator, receiver, name)
      : receiver instanceof ObjectValue && receiver.setters?.get(name);
  if (setter) return void evaluator.call(setter, [value], node, receiver);

  const isSame =
    receiver instanceof ObjectValue &&
    receiver.members.has(name) &&
    receiver.members.get(name) === value;
  if (isSame) evaluator.effects++;
  else evaluator.change(receiver, node, name);
  evaluator.changes.name(value);
  evaluator.route.watch(value, name, node);
  if (receiver instanceof Unknown)
    for (const holder of receiver.lineage()) holder.holdsAssigned = true;
  if (receiver instanceof ClassValue) {
    receiver.statics.set(name, value);
    evaluator.changes.publish(value);
  } else if (
    receiver instanceof ObjectValue ||
    receiver instanceof Unknown ||
    receiver instanceof Closure
  ) {
    receiver.members.set(name, value);
  } else if (receiver instanceof Foreign) {
    receiver.assigned?.(name, site);
  } else if (Array.isArray(receiver) && INDEX.test(name)) {
    evaluator.budget.allocate(Number(name));
    receiver[Number(name)] = value;
  } else if (Array.isArray(receiver) && name === 'length' && typeof value === 'number') {
    receiver.splice(value);
  } else if (Array.isArray(receiver)) {
    alter(
      evaluator,
      { target: receiver },
      { node, reason: 'an element is set whose position is not known' },
    );
  }
  evaluator.host.onAssign?.(receiver, name, value, site);
}
