import type { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { hasHoles } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { NativeFunction, ObjectValue, type Value } from '../../evaluator/values/values';
import { withWrapper, type Knex, type Wrapper } from './library';
import { snakeCase } from './mappers';

/** How an instance writes identifiers. */
export class Spelling {
  static readonly PLAIN = new Spelling(undefined);
  static readonly SNAKE = new Spelling((name, quote) => quote(snakeCase(name)));

  /** How often the answer for a name was not known, so that it was written as it is. */
  failures = 0;
  private readonly instances = new WeakMap<Knex, Knex>();

  /** `node` is where the project asks for it. */
  constructor(
    private readonly wrap: ((...args: Parameters<Wrapper>) => string | undefined) | undefined,
    readonly node?: ts.Node,
  ) {}

  /** That of the options given to `knex()`, unless a part of them is not known and may have one. */
  static ofOptions(evaluator: Evaluator, options: Value, node: ts.Node): Spelling | undefined {
    if (typeof options === 'string') return Spelling.PLAIN;
    if (!(options instanceof ObjectValue)) return undefined;
    const wrapper = options.members.get('wrapIdentifier');
    if (wrapper) return Spelling.ofWrapper(evaluator, wrapper, node);
    return options.spreads.length ? undefined : Spelling.PLAIN;
  }

  /** The project's function is evaluated for each name. One that decides anything by a guess has failed. */
  static ofWrapper(evaluator: Evaluator, wrapper: Value, node: ts.Node): Spelling {
    const answers = new Map<string, string | undefined>();
    const ask: Spelling['wrap'] = (name, quote) => {
      const { decisions } = evaluator.assumptions;
      const decided = decisions.length;
      const original = new NativeFunction(([text]) =>
        typeof text === 'string' ? quote(text) : text,
      );
      const context = new Unknown('queryContext', node);
      const answer = evaluator.attempt(node, () =>
        evaluator.call(wrapper, [name, original, context], node),
      );
      const isGuessed = decisions.splice(decided).length > 0;
      return typeof answer === 'string' && !hasHoles(answer) && !isGuessed ? answer : undefined;
    };
    return new Spelling((name, quote) => {
      if (!answers.has(name)) answers.set(name, ask(name, quote));
      return answers.get(name);
    }, node);
  }

  appliedTo(knex: Knex): Knex {
    const { wrap } = this;
    if (!wrap) return knex;
    const instance =
      this.instances.get(knex) ??
      withWrapper(knex, (name, quote) => wrap(name, quote) ?? (this.failures++, quote(name)));
    this.instances.set(knex, instance);
    return instance;
  }
}
