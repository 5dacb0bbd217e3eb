import { ts } from 'ts-morph';
import { boundNames, declarationsOf } from '../../workspace/declarations';
import { identifiersIn } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { categoriesOf, elementOf, type Type } from '../types/type';
import type { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import {
  Closure,
  Foreign,
  Instance,
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Value,
} from '../values/values';
import { follow, handedIn, type Chain } from './handed';

/** What code that is given these values can get hold of, and could change so that a query differs. */
export function* changeableFrom(evaluator: Evaluator, values: Iterable<Value>): Generator<Value> {
  const seen = new Set<Value>(values);
  for (const value of seen) {
    if (isPrimitive(value) || evaluator.changes.constants.has(value)) continue;
    if (isChangeable(value)) yield value;
    for (const inner of heldBy(evaluator, value)) seen.add(inner);
  }
}

export function holdsChangeable(evaluator: Evaluator, values: Iterable<Value>): boolean {
  return !changeableFrom(evaluator, values).next().done;
}

/** Whether a call could change something that its caller has. It is told by the callee's syntax. */
export function mayChangeCaller(
  closure: Closure,
  args: readonly Value[],
  { evaluator, self }: CallSite,
): boolean {
  return holdsChangeable(
    evaluator,
    handedTo(evaluator, closure, args, self).flatMap((value) =>
      evaluator.changes.sharedPartsOf(value),
    ),
  );
}

/** The values that a function's body changes or passes on. */
export function handedTo(
  evaluator: Evaluator,
  closure: Closure,
  args: readonly Value[],
  self: Value,
): Value[] {
  const { body, parameters } = closure.node;
  if (!body) return [...args, self];
  const given = parameters.filter(({ name }) => name.getText() !== 'this');
  const handed = handedIn(body).flatMap(({ root, path, isAssigned }): Value[] => {
    if (!ts.isIdentifier(root)) return ts.isArrowFunction(closure.node) ? [] : [follow(self, path)];
    const position = given.findIndex(({ name }) => boundNames(name).includes(root.text));
    const parameter = given[position];
    if (!parameter || isAssigned) return [];
    if (parameter.dotDotDotToken) return args.slice(position);
    return [ts.isIdentifier(parameter.name) ? follow(args[position], path) : args[position]];
  });
  return [...handed, closure, ...evaluator.changes.global];
}

/** The variables of running functions that a closure changes or passes on. */
export function capturedBy({ node, scope }: Closure): { chain: Chain; owner: Scope }[] {
  if (!scope.parent) return [];
  return handedIn(node).flatMap((chain) => {
    const owner = ts.isIdentifier(chain.root)
      ? localScopeOf(chain.root.text, scope)
      : ts.isArrowFunction(node) && scope;
    return owner ? [{ chain, owner }] : [];
  });
}

/** The scope of a running function that declares a name. */
export function localScopeOf(name: string, start: Scope): Scope | undefined {
  for (let scope = start; scope.parent; scope = scope.parent) {
    if (scope.variables.has(name) || (scope.holder && declarationsOf(scope.holder).value.has(name)))
      return scope;
  }
  return undefined;
}

function isChangeable(value: Value): boolean {
  if (value instanceof Foreign) return value.escaped !== undefined;
  if (value instanceof Instance) return !value.standsFor;
  if (value instanceof Closure) return capturedBy(value).some(({ chain }) => chain.isAssigned);
  if (value instanceof Unknown) return isWatched(value);
  return isContainer(value);
}

export function isContainer(
  value: Value,
): value is ObjectValue | Value[] | Map<Value, Value> | Set<Value> {
  return (
    value instanceof ObjectValue ||
    Array.isArray(value) ||
    value instanceof Map ||
    value instanceof Set
  );
}

function isWatched(unknown: Unknown): boolean {
  let holder: Unknown | undefined = unknown;
  while (holder && !holder.isWatched) holder = holder.parent?.of;
  if (!holder) return false;
  const isObject = (type: Type): boolean => categoriesOf(type).includes('object');
  return (
    isObject(unknown.type) ||
    isObject(elementOf(unknown.type)) ||
    (unknown.isWatched && unknown.tag !== undefined)
  );
}

function heldBy(evaluator: Evaluator, value: Value): Iterable<Value> {
  if (Array.isArray(value) || value instanceof Set) return value;
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Foreign) return value.held?.() ?? [];
  if (value instanceof Unknown) {
    // Its other members are only what was asked of it.
    const assigned = value.holdsAssigned ? [...value.members.values(), ...value.elements] : [];
    return value.embodiment ? [...assigned, value.embodiment.value] : assigned;
  }
  if (value instanceof Instance) {
    // A service's own settings are none of a callee's business. What was stored there since, is.
    const members = [...value.members].filter(
      ([name, member]) =>
        !value.standsFor ||
        !isContainer(member) ||
        (member instanceof Instance && member.standsFor) ||
        evaluator.changes.wasChanged(value, name) ||
        evaluator.changes.wasChanged(member),
    );
    return [value.base, ...members.map(([, member]) => member)];
  }
  if (value instanceof ObjectValue) return value.members.values();
  if (!(value instanceof Closure)) return [];
  return capturedBy(value).map(({ chain: { root, path, isAssigned }, owner }) =>
    isAssigned
      ? undefined
      : follow(ts.isIdentifier(root) ? heldIn(owner, root.text) : owner.self, path),
  );
}

/** A function that has not been read yet is there all the same. */
function heldIn(scope: Scope, name: string): Value {
  const node =
    !scope.variables.has(name) && scope.holder && declarationsOf(scope.holder).value.get(name);
  if (node && ts.isFunctionDeclaration(node)) scope.variables.set(name, new Closure(node, scope));
  return scope.variables.get(name);
}

/** What the chains of a piece of code stand for in a scope. Nothing is evaluated. */
export function valuesHandedIn(code: ts.Node, scope: Scope): Value[] {
  return handedIn(code).map(({ root, path }) => {
    const owner = ts.isIdentifier(root) ? localScopeOf(root.text, scope) : scope;
    return owner && follow(ts.isIdentifier(root) ? heldIn(owner, root.text) : owner.self, path);
  });
}

/** The same for all that it reads. */
export function valuesReadIn(code: ts.Node, scope: Scope): Value[] {
  const variables = [...identifiersIn(code)].map((name) =>
    localScopeOf(name, scope)?.variables.get(name),
  );
  const fields = code.getText().match(/(?<=\bthis\.)[\w$#]+/g) ?? [];
  return [...variables, ...fields.map((name) => follow(scope.self, [name]))];
}
