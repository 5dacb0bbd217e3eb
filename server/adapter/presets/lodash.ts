import type { Preset } from './preset';

/** The helpers that options are commonly built with. Those for strings are in `pure-packages.ts`. */
export const LODASH: Preset = {
  name: 'lodash',
  packages: /^(?:lodash(?:-es)?|underscore|es-toolkit)$/,
  source: `
    const keep = (object, test) => Object.fromEntries(Object.entries(object ?? {}).filter(test));
    export const omit = (object, ...keys) => keep(object, ([key]) => !keys.flat().includes(key));
    export const pick = (object, ...keys) => keep(object, ([key]) => keys.flat().includes(key));
    export const omitBy = (object, test) => keep(object, ([key, value]) => !test(value, key));
    export const pickBy = (object, test = Boolean) => keep(object, ([key, value]) => test(value, key));
    export const assign = Object.assign;
    export const extend = Object.assign;
    export function merge(target, ...sources) {
      for (const source of sources) {
        if (!source) continue;
        for (const [key, value] of Object.entries(source)) {
          target[key] = isPlainObject(value) && isPlainObject(target[key]) ? merge({}, target[key], value) : value;
        }
      }
      return target;
    }
    export const cloneDeep = (value) => value;
    export const clone = cloneDeep;
    export const uniq = (list) => [...new Set(list)];
    export const compact = (list) => list.filter(Boolean);
    export const flatten = (list) => list.flat();
    export const map = (list, by) => list.map(typeof by === 'string' ? (item) => item[by] : by);
    export const castArray = (value) => (Array.isArray(value) ? value : [value]);
    export const isArray = Array.isArray;
    export const isNil = (value) => value == null;
    export const isUndefined = (value) => value === undefined;
    export const isString = (value) => typeof value === 'string';
    export const isFunction = (value) => typeof value === 'function';
    export const isObject = (value) => value instanceof Object;
    export const isPlainObject = (value) => isObject(value) && !isArray(value) && !isFunction(value);
  `,
};
