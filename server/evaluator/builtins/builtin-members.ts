import { awaited } from '../syntax/expressions';
import { hasKey } from '../syntax/operators';
import {
  isCallable,
  NativeFunction,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../values/values';
import { ARRAY_METHODS } from './arrays';
import { collectionMember } from './collections';
import { scalarMethod } from './scalars';

export type Method<Receiver> = (receiver: Receiver, args: Value[], site: CallSite) => Value;

/** The members that JavaScript itself gives a known value. Only those listed here exist. */
export function builtinMember(receiver: Value, name: string): Found {
  const bound = <Receiver>(method: Method<Receiver> | undefined, self: Receiver): Found =>
    method && { value: new NativeFunction((args, site) => method(self, args, site)) };

  if (name === 'length' && (Array.isArray(receiver) || typeof receiver === 'string')) {
    return { value: receiver.length };
  }
  return (
    (Array.isArray(receiver) ? bound(own(ARRAY_METHODS, name), receiver) : undefined) ??
    (receiver instanceof Map || receiver instanceof Set
      ? collectionMember(receiver, name)
      : undefined) ??
    (isCallable(receiver) ? bound(own(FUNCTION_METHODS, name), receiver) : undefined) ??
    (receiver instanceof ObjectValue ? bound(own(OBJECT_METHODS, name), receiver) : undefined) ??
    bound(scalarMethod(receiver, name) ?? own(PROMISE_METHODS, name), receiver)
  );
}

/** A promise is taken to be its result, so every value answers these. */
export const PROMISE_METHODS: Readonly<Record<string, Method<Value>>> = {
  then(promise, [onResult], { evaluator, node }) {
    const result = awaited(evaluator, promise, node);
    return onResult ? evaluator.call(onResult, [result], node) : result;
  },
  catch: (promise, _, { evaluator, node }) => awaited(evaluator, promise, node),
  finally: (promise, _, { evaluator, node }) => awaited(evaluator, promise, node),
};

const FUNCTION_METHODS: Readonly<Record<string, Method<Value>>> = {
  call: (callee, [self, ...args], { evaluator, node }) => evaluator.call(callee, args, node, self),
  apply: (callee, [self, args], { evaluator, node }) =>
    evaluator.call(callee, Array.isArray(args) ? args : [], node, self),
  bind: (callee, [self, ...first]) =>
    new NativeFunction((rest, { evaluator, node }) =>
      evaluator.call(callee, [...first, ...rest], node, self),
    ),
};

const OBJECT_METHODS: Readonly<Record<string, Method<ObjectValue>>> = {
  hasOwnProperty: (object: Value, [key]: Value[], { evaluator, node }: CallSite) =>
    hasKey(evaluator, object, key, node),
  toString: () => '[object Object]',
};
