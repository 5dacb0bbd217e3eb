import { alter } from '../effects/doubt';
import { BOOLEAN } from '../types/type';
import { hasHoles } from '../values/text';
import {
  isPrimitive,
  NativeFunction,
  own,
  type Found,
  type Primitive,
  type Value,
} from '../values/values';
import { positionOf } from './arrays';
import type { Method } from './builtin-members';

type Collection = Map<Value, Value> | Set<Value>;

export function collectionMember(collection: Collection, name: string): Found {
  if (name === 'size') return { value: collection.size };
  const method = own(METHODS, name);
  return method && { value: new NativeFunction((args, site) => method(collection, args, site)) };
}

const METHODS: Readonly<Record<string, Method<Collection>>> = {
  has(collection, [key], { evaluator, node }) {
    const position = positionOf([...collection.keys()], key);
    return position === undefined ? evaluator.unknown(node, BOOLEAN) : position >= 0;
  },
  get(map, [key], { evaluator, node }) {
    const keys = [...map.keys()];
    const position = positionOf(keys, key);
    // As for an object, an unknown key into a known table is one of the table's keys.
    const picked =
      position === undefined && keys.every(isPrimitive) && !keys.some(hasHoles)
        ? evaluator.assumptions.pick(key)
        : undefined;
    const found = picked ? keys.indexOf(picked.value as Primitive) : position;
    return found === undefined ? evaluator.unknown(node) : [...map.values()][found];
  },
  set(map, [key, value], { evaluator, node }) {
    evaluator.change(map, node);
    return map instanceof Map ? map.set(key, value) : map;
  },
  add(set, [item], { evaluator, node }) {
    evaluator.change(set, node);
    return set instanceof Set ? set.add(item) : set;
  },
  delete(collection, [key], { evaluator, node }) {
    evaluator.change(collection, node);
    if (positionOf([...collection.keys()], key) !== undefined) return collection.delete(key);
    alter(
      evaluator,
      { target: collection },
      { node, reason: 'an item is deleted that is not known' },
    );
    return evaluator.unknown(node, BOOLEAN);
  },
  clear(collection, _, { evaluator, node }) {
    evaluator.change(collection, node);
    return void collection.clear();
  },
  keys: (collection) => [...collection.keys()],
  values: (collection) => [...collection.values()],
  entries: (collection) => [...collection.entries()],
  forEach(collection, [callback], { evaluator, node }) {
    for (const [key, value] of [...collection.entries()])
      evaluator.call(callback, [value, key], node);
    return undefined;
  },
};
