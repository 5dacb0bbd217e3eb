import { isCallable, ObjectValue, type Value } from '../../../evaluator/values/values';
import { Unknown } from '../../../evaluator/values/unknown';
import type { Copy, Internal } from '../library';
import type { Model } from '../models/models';
import type { Arguments } from './arguments';
import type { Passed } from './terms';

export interface ScopeReading {
  readonly copy: Copy;
  readonly args: Arguments;
  /** Brings a value of the start-up code into the evaluation at hand. */
  adopt(value: Value): Value;
}

/**
 * The options that a scope of a model stands for. `wanted` is a name or `{ method }`; anything else,
 * and a name that no scope has, is left to the library.
 */
export function scopeOptions(
  model: Model,
  wanted: Internal,
  { copy, args, adopt }: ScopeReading,
): unknown {
  const [name, ...passed]: [unknown, ...Passed[]] = wanted?.method ?? [wanted];
  if (typeof name !== 'string') return undefined;
  const { lowering } = args;
  const { evaluator, node } = lowering;
  const called = (value: Value, given: Value[] = []): Value =>
    isCallable(value) ? evaluator.call(value, given, node, adopt(model.klass)) : value;

  // They are decided for the query at hand, wherever the scope is written.
  const options = lowering.decide(() =>
    evaluator.attempt(node, () => {
      for (const table of model.scopes) {
        const scopes = called(adopt(table));
        const isThere =
          scopes instanceof ObjectValue
            ? scopes.members.has(name) || scopes.spreads.length > 0
            : scopes instanceof Unknown;
        if (
          isThere &&
          (name !== 'defaultScope' || (scopes instanceof ObjectValue && scopes.members.has(name)))
        )
          return args.options(
            called(
              evaluator.member(scopes, name, node),
              passed.map(({ value }) => value),
            ),
            model.real,
          );
      }
      return name === 'defaultScope' ? {} : undefined;
    }),
  );
  if (options instanceof Unknown) return (lowering.gap(options, `The scope ${name}`), {});
  return options && 'isInitialized' in model.real
    ? copy.decorators().inferAlias(options, model.real)
    : options;
}
