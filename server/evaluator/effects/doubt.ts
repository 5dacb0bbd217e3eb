import type { ts } from 'ts-morph';
import { excerpt } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { nameOfCallee } from '../syntax/calls';
import { given } from '../types/type';
import { typeOfValue, widen } from '../types/type-members';
import { Scope } from '../values/scope';
import { Altered, Remainder, Unknown, type Doubt } from '../values/unknown';
import {
  Closure,
  Foreign,
  Instance,
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Primitive,
  type Value,
} from '../values/values';
import type { Change, DoubtfulRun } from './changes';
import { capturedBy, changeableFrom, isContainer } from './reach';

/*
 * Whatever is not followed may have changed what it can reach. Such values are not dropped: each gets
 * an `Altered` part, which travels as any unknown does and is a gap where it shapes a query.
 */

export function unfollowed(callee: string, node: ts.Node, cause?: Unknown): Doubt {
  return { node, cause, reason: `it goes through ${callee}(), which cannot be followed` };
}

/** Hands values to a call that is not followed. With `builders`, it is known to leave plain data alone. */
export function expose(
  values: readonly Value[],
  callee: string,
  site: CallSite,
  { cause, only }: { cause?: Unknown; only?: 'builders' } = {},
): void {
  const { evaluator, node } = site;
  const doubt = unfollowed(callee, node, cause);
  for (const value of [...changeableFrom(evaluator, values)]) {
    if (value instanceof Foreign) value.escaped?.(callee, site, cause);
    else if (only || !evaluator.host.doubtsData) continue;
    else if (!(value instanceof Closure)) alter(evaluator, { target: value }, doubt);
    else
      for (const { chain, owner } of capturedBy(value))
        if (chain.isAssigned) alter(evaluator, { target: owner, key: chain.root.getText() }, doubt);
    evaluator.effects++;
  }
}

/** Evaluates code once that may run any number of times, and doubts all that it changes. */
export function inDoubt<Result>(evaluator: Evaluator, doubt: Doubt, work: () => Result): Result {
  const end = startDoubt(evaluator, doubt);
  try {
    return work();
  } finally {
    end();
  }
}

/** The same from here on, until the result is called. */
export function startDoubt(evaluator: Evaluator, doubt: Doubt): () => void {
  const { changes, host } = evaluator;
  const outer = changes.doubt;
  const run: DoubtfulRun = { ...doubt, changes: [], own: new Set() };
  changes.doubt = run;
  return () => {
    changes.doubt = outer;
    if (host.doubtsData) for (const change of run.changes) alter(evaluator, change, doubt);
  };
}

/** Evaluates what happened before the function at hand was called, wherever it is first needed. */
export function asSetUp<Result>(evaluator: Evaluator, work: () => Result): Result {
  const { changes, catchers, unawaited } = evaluator;
  const { doubt, isSettingUp } = changes;
  const open = catchers.splice(0);
  changes.doubt = evaluator.unawaited = undefined;
  changes.isSettingUp = true;
  try {
    return work();
  } finally {
    Object.assign(changes, { doubt, isSettingUp });
    evaluator.unawaited = unawaited;
    catchers.push(...open);
  }
}

/** The same for a dependency. How a client or a connection was configured is no condition of its queries. */
export function setUpDependency(evaluator: Evaluator, make: () => Value): Value {
  const { decisions } = evaluator.assumptions;
  const [decided, effects] = [decisions.length, evaluator.effects];
  const value = asSetUp(evaluator, make);
  if (value instanceof Foreign || (value instanceof Unknown && !value.derivation))
    decisions.length = Math.min(decisions.length, decided);
  evaluator.effects = effects;
  return value;
}

/** Makes a value uncertain in place, so that all who hold it see that. Without a key, all of it. */
export function alter(evaluator: Evaluator, { target, key }: Change, doubt: Doubt): void {
  const remainder = (): Remainder => new Remainder(`what ${excerpt(doubt.node)} adds`, doubt);
  const alterIn = (members: Map<string, Value>): void => {
    for (const name of key === undefined ? members.keys() : [key]) {
      const value = members.get(name);
      if (isPrimitive(value)) members.set(name, altered(name, value, doubt));
      // A variable may have been given another object.
      else if (key !== undefined && isContainer(value) && !evaluator.changes.constants.has(value))
        alter(evaluator, { target: value }, doubt);
      else if (key !== undefined && value instanceof Foreign)
        value.escaped?.(nameOfCallee(doubt.node), { evaluator, node: doubt.node }, doubt.cause);
    }
  };

  if (target instanceof Scope) return alterIn(target.variables);
  if (!isPrimitive(target)) evaluator.changes.copies.get(target)?.(doubt.node);
  if (target instanceof Unknown) {
    target.exposedTo ??= doubt;
    alterIn(target.members);
  } else if (target instanceof ObjectValue) {
    const isService = target instanceof Instance && target.standsFor;
    if (!isService || key !== undefined) alterIn(target.members);
    if (!isService && !target.spreads.some(isRemainder)) target.spreads.push(remainder());
  } else if (Array.isArray(target)) {
    if (!target.some(isRemainder)) target.push(remainder());
  } else if (target instanceof Set && ![...target].some(isRemainder)) {
    target.add(remainder());
  } else if (target instanceof Map && ![...target.keys()].some(isRemainder)) {
    target.set(remainder(), remainder());
  }
}

/** Why a value that is known may not be the whole truth. */
export function doubtAbout(value: Value): Doubt | undefined {
  if (value instanceof Altered) return value.doubt;
  if (value instanceof Unknown)
    return [...value.lineage()].find(({ exposedTo }) => exposedTo)?.exposedTo;
  const parts = value instanceof ObjectValue ? value.spreads : Array.isArray(value) ? value : [];
  return parts.find(isRemainder)?.doubt;
}

function altered(name: string, value: Primitive, doubt: Doubt): Altered {
  const unknown = new Altered(name, doubt, given(widen(typeOfValue(value))));
  unknown.fallback = { value };
  unknown.likely = Boolean(value);
  return unknown;
}

function isRemainder(value: Value): value is Remainder {
  return value instanceof Remainder;
}
