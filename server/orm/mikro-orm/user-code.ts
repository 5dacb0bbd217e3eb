import { AsyncLocalStorage } from 'node:async_hooks';
import type { ts } from 'ts-morph';

/** What the metadata asks of the query that is being sent, since it outlives every evaluation. */
export interface UserCode {
  /** The condition that a filter's function gives. */
  filter(condition: ts.Node, args: unknown, operation: string): unknown;
  /** What an `onCreate` or `onUpdate` function gives. */
  generate(generator: ts.Node): unknown;
  /** Stands for a value that the code at a node makes at run time. */
  unknown(node: ts.Node): string;
  /** What `typeof` gives for the value that a marker stands for. */
  typeOf(marker: string): string;
}

export const USER_CODE = new AsyncLocalStorage<UserCode>();

/** It declares no parameter, or MikroORM would demand arguments that the code may have set elsewhere. */
export function filterFunction(condition: ts.Node): (...args: [unknown, string]) => unknown {
  return (...[args, operation]) => USER_CODE.getStore()?.filter(condition, args, operation);
}
