import { mapValues } from 'es-toolkit';
import { isOptions, Special, type Argument } from '../../../adapter/classes/mapping';
import type { Internal } from '../library';

export interface Maker {
  readonly api: Internal;
  realize(argument: Argument): Internal;
  /** The schema of that name. */
  schema(name: string): Internal;
}

/** An argument that can be made only once there is a real library. `result` is the data that it is made of. */
export class Made extends Special {
  constructor(
    description: string,
    result: Argument,
    readonly make: (result: Internal, maker: Maker) => unknown,
  ) {
    super(description, result);
  }
}

/** An argument and all that is inside it, each with the key that holds it. */
export function* partsOfArgument(argument: Argument, key = ''): Generator<[Argument, string]> {
  yield [argument, key];
  if (argument instanceof Special) yield* partsOfArgument(argument.result, key);
  else if (Array.isArray(argument))
    for (const item of argument) yield* partsOfArgument(item as Argument, key);
  else if (isOptions(argument))
    for (const [name, item] of Object.entries(argument)) yield* partsOfArgument(item, name);
}

export function withTexts(argument: Argument, change: (text: string) => string): Argument {
  const inner = (item: Argument): Argument => withTexts(item, change);
  if (typeof argument === 'string') return change(argument);
  if (argument instanceof Made)
    return new Made(argument.description, inner(argument.result), argument.make);
  if (Array.isArray(argument)) return argument.map(inner);
  return isOptions(argument) ? mapValues(argument, inner) : argument;
}
