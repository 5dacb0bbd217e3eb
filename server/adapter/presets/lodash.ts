import type { ModuleTarget } from '../../workspace/module-resolver';
import type { Preset } from './preset';

/**
 * The helpers that queries are commonly built with. Those for strings are in `pure-packages.ts`. Any
 * other is taken to leave its arguments as they are, so each that does not must be here.
 */
export const LODASH: Preset = {
  name: 'lodash',
  packages: /^(?:lodash(?:-es)?|underscore|es-toolkit)$/,
  source: `
    const path = (key) => (typeof key === 'string' ? key.replaceAll(/\\[(\\w+)\\]/g, '.$1').split('.') : isArray(key) ? key : [key]);
    const matches = (wanted) => (item) => Object.entries(wanted).every(([key, value]) => item[key] === value);
    const by = (how) =>
      how === undefined ? identity : isFunction(how) ? how : isPlainObject(how) ? matches(how) : (item) => get(item, how);
    const keep = (object, test) => Object.fromEntries(toPairs(object).filter(test));
    const over = (items, method, work) =>
      isArray(items) ? items[method](work) : toPairs(items)[method](([key, value]) => work(value, key, items));
    declare function unfollowed(...args);
    const listOf = (items) => (isArray(items) ? items : values(items));

    export const identity = (value) => value;
    export const noop = () => undefined;
    export const isArray = Array.isArray;
    export const isNil = (value) => value == null;
    export const isNull = (value) => value === null;
    export const isUndefined = (value) => value === undefined;
    export const isString = (value) => typeof value === 'string';
    export const isNumber = (value) => typeof value === 'number';
    export const isBoolean = (value) => typeof value === 'boolean';
    export const isFunction = (value) => typeof value === 'function';
    export const isObject = (value) => typeof value === 'object' && value !== null;
    export const isPlainObject = (value) => isObject(value) && !isArray(value) && !(value instanceof Date);
    export const isEmpty = (value) =>
      isNil(value) || (isArray(value) || isString(value) ? !value.length : !(value.size ?? keys(value).length));
    export const defaultTo = (value, otherwise) => value ?? otherwise;

    export const keys = (object) => Object.keys(object ?? {});
    export const values = (object) => Object.values(object ?? {});
    export const toPairs = (object) => (object ? Object.entries(object) : []);
    export const entries = toPairs;
    export const fromPairs = Object.fromEntries;
    export const zipObject = (names, items) => fromPairs(names.map((name, index) => [name, items[index]]));
    export const get = (object, key, otherwise) => path(key).reduce((holder, name) => holder?.[name], object) ?? otherwise;
    export const has = (object, key) => get(object, key) !== undefined;
    export function set(object, key, value) {
      const names = path(key);
      names.slice(0, -1).reduce((holder, name) => (holder[name] ??= {}), object)[names.at(-1)] = value;
      return object;
    }
    export function unset(object, key) {
      const names = path(key);
      return delete names.slice(0, -1).reduce((holder, name) => holder?.[name], object)?.[names.at(-1)];
    }
    export function omit(object, ...names) {
      const rest = { ...object };
      for (const name of names.flat()) delete rest[name];
      return rest;
    }
    export function pick(object, ...names) {
      const picked = {};
      for (const name of names.flat()) if (has(object, name)) set(picked, name, get(object, name));
      return picked;
    }
    export const omitBy = (object, test) => keep(object, ([key, value]) => !by(test)(value, key));
    export const pickBy = (object, test) => keep(object, ([key, value]) => by(test)(value, key));
    export const mapValues = (object, how) => fromPairs(toPairs(object).map(([key, value]) => [key, by(how)(value, key)]));
    export const mapKeys = (object, how) => fromPairs(toPairs(object).map(([key, value]) => [by(how)(value, key), value]));
    export const assign = Object.assign;
    export const assignIn = Object.assign;
    export const extend = Object.assign;
    const isMergeable = (value) => isArray(value) || (isPlainObject(value) && !value.constructor?.name?.endsWith('Operator'));
    export function mergeWith(target, ...rest) {
      const customize = isFunction(rest.at(-1)) ? rest.pop() : noop;
      for (const source of rest) {
        for (const [key, value] of toPairs(source)) {
          const own = target[key];
          const chosen = customize(own, value, key);
          if (chosen !== undefined) target[key] = chosen;
          else if (own !== undefined && isMergeable(own) && isMergeable(value)) mergeWith(own, value, customize);
          else if (value !== undefined || !(key in target)) target[key] = cloneDeep(value);
        }
      }
      return target;
    }
    export const merge = (target, ...sources) => mergeWith(target, ...sources, noop);
    export function defaults(target, ...sources) {
      for (const source of sources) for (const [key, value] of toPairs(source)) if (target[key] === undefined) target[key] = value;
      return target;
    }
    export const defaultsDeep = (target, ...sources) => assign(target, merge({}, ...sources.toReversed(), target));
    export const cloneDeep = structuredClone;
    export const clone = (value) => (isArray(value) ? value.slice() : isObject(value) ? { ...value } : value);

    export function forEach(items, work) {
      for (const [key, value] of isArray(items) ? items.entries() : toPairs(items)) if (work(value, key, items) === false) break;
      return items;
    }
    export const each = forEach;
    export const forOwn = forEach;
    export const forIn = forEach;
    export const map = (items, how) => over(items, 'map', by(how));
    export const flatMap = (items, how) => map(items, how).flat();
    export const filter = (items, test) => listOf(items).filter(by(test));
    export const reject = (items, test) => listOf(items).filter((item) => !by(test)(item));
    export const partition = (items, test) => [filter(items, test), reject(items, test)];
    export const find = (items, test) => listOf(items).find(by(test));
    export const some = (items, test) => over(items, 'some', by(test));
    export const every = (items, test) => over(items, 'every', by(test));
    export const includes = (items, item) => (isString(items) ? items : listOf(items)).includes(item);
    export const reduce = (items, work, ...seed) =>
      isArray(items) ? items.reduce(work, ...seed) : toPairs(items).reduce((all, [key, value]) => work(all, value, key), ...seed);
    export function transform(items, work, result = isArray(items) ? [] : {}) {
      forEach(items, (value, key) => work(result, value, key));
      return result;
    }
    export const times = (length, work = identity) => Array.from({ length }, (_, index) => work(index));
    export const chunk = (list, size = 1) =>
      list.reduce((chunks, item, index) => {
        if (!chunks.length || chunks.at(-1).length >= size) chunks.push([]);
        chunks.at(-1).push(item);
        return chunks;
      }, []);
    export const uniq = (list) => [...new Set(list)];
    export const union = (...lists) => uniq(lists.flat());
    export const concat = (list, ...more) => castArray(list).concat(...more);
    export const difference = (list, ...others) => list.filter((item) => !others.flat().includes(item));
    export const without = (list, ...items) => difference(list, items);
    export const intersection = (list, other) => list.filter((item) => other.includes(item));
    export const compact = (list) => list.filter(Boolean);
    export const flatten = (list) => list.flat();
    export const flattenDeep = (list) => list.flat(Infinity);
    export const head = (list) => list?.[0];
    export const first = head;
    export const last = (list) => list?.at(-1);
    export const take = (list, length = 1) => list.slice(0, length);
    export const join = (list, separator) => list.join(separator);
    export const castArray = (value) => (isArray(value) ? value : [value]);
    export function remove(list, test) {
      const [removed, kept] = partition(list, test);
      list.splice(0, list.length, ...kept);
      return removed;
    }
    export const pull = (list, ...items) => (remove(list, (item) => items.includes(item)), list);
    export const pullAll = (list, items) => pull(list, ...items);
    export const reverse = (list) => list.reverse();
    export const update = (object, key, work) => set(object, key, work(get(object, key)));
    export const assignWith = (target, ...rest) => unfollowed(target, ...rest);
    export const setWith = assignWith;
    export const fill = assignWith;
    export const pullAt = assignWith;
    export const pullAllBy = assignWith;
    export const flow = (...steps) => (value) => steps.flat().reduce((result, step) => step(result), value);
    export const once = identity;
    export const memoize = identity;
  `,
};

const EXPORTS = [...LODASH.source.matchAll(/export (?:const|function) (\w+)/g)].map(
  ([, name = '']) => name,
);

/** `lodash/chunk` and `lodash.chunk` are that function of the package. `lodash/fp` takes other arguments. */
export function withinLodash(target: Extract<ModuleTarget, { kind: 'package' }>): ModuleTarget {
  const { name, subpath = '' } = target;
  const single = /^lodash\.(\w+)$/.exec(name)?.[1];
  if (single)
    return {
      kind: 'package',
      name: 'lodash',
      only: EXPORTS.find((each) => each.toLowerCase() === single) ?? single,
    };
  if (!/^lodash(?:-es)?$/.test(name) || !subpath) return target;
  return subpath.startsWith('fp')
    ? { kind: 'package', name: 'lodash/fp' }
    : { kind: 'package', name, only: subpath.replace(/\.js$/, '') };
}
