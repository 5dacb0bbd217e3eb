import type { ts } from 'ts-morph';
import type { Internal, Knex } from '../library';

/**
 * Calls that the code made one on the result of another, kept to be made on real Knex. So the
 * evaluator never holds a real object, and a callback is evaluated once, where it is written.
 */
export class Chain {
  constructor(readonly steps: Step[] = []) {}
}

export interface Step {
  readonly member: string;
  /** Plain data, chains and callbacks. Missing where the member is only read, as `schema` is. */
  readonly args?: readonly unknown[];
  readonly node: ts.Node;
  /** Its place among all the steps of an evaluation. */
  readonly time: number;
}

/** What a callback did with the builder that it was given. */
export class Callback {
  constructor(readonly chains: Chain[] = []) {}
}

/** The real builder that a chain had made by a given time. Throws what Knex throws. */
export function replay({ instance, info }: Knex, chain: Chain, until = Infinity): Internal {
  const follow = (start: Internal, { steps }: Chain): Internal =>
    steps
      .filter(({ time }) => time <= until)
      .reduce((receiver: Internal, { member, args }) => {
        if (!args) return receiver[member];
        if (typeof receiver?.[member] !== 'function')
          throw new Error(`${member}() does not exist on this object in Knex ${info.version}.`);
        return receiver[member](...args.map(realize));
      }, start);

  const realize = (argument: unknown): unknown => {
    if (argument instanceof Chain) return follow(instance, argument);
    if (argument instanceof Callback)
      return function (this: Internal): void {
        for (const inner of argument.chains) follow(this, inner);
      };
    if (Array.isArray(argument)) return argument.map(realize);
    if (typeof argument !== 'object' || argument === null || argument instanceof Date)
      return argument;
    return Object.fromEntries(Object.entries(argument).map(([key, item]) => [key, realize(item)]));
  };
  return follow(instance, chain);
}
