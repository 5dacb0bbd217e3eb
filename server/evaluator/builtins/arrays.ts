import { excerpt } from '../../workspace/syntax';
import { alter, doubtAbout } from '../effects/doubt';
import { toNumber } from '../syntax/operators';
import { BOOLEAN, NUMBER } from '../types/type';
import { forEachItem } from '../values/lists';
import { itemAt } from '../values/members';
import { hasHoles } from '../values/text';
import { Remainder, Unknown } from '../values/unknown';
import { Closure, isPrimitive, type CallSite, type Value } from '../values/values';
import type { Method } from './builtin-members';

/** The callback's result for each item of a list, known or not. */
export function mapItems(list: Value, callback: Value, site: CallSite): Value[] {
  const results: Value[] = [];
  forEachResult(list, callback, site, (result) => {
    results.push(result);
    return true;
  });
  return results;
}

/** Calls back with each item as the list methods do, for as long as `goesOn` says so of the result. */
function forEachResult(
  list: Value,
  callback: Value,
  { evaluator, node }: CallSite,
  goesOn: (result: Value, item: Value) => boolean,
): void {
  forEachItem(evaluator, list, callback instanceof Closure ? callback.node : node, (item, index) =>
    goesOn(evaluator.call(callback, [item, index, list], node), item),
  );
}

/** Which items pass, up to the first whose verdict is `last`. One that cannot be judged passes, as an optional filter does. */
function verdicts(array: Value[], predicate: Value, site: CallSite, last?: boolean): boolean[] {
  const { evaluator, node } = site;
  const passed: boolean[] = [];
  forEachResult(array, predicate, site, (result, item) => {
    // What may have been added is never filtered away, or the doubt would go with it.
    passed.push(
      item instanceof Remainder ||
        evaluator.assumptions.isTruthy(result, node, { outcome: true, because: 'filter' }),
    );
    return passed.at(-1) !== last;
  });
  return passed;
}

/** `some` or `every`: the first known result that is `decisive` ends it. */
function quantifier(decisive: boolean): Method<Value[]> {
  return (array, [predicate], site) => {
    let result: Value = !decisive;
    forEachResult(array, predicate, site, (answer) => {
      if (answer instanceof Unknown) result = site.evaluator.unknown(site.node, BOOLEAN);
      else if (Boolean(answer) === decisive) result = decisive;
      return result !== decisive;
    });
    return result;
  };
}

/** A part of a list whose bounds are not known may have any of its items. */
function sliced(array: Value[], bounds: Value[], { evaluator, node }: CallSite): Value[] {
  const part = array.slice(bound(bounds[0]), bound(bounds[1]));
  const isSample = array.every((item) => item instanceof Unknown);
  const isOpen = bounds.some((each) => each instanceof Unknown) && !isSample;
  const doubt =
    doubtAbout(array) ??
    (isOpen ? { node, reason: `the bounds of \`${excerpt(node)}\` are not known` } : undefined);
  if (doubt) alter(evaluator, { target: part }, doubt);
  return part;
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
    site.evaluator.change(array, site.node);
    args.forEach((arg) => site.evaluator.changes.name(arg));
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
  reduceRight: (array, args, site) => reduceItems(array.toReversed(), args, site),
  filter(array, [predicate], site) {
    const passed = verdicts(array, predicate, site);
    return array.filter((_, index) => passed[index]);
  },
  find: (array, [predicate], site) => array[verdicts(array, predicate, site, true).indexOf(true)],
  findLast: (array, [predicate], site) => array[verdicts(array, predicate, site).lastIndexOf(true)],
  findIndex: (array, [predicate], site) => verdicts(array, predicate, site, true).indexOf(true),
  some: quantifier(true),
  every: quantifier(false),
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
  slice: sliced,
  at: (array, [index], site) =>
    index instanceof Unknown ? itemAt(array, index, site) : array.at(bound(index) ?? 0),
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
  splice: changing((array, [start, count, ...items], { evaluator, node }) => {
    if (!(start instanceof Unknown || count instanceof Unknown))
      return array.splice(bound(start) ?? 0, bound(count) ?? array.length, ...items);
    alter(
      evaluator,
      { target: array },
      { node, reason: `the bounds of \`${excerpt(node)}\` are not known` },
    );
    return [...array];
  }),
  fill: changing((array, [item]) => array.fill(item)),
};
