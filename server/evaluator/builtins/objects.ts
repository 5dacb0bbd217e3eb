import { excerpt } from '../../workspace/syntax';
import { alter, expose } from '../effects/doubt';
import { mayThrow } from '../effects/interruptions';
import { nameOfCallee } from '../syntax/calls';
import { Prototype, prototypeOf } from '../syntax/decorators';
import { hasKey } from '../syntax/operators';
import { STRING } from '../types/type';
import { entriesOf, enumerate, keysOf, presentEntries, spreadInto } from '../values/entries';
import { itemsOf } from '../values/lists';
import { setMember } from '../values/members';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import {
  Foreign,
  Instance,
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Value,
} from '../values/values';

const itself = new NativeFunction(([value]) => value);
const hasOwn = new NativeFunction(([object, key], { evaluator, node }) =>
  hasKey(evaluator, object, key, node),
);

export const OBJECT_MEMBERS: Readonly<Record<string, Value>> = {
  keys: new NativeFunction(([value], { evaluator, node }) => keysOf(evaluator, value, node)),
  values: new NativeFunction(
    ([value], { evaluator, node }) =>
      enumerate(evaluator, value, node)?.map(([, item]) => item) ?? evaluator.unknown(node),
  ),
  entries: new NativeFunction(
    ([value], { evaluator, node }) => enumerate(evaluator, value, node) ?? evaluator.unknown(node),
  ),
  fromEntries: new NativeFunction(([entries], { evaluator, node }) => {
    if (entries instanceof Unknown) return evaluator.unknown(node);
    const part = (entry: Value, index: string): Value => evaluator.member(entry, index, node);
    return ObjectValue.of(
      itemsOf(evaluator, entries, node).map((entry) => [
        evaluator.holes.stringify(part(entry, '0')),
        part(entry, '1'),
      ]),
    );
  }),
  assign: new NativeFunction(assignAll),
  getOwnPropertyDescriptors: new NativeFunction(([object], { evaluator, node }) => {
    const entries = entriesOf(evaluator, object, node);
    return entries
      ? ObjectValue.of(entries.map(([key, value]) => [key, ObjectValue.of([['value', value]])]))
      : evaluator.unknown(node);
  }),
  getPrototypeOf: new NativeFunction(([object], { evaluator, node }) =>
    object instanceof Instance ? prototypeOf(object.klass) : evaluator.unknown(node),
  ),
  create: new NativeFunction(([prototype]) =>
    prototype instanceof Prototype ? new Instance(prototype.klass) : new ObjectValue(),
  ),
  freeze: itself,
  seal: itself,
  defineProperty: new NativeFunction(([object, key, descriptor], site) => {
    const { evaluator, node } = site;
    const isPlain =
      descriptor instanceof ObjectValue &&
      descriptor.members.has('value') &&
      descriptor.members.get('enumerable') === true;
    if (isPlain)
      setMember(object, evaluator.holes.stringify(key), descriptor.members.get('value'), site);
    else expose([object], nameOfCallee(node), site);
    return object;
  }),
  hasOwn,
  prototype: new NativeFunction(() => undefined, {
    hasOwnProperty: new NativeFunction(([key], { evaluator, node, self }) =>
      hasKey(evaluator, self, key, node),
    ),
    toString: new NativeFunction((_, { evaluator, node, self }) => {
      if (self instanceof Unknown) return evaluator.unknown(node, STRING);
      return self instanceof ObjectValue ? '[object Object]' : Object.prototype.toString.call(self);
    }),
  }),
};

function assignAll([target, ...sources]: Value[], site: CallSite): Value {
  const { evaluator, node } = site;
  if (target instanceof ObjectValue) {
    evaluator.change(target, node);
    for (const source of sources) spreadInto(evaluator, target, source, node);
    return target;
  }
  for (const source of sources) {
    const entries = presentEntries(evaluator, source, node);
    for (const [key, value] of entries ?? [])
      if (!hasHoles(key)) setMember(target, key, value, site);
    if (entries && !entries.some(([key]) => hasHoles(key))) continue;
    if (target instanceof Foreign) target.assigned?.('a member', site);
    else
      alter(
        evaluator,
        { target },
        { node, reason: `\`${excerpt(node)}\` sets members that are not known` },
      );
  }
  return target;
}

export const JSON_MEMBERS: Readonly<Record<string, Value>> = {
  stringify: new NativeFunction(([value], site) => {
    const plain = toPlain(value, site);
    return plain ? JSON.stringify(plain.value) : site.evaluator.unknown(site.node, STRING);
  }),
  parse: new NativeFunction(([text], { evaluator, node }) => {
    try {
      if (typeof text === 'string') return fromPlain(JSON.parse(text));
    } catch {
      // Text with holes, or that the user's code would fail on too.
    }
    mayThrow(evaluator, node);
    return evaluator.unknown(node);
  }),
};

/** The value as ordinary data, if all of it is known. */
export function toPlain(value: Value, site: CallSite, depth = 0): { value: unknown } | undefined {
  site.evaluator.budget.spend();
  if (depth > 20 || typeof value === 'bigint') return undefined;
  if (isPrimitive(value) || value instanceof Date) return { value };
  const isData = Array.isArray(value) || (value instanceof ObjectValue && !value.spreads.length);
  const entries = isData
    ? entriesOf(site.evaluator, value, site.node)?.map(
        ([key, item]) => [key, toPlain(item, site, depth + 1)] as const,
      )
    : undefined;
  if (!entries?.every(([, item]) => item)) return undefined;
  const plain = entries.map(([key, item]) => [key, item?.value] as const);
  return {
    value: Array.isArray(value) ? plain.map(([, item]) => item) : Object.fromEntries(plain),
  };
}

/** Ordinary data as a value. */
export function fromPlain(plain: unknown): Value {
  if (isPrimitive(plain) || plain instanceof Date) return plain;
  if (Array.isArray(plain)) return plain.map(fromPlain);
  return ObjectValue.of(
    Object.entries(plain as object).map(([key, item]) => [key, fromPlain(item)]),
  );
}
