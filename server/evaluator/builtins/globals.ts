import { ts } from 'ts-morph';
import { callWithUnknowns, importModule } from '../syntax/calls';
import { isOfCategory } from '../syntax/comparisons';
import { designTypeOf, memberNamed, Prototype } from '../syntax/decorators';
import { awaited } from '../syntax/expressions';
import { derive, toNumber, unknownTest } from '../syntax/operators';
import {
  ANY,
  BOOLEAN,
  DATE,
  given,
  NUMBER,
  STRING,
  UNDEFINED,
  unionOf,
  type Type,
} from '../types/type';
import { deepCopy } from '../values/entries';
import { itemsOf } from '../values/lists';
import { once, Unknown } from '../values/unknown';
import {
  Closure,
  isPrimitive,
  Namespace,
  NativeFunction,
  ObjectValue,
  own,
  ownMember,
  type CallSite,
  type Found,
  type Value,
} from '../values/values';
import { mapItems } from './arrays';
import { JSON_MEMBERS, OBJECT_MEMBERS } from './objects';

type Call = (args: Value[], site: CallSite) => Value;

export function globalValue(name: string, { node }: CallSite): Found {
  const { fileName } = node.getSourceFile();
  if (name === '__filename') return { value: fileName };
  if (name === '__dirname') return { value: fileName.slice(0, fileName.lastIndexOf('/')) };
  return ownMember(globals(), name);
}

/** `String`, `Date` and their kin. Libraries take them as type names, so they keep their name. */
export class GlobalConstructor extends NativeFunction {
  constructor(
    readonly name: string,
    call: Call,
    members: Readonly<Record<string, Value>> = {},
    override readonly hasInstance: (value: Value) => boolean = () => false,
  ) {
    super(call, { ...members, name });
  }

  override construct(args: Value[], site: CallSite): Value {
    return this.call(args, site);
  }
}

const unknownOf = (type: Type): NativeFunction =>
  new NativeFunction((_, { evaluator, node }) => evaluator.unknown(node, type));

function pure(type: Type, compute: (...args: Value[]) => Value): Call {
  return (args, { evaluator, node }) =>
    derive(evaluator, node, type, args, (known) => compute(...known));
}

const native = (type: Type, compute: (...args: Value[]) => Value): NativeFunction =>
  new NativeFunction(pure(type, compute));
const text = (value: Value): string => (isPrimitive(value) ? String(value) : '');
const parseInteger = native(NUMBER, (value, radix) =>
  parseInt(text(value), toNumber(radix) || undefined),
);
const parseDecimal = native(NUMBER, (value) => parseFloat(text(value)));

/** An unknown number is taken to be a proper one. */
function numberCheck(check: (value: Value) => boolean): NativeFunction {
  return new NativeFunction(([value], { evaluator, node }) => {
    if (!(value instanceof Unknown)) return check(value);
    const result = evaluator.unknown(node, BOOLEAN);
    result.likely = check(1);
    return result;
  });
}

/** A tag that gives its template's text, as `String.raw` and `dedent` do but for white space. */
export const TEMPLATE_TAG = new NativeFunction(([strings, ...values], { evaluator: { holes } }) =>
  Array.isArray(strings)
    ? strings
        .map(
          (piece, index) =>
            holes.stringify(piece) + (index < values.length ? holes.stringify(values[index]) : ''),
        )
        .join('')
    : strings,
);

const environments = new WeakMap<object, Map<string, Unknown>>();

const environment = new Namespace((name, { evaluator, node }) => {
  const value = own(evaluator.host.env, name);
  if (value !== undefined) return { value };
  const variables = environments.get(evaluator) ?? new Map<string, Unknown>();
  const variable =
    variables.get(name) ??
    new Unknown(`process.env.${name}`, node, given(unionOf([STRING, UNDEFINED])));
  variable.isEnvironmentVariable = true;
  environments.set(evaluator, variables.set(name, variable));
  return { value: variable };
});

function awaitAll([list]: Value[], { evaluator, node }: CallSite): Value {
  return Array.isArray(list) ? list.map((item) => awaited(evaluator, item, node)) : list;
}

function createPromise([executor]: Value[], { evaluator, node }: CallSite): Value {
  let result: Found;
  const resolve = new NativeFunction(([value]) => void (result ??= { value }));
  if (executor instanceof Closure) callWithUnknowns(executor, { evaluator, node }, [resolve]);
  return result ? result.value : evaluator.unknown(node);
}

function arrayFrom([source, callback]: Value[], site: CallSite): Value {
  const length = source instanceof ObjectValue ? source.members.get('length') : undefined;
  const list = length === undefined ? source : createArray([length], site);
  if (callback) return mapItems(list, callback, site);
  return list instanceof Unknown ? list : itemsOf(site.evaluator, list, site.node);
}

function createArray(args: Value[], { evaluator, node }: CallSite): Value {
  const [length] = args;
  if (length instanceof Unknown && args.length === 1)
    return itemsOf(evaluator, length, node).fill(undefined);
  if (typeof length !== 'number' || args.length !== 1) return args;
  evaluator.budget.allocate(length);
  return Array.from<Value>({ length });
}

function createMap([entries]: Value[], { evaluator, node }: CallSite): Value {
  if (entries instanceof Unknown) return evaluator.unknown(node);
  return new Map(
    itemsOf(evaluator, entries, node).map((entry) => [
      evaluator.member(entry, '0', node),
      evaluator.member(entry, '1', node),
    ]),
  );
}

function createDate(args: Value[], site: CallSite): Value {
  // The present moment is a run-time value like any other.
  if (!args.length) return site.evaluator.unknown(site.node, DATE);
  return pure(DATE, (first, ...rest) =>
    rest.length
      ? new Date(toNumber(first), ...(rest.map(toNumber) as [number]))
      : new Date(typeof first === 'string' ? first : toNumber(first)),
  )(args, site);
}

function createRegExp([pattern, flags]: Value[], { evaluator, node }: CallSite): Value {
  try {
    if (pattern instanceof RegExp || typeof pattern === 'string')
      return new RegExp(pattern, text(flags ?? ''));
  } catch {
    // The user's code would throw here, which leaves the value unknown.
  }
  return evaluator.unknown(node);
}

function getMetadata([key, target, property]: Value[], { evaluator, node }: CallSite): Value {
  const member = target instanceof Prototype ? memberNamed(target.klass, property) : undefined;
  if (
    key !== 'design:type' ||
    !(target instanceof Prototype) ||
    !member ||
    ts.isMethodDeclaration(member)
  )
    return undefined;
  return (
    own(globals(), designTypeOf(evaluator, target.klass, member).name) ?? evaluator.unknown(node)
  );
}

const math = (
  name: 'min' | 'max' | 'floor' | 'ceil' | 'round' | 'abs' | 'trunc' | 'pow',
): [string, Value] => [
  name,
  native(NUMBER, (...args) =>
    (Math[name] as (...numbers: number[]) => number)(...args.map(toNumber)),
  ),
];

const namespace = (members: Readonly<Record<string, Value>>): Namespace =>
  new Namespace((name) => ownMember(members, name));

// Made on first use, because the evaluator's modules import each other.
const globals = once((): Readonly<Record<string, Value>> => ({
  NaN,
  Infinity,
  Symbol: new NativeFunction(unknownOf(ANY).call, { for: unknownOf(ANY) }),
  String: new GlobalConstructor(
    'String',
    ([value = ''], site) =>
      value instanceof Unknown
        ? pure(STRING, text)([value], site)
        : site.evaluator.holes.stringify(value),
    { raw: TEMPLATE_TAG },
  ),
  Number: new GlobalConstructor('Number', pure(NUMBER, toNumber), {
    MAX_SAFE_INTEGER: Number.MAX_SAFE_INTEGER,
    parseInt: parseInteger,
    parseFloat: parseDecimal,
    isNaN: numberCheck(Number.isNaN),
    isFinite: numberCheck(Number.isFinite),
    isInteger: numberCheck(Number.isInteger),
  }),
  Boolean: new GlobalConstructor('Boolean', ([value], { evaluator, node }) =>
    value instanceof Unknown
      ? unknownTest(
          evaluator,
          node,
          value.test ?? { kind: 'truthy', subject: value, negated: false },
        )
      : Boolean(value),
  ),
  Date: new GlobalConstructor(
    'Date',
    createDate,
    { now: unknownOf(NUMBER) },
    (value) => value instanceof Date,
  ),
  RegExp: new GlobalConstructor('RegExp', createRegExp, {}, (value) => value instanceof RegExp),
  Object: new GlobalConstructor(
    'Object',
    ([value]) => value ?? new ObjectValue(),
    OBJECT_MEMBERS,
    (value) => !isPrimitive(value),
  ),
  Array: new GlobalConstructor(
    'Array',
    createArray,
    {
      from: new NativeFunction(arrayFrom),
      of: new NativeFunction((items) => items),
      isArray: new NativeFunction(([value], { evaluator, node }) =>
        value instanceof Unknown
          ? isOfCategory(evaluator, value, (category) => category === 'list', node)
          : Array.isArray(value),
      ),
    },
    Array.isArray,
  ),
  Map: new GlobalConstructor('Map', createMap, {}, (value) => value instanceof Map),
  WeakMap: new GlobalConstructor('WeakMap', createMap),
  Set: new GlobalConstructor(
    'Set',
    ([items], { evaluator, node }) =>
      items instanceof Unknown ? items : new Set(itemsOf(evaluator, items, node)),
    {},
    (value) => value instanceof Set,
  ),
  Buffer: new GlobalConstructor('Buffer', unknownOf({ kind: 'buffer' }).call),
  Promise: new GlobalConstructor('Promise', createPromise, {
    resolve: new NativeFunction(([value], { evaluator, node }) => awaited(evaluator, value, node)),
    all: new NativeFunction(awaitAll),
    allSettled: new NativeFunction(
      (args, site) => (awaitAll(args, site), site.evaluator.unknown(site.node)),
    ),
  }),
  Math: namespace({
    ...Object.fromEntries(
      (['min', 'max', 'floor', 'ceil', 'round', 'abs', 'trunc', 'pow'] as const).map(math),
    ),
    random: unknownOf(NUMBER),
  }),
  JSON: namespace(JSON_MEMBERS),
  Reflect: namespace({ getMetadata: new NativeFunction(getMetadata) }),
  process: namespace({ env: environment }),
  require: new NativeFunction(importModule),
  structuredClone: new NativeFunction(([value], { evaluator, node }) =>
    deepCopy(evaluator, value, node),
  ),
  parseInt: parseInteger,
  parseFloat: parseDecimal,
  isNaN: numberCheck((value) => Number.isNaN(toNumber(value))),
}));
