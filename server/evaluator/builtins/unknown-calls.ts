import { ts } from 'ts-morph';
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
import {
  Closure,
  Foreign,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../values/values';
import { ARRAY_METHODS, mapItems, reduceItems } from './arrays';
import { PROMISE_METHODS, type Method } from './builtin-members';
import { callNative, DATE_METHODS, NUMBER_METHODS, STRING_METHODS } from './scalars';

const LOGGING = /^(?:log|trace|debug|verbose|info|warn|error|expect)$/;

/** A call of something that cannot be followed. What JavaScript's own methods do is known all the same. */
export function callUnknown(callee: Value, args: Value[], site: CallSite): Value {
  const { evaluator, node, self } = site;
  const name = nameOfCallee(node);
  const found =
    (self instanceof Unknown ? callMethod(self, name, args, site) : undefined) ??
    (callee instanceof Unknown
      ? evaluator.host.callUnknownFunction?.(callee, args, site)
      : undefined);
  if (found) return found.value;

  for (const arg of args) {
    for (const handed of arg instanceof ObjectValue ? arg.members.values() : [arg]) {
      if (handed instanceof Foreign && !LOGGING.test(name)) handed.escaped?.(name, site);
    }
    if (arg instanceof Closure && isWorthCalling(arg, site))
      callWithUnknowns(arg, { evaluator, node });
  }
  const returned = (): Type => {
    const [type] = callee instanceof Unknown ? alternativesOf(callee.type) : [];
    return (type?.kind === 'function' && type.returns?.resolve()) || ANY;
  };
  const result = evaluator.unknown(
    node,
    { resolve: returned },
    callee instanceof Unknown ? callee.reason : undefined,
  );
  // Packages' `isEmpty(x)` and the like are the usual guard, and `isDefined(x)` the usual filter.
  result.likely = !/^is(?:Empty|Nil|Null|Undefined|NaN)/.test(name);
  return result;
}

/** A callback is taken to be called if it leads to the cursor, or could run what was built there. */
function isWorthCalling({ node }: Closure, { evaluator: { route, frames } }: CallSite): boolean {
  if (route.leadsThrough(node)) return true;
  const around = ts.findAncestor(node.parent, ts.isFunctionLike);
  const isBesideGoal =
    around !== undefined &&
    route.touches(around) &&
    route.goals.every((goal) => route.hasReached(goal));
  return isBesideGoal && !frames.some(({ callee }) => callee === node);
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

/** A predicate's answers are not needed, but it may hold the cursor. */
function visit(list: Unknown, predicate: Value, site: CallSite): void {
  if (predicate instanceof Closure && site.evaluator.route.touches(predicate.node))
    mapItems(list, predicate, site);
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
  filter: (list, [callback], site) => (visit(list, callback, site), list),
  find: one,
  findLast: one,
  at: one,
  pop: one,
  shift: one,
  some: giving(BOOLEAN),
  every: giving(BOOLEAN),
  includes: giving(BOOLEAN),
  has: giving(BOOLEAN),
  findIndex: giving(NUMBER),
  indexOf: giving(NUMBER),
  join: onSample('join'),
  entries: onSample('entries'),
  slice: same,
  splice: same,
  concat: same,
  flat: same,
  sort: same,
  toSorted: same,
  reverse: same,
  toReversed: same,
  values: same,
};
