import { ts } from 'ts-morph';
import { expose, inDoubt } from '../effects/doubt';
import { isLogging, leavesDataAlone } from '../effects/harmless-calls';
import { mayThrow } from '../effects/interruptions';
import { holdsChangeable } from '../effects/reach';
import { callWithUnknowns, nameOfCallee } from '../syntax/calls';
import { derive, hasKey } from '../syntax/operators';
import {
  alternativesOf,
  ANY,
  BOOLEAN,
  categoriesOf,
  isAlways,
  NUMBER,
  type Type,
} from '../types/type';
import { typeOfValue } from '../types/type-members';
import { elementAt, itemsOf } from '../values/lists';
import { Unknown } from '../values/unknown';
import { Closure, isPrimitive, own, type CallSite, type Found, type Value } from '../values/values';
import { ARRAY_METHODS, mapItems, reduceItems } from './arrays';
import { PROMISE_METHODS, type Method } from './builtin-members';
import { callNative, DATE_METHODS, NUMBER_METHODS, STRING_METHODS } from './scalars';

/** A call of something that cannot be followed. What JavaScript's own methods do is known all the same. */
export function callUnknown(callee: Value, args: Value[], site: CallSite): Value {
  const { evaluator, node, self } = site;
  const name =
    (callee instanceof Unknown && callee.parent?.of === self && callee.parent?.key) ||
    nameOfCallee(node);
  const found =
    (self instanceof Unknown ? callMethod(self, name, args, site) : undefined) ??
    (callee instanceof Unknown
      ? evaluator.host.callUnknownFunction?.(callee, args, site)
      : undefined);
  if (found) return found.value;

  handOver(callee, args, site);

  const returned = (): Type => {
    const [type] = callee instanceof Unknown ? alternativesOf(callee.type) : [];
    return (type?.kind === 'function' && type.returns?.resolve()) || ANY;
  };
  const result = evaluator.unknown(
    node,
    { resolve: returned },
    callee instanceof Unknown ? callee.reason : undefined,
  );
  result.package = callee instanceof Unknown ? callee.package : undefined;
  // Packages' `isEmpty(x)` and the like are the usual guard, and `isDefined(x)` the usual filter.
  result.likely = !/^is(?:Empty|Nil|Null|Undefined|NaN)/.test(name);
  return result;
}

/** What a call that is not followed may do with what it is given. */
function handOver(callee: Value, args: readonly Value[], site: CallSite): void {
  const { evaluator, node, self } = site;
  const name = nameOfCallee(node);
  const callbacks = args.filter((arg) => arg instanceof Closure);
  if (isLogging(name)) {
    for (const callback of callbacks)
      if (evaluator.route.leadsThrough(callback.node)) mayCallBack(callback, site);
    return;
  }
  const cause = callee instanceof Unknown ? callee : undefined;
  // A method of something unknown is that thing's own business.
  const handed = [...args, self instanceof Unknown ? undefined : self].filter(
    (value) => !isPrimitive(value) && !(value instanceof Closure),
  );
  if (handed.length)
    expose(handed, name, site, {
      cause,
      only: leavesDataAlone(callee, site) ? 'builders' : undefined,
    });
  for (const callback of callbacks) mayCallBack(callback, site, cause);
  mayThrow(evaluator, node);
}

/** Hands a function to code that may call it any number of times. It is called for sure only if it leads to the cursor. */
export function mayCallBack(callback: Value, { evaluator, node }: CallSite, cause?: Unknown): void {
  if (!(callback instanceof Closure)) return;
  const { route, frames } = evaluator;
  const call = (): Value => callWithUnknowns(callback, { evaluator, node });
  if (route.leadsThrough(callback.node)) return void call();
  if (frames.some(({ callee }) => callee === callback.node)) return;

  // It could run what was built at the cursor.
  const around = ts.findAncestor(callback.node.parent, ts.isFunctionLike);
  const isBesideGoal =
    around !== undefined &&
    route.touches(around) &&
    route.goals.every((goal) => route.hasReached(goal));
  if (!isBesideGoal && evaluator.host.follows !== 'all' && !holdsChangeable(evaluator, [callback]))
    return;
  const reason = `a callback changes it, which ${nameOfCallee(node)}() may call any number of times`;
  inDoubt(evaluator, { node, reason, cause }, call);
}

function callMethod(receiver: Unknown, name: string, args: Value[], site: CallSite): Found {
  const { evaluator, node } = site;
  const byHost = evaluator.host.callUnknown?.(receiver, name, args, site);
  if (byHost) return byHost;
  const categories = categoriesOf(receiver.type);
  const couldBeList = categories.includes('list') || isAlways(receiver.type, 'any');
  const isTextToo = STRING_METHODS.has(name) && !categories.includes('list');
  const method =
    own(PROMISE_METHODS, name) ?? (couldBeList && !isTextToo ? own(LIST_METHODS, name) : undefined);
  // `repository.find({ … })` on an untyped receiver is no array method.
  if (method && (name !== 'find' || args[0] instanceof Closure))
    return { value: method(receiver, args, site) };
  if (name === 'hasOwnProperty') return { value: hasKey(evaluator, receiver, args[0], node) };
  if (categories.includes('object')) return undefined;
  const type = STRING_METHODS.get(name) ?? NUMBER_METHODS.get(name) ?? DATE_METHODS.get(name);
  return (
    type && {
      value: derive(evaluator, node, type, [receiver, ...args], ([known, ...rest]) =>
        callNative(known, name, rest, site),
      ),
    }
  );
}

/** A predicate's answers are not needed, but it may hold the cursor, or change something. */
function visit(list: Unknown, predicate: Value, site: CallSite): void {
  if (predicate instanceof Closure && site.evaluator.route.touches(predicate.node))
    mapItems(list, predicate, site);
  else mayCallBack(predicate, site);
}

function mapped(list: Unknown, [callback]: Value[], site: CallSite): Value {
  const results = mapItems(list, callback, site);
  const [first] = results;
  if (!(first instanceof Unknown)) return results;
  // Still a list of unknowns, which goes by one name: `users.map((user) => user.id)`.
  const result = site.evaluator.unknown(site.node, {
    resolve: () => ({ kind: 'list', of: typeOfValue(first) }),
  });
  // An element of it still comes from an element of the source, which N+1 detection follows.
  result.mappedFrom = first;
  return result;
}

const same: Method<Unknown> = (list) => list;
/** What is done to a list that an object holds is noted, since saving the object would store it. */
const changed = (list: Unknown, change: Partial<Unknown>): Unknown =>
  list.parent?.key === undefined ? list : Object.assign(list.twin(), change);
const adding: Method<Unknown> = (list, items, { evaluator, node }) => {
  evaluator.change(list, node);
  list.added.push(...items);
  return evaluator.unknown(node, NUMBER);
};
const taking: Method<Unknown> = (list) => ((list.isThinned = true), elementAt(list, 0));
const giving =
  (type: Type): Method<Unknown> =>
  (list, [callback], site) => (
    visit(list, callback, site),
    site.evaluator.unknown(site.node, type)
  );
const one: Method<Unknown> = (list, [callback], site) => (
  visit(list, callback, site),
  elementAt(list, 0)
);
const onSample =
  (name: string): Method<Unknown> =>
  (list, args, site) =>
    ARRAY_METHODS[name]?.(itemsOf(site.evaluator, list, site.node), args, site);

const LIST_METHODS: Readonly<Record<string, Method<Unknown>>> = {
  map: mapped,
  flatMap(list, args, site) {
    const results = mapped(list, args, site);
    return Array.isArray(results) ? results.flat() : results;
  },
  forEach: (list, [callback], site) => void mapItems(list, callback, site),
  reduce: reduceItems,
  filter: (list, [callback], site) => (
    visit(list, callback, site),
    changed(list, { isThinned: true })
  ),
  find: one,
  findLast: one,
  at: one,
  pop: taking,
  shift: taking,
  push: adding,
  unshift: adding,
  some: giving(BOOLEAN),
  every: giving(BOOLEAN),
  includes: giving(BOOLEAN),
  has: giving(BOOLEAN),
  findIndex: giving(NUMBER),
  indexOf: giving(NUMBER),
  join: onSample('join'),
  entries: onSample('entries'),
  slice: (list, bounds) => changed(list, { isThinned: list.isThinned || bounds.length > 0 }),
  splice(list, [, count, ...items], site) {
    list.isThinned ||= count !== 0;
    adding(list, items, site);
    return list;
  },
  concat(list, args, site) {
    if (!args.every((arg) => arg instanceof Unknown)) return onSample('concat')(list, args, site);
    const items = args.flatMap((arg) =>
      isAlways(arg.type, 'list') ? itemsOf(site.evaluator, arg, site.node) : [arg],
    );
    return changed(list, { added: [...list.added, ...items] });
  },
  flat: same,
  sort: same,
  toSorted: same,
  reverse: same,
  toReversed: same,
  values: same,
};
