import { BOOLEAN } from '../types/type';
import { NativeFunction, own, type Found, type Value } from '../values/values';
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
    const position = positionOf([...map.keys()], key);
    return position === undefined ? evaluator.unknown(node) : [...map.values()][position];
  },
  set(map, [key, value], { evaluator }) {
    evaluator.effects++;
    return map instanceof Map ? map.set(key, value) : map;
  },
  add(set, [item], { evaluator }) {
    evaluator.effects++;
    return set instanceof Set ? set.add(item) : set;
  },
  delete: (collection, [key]) => collection.delete(key),
  clear: (collection) => void collection.clear(),
  keys: (collection) => [...collection.keys()],
  values: (collection) => [...collection.values()],
  entries: (collection) => [...collection.entries()],
  forEach(collection, [callback], { evaluator, node }) {
    for (const [key, value] of [...collection.entries()])
      evaluator.call(callback, [value, key], node);
    return undefined;
  },
};
