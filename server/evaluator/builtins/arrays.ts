import { toNumber } from '../syntax/operators';
import { BOOLEAN, NUMBER } from '../types/type';
import { forEachItem } from '../values/lists';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import { Closure, isPrimitive, type CallSite, type Value } from '../values/values';
import type { Method } from './builtin-members';

/** The callback's result for each item of a list, known or not. */
export function mapItems(list: Value, callback: Value, { evaluator, node }: CallSite): Value[] {
  const results: Value[] = [];
  forEachItem(
    evaluator,
    list,
    callback instanceof Closure ? callback.node : node,
    (item, index) => {
      results.push(evaluator.call(callback, [item, index, list], node));
    },
  );
  return results;
}

/** Which items pass. One that cannot be judged passes, as an optional filter does. */
function verdicts(array: Value[], predicate: Value, site: CallSite): boolean[] {
  const { assumptions } = site.evaluator;
  return mapItems(array, predicate, site).map((result) =>
    assumptions.isTruthy(result, site.node, { outcome: true, because: 'filter' }),
  );
}

export function reduceItems(
  list: Value,
  [callback, ...seed]: Value[],
  { evaluator, node }: CallSite,
): Value {
  let total = seed[0];
  forEachItem(
    evaluator,
    list,
    callback instanceof Closure ? callback.node : node,
    (item, index) => {
      total =
        index === 0 && !seed.length
          ? item
          : evaluator.call(callback, [total, item, index, list], node);
    },
  );
  return total;
}

/** Where an item is, or `undefined` if that depends on something unknown. */
export function positionOf(items: Value[], wanted: Value): number | undefined {
  const position = items.indexOf(wanted);
  if (position >= 0 || !items.length) return position;
  const isOpen = (value: Value): boolean => value instanceof Unknown || hasHoles(value);
  if (wanted instanceof Unknown && items.every(isPrimitive) && !items.some(isOpen))
    wanted.allowed ??= items;
  return isOpen(wanted) || items.some(isOpen) ? undefined : position;
}

function sorted(array: Value[], [comparator]: Value[], { evaluator, node }: CallSite): Value[] {
  if (!comparator) return array.every(isPrimitive) ? array.sort() : array;
  return array.sort(
    (left, right) => toNumber(evaluator.call(comparator, [left, right], node)) || 0,
  );
}

function flattened(array: Value[], depth: number, site: CallSite): Value[] {
  const flat = array.flatMap((item) =>
    Array.isArray(item) && depth > 0 ? flattened(item, depth - 1, site) : [item],
  );
  site.evaluator.budget.allocate(flat.length * 10);
  return flat;
}

function changing(change: Method<Value[]>): Method<Value[]> {
  return (array, args, site) => {
    site.evaluator.effects++;
    site.evaluator.budget.allocate(args.length > 1 ? array.length + args.length : 0);
    return change(array, args, site);
  };
}

const bound = (value: Value): number | undefined => (typeof value === 'number' ? value : undefined);

export const ARRAY_METHODS: Readonly<Record<string, Method<Value[]>>> = {
  map: (array, [callback], site) => mapItems(array, callback, site),
  flatMap: (array, [callback], site) => flattened(mapItems(array, callback, site), 1, site),
  forEach: (array, [callback], site) => void mapItems(array, callback, site),
  reduce: reduceItems,
  filter(array, [predicate], site) {
    const passed = verdicts(array, predicate, site);
    return array.filter((_, index) => passed[index]);
  },
  find: (array, [predicate], site) => array[verdicts(array, predicate, site).indexOf(true)],
  findLast: (array, [predicate], site) => array[verdicts(array, predicate, site).lastIndexOf(true)],
  findIndex: (array, [predicate], site) => verdicts(array, predicate, site).indexOf(true),
  some(array, [predicate], site) {
    const results = mapItems(array, predicate, site);
    const known = results.filter((result) => !(result instanceof Unknown));
    return (
      known.some(Boolean) ||
      (known.length < results.length && site.evaluator.unknown(site.node, BOOLEAN))
    );
  },
  every(array, [predicate], site) {
    const results = mapItems(array, predicate, site);
    return (
      results.every(Boolean) &&
      (!results.some((result) => result instanceof Unknown) ||
        site.evaluator.unknown(site.node, BOOLEAN))
    );
  },
  includes(array, [wanted], { evaluator, node }) {
    const position = positionOf(array, wanted);
    return position === undefined ? evaluator.unknown(node, BOOLEAN) : position >= 0;
  },
  indexOf: (array, [wanted], { evaluator, node }) =>
    positionOf(array, wanted) ?? evaluator.unknown(node, NUMBER),
  join(array, [separator = ','], { evaluator }) {
    const parts = array.map((item) => evaluator.holes.stringify(item ?? ''));
    const between = evaluator.holes.stringify(separator);
    evaluator.budget.allocate(parts.reduce((size, part) => size + part.length + between.length, 0));
    return parts.join(between);
  },
  toString: (array: Value[], _: Value[], { evaluator }: CallSite) =>
    evaluator.holes.stringify(array),
  concat: (array, args, site) => flattened([array, ...args], 1, site),
  flat: (array, [depth], site) => flattened(array, Math.min(bound(depth) ?? 1, 8), site),
  slice: (array, [start, end]) => array.slice(bound(start), bound(end)),
  at: (array, [index]) => array.at(bound(index) ?? 0),
  keys: (array) => [...array.keys()],
  values: (array) => [...array],
  entries: (array) => [...array.entries()],
  toSorted: (array, args, site) => sorted([...array], args, site),
  toReversed: (array) => array.toReversed(),
  sort: changing(sorted),
  reverse: changing((array) => array.reverse()),
  push: changing((array, items) => array.push(...items)),
  unshift: changing((array, items) => array.unshift(...items)),
  pop: changing((array) => array.pop()),
  shift: changing((array) => array.shift()),
  splice: changing((array, [start, count, ...items]) =>
    array.splice(bound(start) ?? 0, bound(count) ?? array.length, ...items),
  ),
  fill: changing((array, [item]) => array.fill(item)),
};
