import { OutOfBudget } from '../budget';
import { derive } from '../syntax/operators';
import { ANY, BOOLEAN, NUMBER, STRING, type Type } from '../types/type';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import { isCallable, isPrimitive, type CallSite, type Value } from '../values/values';
import type { Method } from './builtin-members';

const table = (...rows: [Type, string][]): Map<string, Type> =>
  new Map(rows.flatMap(([type, names]) => names.split(' ').map((name) => [name, type])));

/** The native methods that may be called, with the type that each returns. */
export const STRING_METHODS = table(
  [
    STRING,
    'toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase trim trimStart trimEnd replace replaceAll concat toString valueOf normalize slice substring substr charAt at padStart padEnd repeat',
  ],
  [BOOLEAN, 'includes startsWith endsWith'],
  [NUMBER, 'indexOf lastIndexOf charCodeAt codePointAt localeCompare search'],
  [{ kind: 'list', of: STRING }, 'split match'],
);
export const NUMBER_METHODS = table([STRING, 'toString toFixed'], [NUMBER, 'valueOf']);
export const DATE_METHODS = table(
  [STRING, 'toISOString toJSON toString toDateString'],
  [
    NUMBER,
    'getTime valueOf getFullYear getMonth getDate getDay getHours getMinutes getSeconds getUTCFullYear getUTCMonth getUTCDate setFullYear setMonth setDate setHours setMinutes setSeconds setUTCHours setUTCDate',
  ],
);
const REGEXP_METHODS = table([BOOLEAN, 'test'], [ANY, 'exec']);

/** These leave the markers in a text whole, so they work on one with holes. */
const KEEPS_HOLES = /^(?:to\w*Case|trim\w*|concat|toString|valueOf|normalize|replace\w*|split)$/;

export function scalarMethod(receiver: Value, name: string): Method<Value> | undefined {
  const type = methodsOf(receiver)?.get(name);
  if (!type) return undefined;
  return (self, args, site) => {
    const { evaluator, node } = site;
    const isTextual =
      typeof self === 'string' &&
      KEEPS_HOLES.test(name) &&
      !(args[0] instanceof Unknown && name !== 'concat');
    if (isTextual)
      return callNative(
        self,
        name,
        args.map((arg) => (arg instanceof Unknown ? evaluator.holes.mark(arg) : arg)),
        site,
      );
    if (hasHoles(self) && type === BOOLEAN && callNative(self, name, args, site) === true)
      return true;
    return derive(evaluator, node, type, [self, ...args], ([known, ...rest]) =>
      callNative(known, name, rest, site),
    );
  };
}

function methodsOf(receiver: Value): Map<string, Type> | undefined {
  if (typeof receiver === 'string') return STRING_METHODS;
  if (receiver instanceof Date) return DATE_METHODS;
  if (receiver instanceof RegExp) return REGEXP_METHODS;
  return isPrimitive(receiver) && receiver !== undefined && receiver !== null
    ? NUMBER_METHODS
    : undefined;
}

export function callNative(
  receiver: Value,
  name: string,
  args: Value[],
  { evaluator, node }: CallSite,
): Value {
  if (!methodsOf(receiver)?.has(name)) return evaluator.unknown(node);
  const text = [receiver, args[0]].find((value) => typeof value === 'string') ?? '';
  const pattern =
    [receiver, ...args].find((value) => value instanceof RegExp) ??
    (/^(?:match|search)$/.test(name) ? args[0] : undefined);
  if (pattern !== undefined) refuseRunaway(evaluator.holes.stringify(pattern), text);
  if (name === 'repeat')
    evaluator.budget.allocate(text.length * Number(evaluator.holes.stringify(args[0])));
  if (name.startsWith('pad')) evaluator.budget.allocate(Number(evaluator.holes.stringify(args[0])));

  const native = args.map((arg) => {
    if (isPrimitive(arg) || arg instanceof RegExp) return arg;
    if (!isCallable(arg)) return evaluator.holes.stringify(arg);
    return (...found: unknown[]): string =>
      evaluator.holes.stringify(evaluator.call(arg, found.filter(isPrimitive), node));
  });
  let result: Value;
  try {
    result = (receiver as unknown as Record<string, (...args: unknown[]) => Value>)[name]?.(
      ...native,
    );
  } catch (error) {
    if (error instanceof OutOfBudget) throw error;
    return evaluator.unknown(node, undefined, (error as Error).message);
  }
  if (typeof result === 'string' || Array.isArray(result)) evaluator.budget.allocate(result.length);
  return Array.isArray(result) ? [...result] : result;
}

/** A native match cannot be interrupted, so refuse the patterns that can backtrack without end. */
function refuseRunaway(pattern: string, text: string): void {
  const plain = pattern.replace(/\\.|\[(?:\\.|[^\]])*\]/g, 'x');
  const repeatsAChoice = /[*+}|?][^(]*\)(?:[*+]|\{\d*,)/.test(plain.replaceAll('(?', '('));
  const repeats = plain.match(/[*+]/g)?.length ?? 0;
  if ((repeatsAChoice && text.length > 20) || text.length ** Math.min(repeats, 8) > 1e14) {
    throw new OutOfBudget('a regular expression in it could take too long');
  }
}
