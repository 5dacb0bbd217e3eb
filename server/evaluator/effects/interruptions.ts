import type { ts } from 'ts-morph';
import { excerpt } from '../../workspace/syntax';
import { Interruption } from '../budget';
import type { Evaluator } from '../evaluator';
import { nameOfCallee } from '../syntax/calls';
import { Closure, type CallSite, type Value } from '../values/values';
import { startDoubt } from './doubt';

/** A `try` whose `catch` goes on, while its block is evaluated. */
export interface Catcher {
  readonly node: ts.TryStatement;
  /** False once its switch has been listed, or where it has none. */
  isOpen: boolean;
}

/** A call of an async function that nothing waits for. */
export interface Unawaited {
  readonly node: ts.Node;
  /** `never`: a library reads the outcome at once. `sometime`: the rest may come before a query, or after. */
  readonly resumes: 'never' | 'sometime';
  endDoubt?: () => void;
}

/** What the user's code throws, on its way to a `catch`. */
export class Thrown extends Interruption {}

class Suspended extends Interruption {}

/** Call where something unknown is done. In a `try`, the first such place is a switch: it throws. */
export function mayThrow(evaluator: Evaluator, node: ts.Node): void {
  const catcher = evaluator.catchers.at(-1);
  if (!catcher?.isOpen) return;
  catcher.isOpen = false;
  if (evaluator.assumptions.happens(`${excerpt(node)} throws`, catcher.node)) throw new Thrown();
}

/** Makes a call whose promise is dropped. */
export function withoutWaiting(evaluator: Evaluator, call: Unawaited, work: () => Value): Value {
  const outer = evaluator.unawaited;
  evaluator.unawaited = call;
  try {
    return work();
  } catch (error) {
    if (error instanceof Suspended) return undefined;
    throw error;
  } finally {
    call.endDoubt?.();
    evaluator.unawaited = outer;
  }
}

/** Call at an `await`. Where nothing waits, the code around has gone on by the time that this does. */
export function suspend(evaluator: Evaluator): void {
  const call = evaluator.unawaited;
  if (!call || call.endDoubt) return;
  if (call.resumes === 'never') throw new Suspended();
  const reason = `${nameOfCallee(call.node)}() changes it after an \`await\`, and nothing waits for that`;
  call.endDoubt = startDoubt(evaluator, { node: call.node, reason });
}

/** Calls back as a library does that takes no promise. What comes after an `await` is too late. */
export function callSynchronously(
  { evaluator, node }: CallSite,
  callback: Value,
  work: () => Value,
): Value {
  const leadsToGoal = callback instanceof Closure && evaluator.route.leadsThrough(callback.node);
  return leadsToGoal ? work() : withoutWaiting(evaluator, { node, resumes: 'never' }, work);
}
