import { ts } from 'ts-morph';
import { contains, isAccess } from '../../workspace/syntax';
import { inDoubt } from '../effects/doubt';
import { awaited } from '../syntax/expressions';
import { hasKey } from '../syntax/operators';
import { itemsOf } from '../values/lists';
import {
  BoundFunction,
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
import { mayCallBack } from './unknown-calls';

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
  then(promise, [onResult, onError], site) {
    const { evaluator, node } = site;
    const result = awaited(evaluator, promise, node);
    mayCallBack(onError, site);
    if (!onResult) return result;
    const call = (): Value => evaluator.call(onResult, [result], node);
    const reason = 'a callback of then() changes it, and nothing waits for that';
    return isUnawaited(node) && !evaluator.route.touches(node)
      ? inDoubt(evaluator, { node, reason }, call)
      : call();
  },
  catch: (promise, [onError], site) => (
    mayCallBack(onError, site),
    awaited(site.evaluator, promise, site.node)
  ),
  finally: (promise, [always], site) => (
    mayCallBack(always, site),
    awaited(site.evaluator, promise, site.node)
  ),
};

const FUNCTION_METHODS: Readonly<Record<string, Method<Value>>> = {
  call: (callee, [self, ...args], { evaluator, node }) => evaluator.call(callee, args, node, self),
  apply: (callee, [self, args], { evaluator, node }) =>
    evaluator.call(callee, itemsOf(evaluator, args, node), node, self),
  bind: (callee, [self, ...first]) => new BoundFunction(callee, self, first),
};

const OBJECT_METHODS: Readonly<Record<string, Method<ObjectValue>>> = {
  hasOwnProperty: (object: Value, [key]: Value[], { evaluator, node }: CallSite) =>
    hasKey(evaluator, object, key, node),
  toString: () => '[object Object]',
};

/** Whether a chain of calls on a promise ends as a statement. */
function isUnawaited(call: ts.Node): boolean {
  const end = ts.findAncestor(
    call,
    ({ parent }) =>
      !isAccess(parent) && !(ts.isCallExpression(parent) && contains(parent.expression, call)),
  );
  return (
    end !== undefined && (ts.isExpressionStatement(end.parent) || ts.isVoidExpression(end.parent))
  );
}
