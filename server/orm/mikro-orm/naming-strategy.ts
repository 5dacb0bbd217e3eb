import type { ts } from 'ts-morph';
import { fromPlain, toPlain } from '../../evaluator/builtins/objects';
import type { Evaluator } from '../../evaluator/evaluator';
import { classMember, instantiate, lineageOf } from '../../evaluator/syntax/classes';
import { hasHoles } from '../../evaluator/values/text';
import {
  ClassValue,
  Foreign,
  Instance,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import type { Internal } from './library';

/** A naming strategy that is known to the evaluator, and can be made real for any copy of MikroORM. */
export interface NamingStrategy {
  /** Equal for two strategies that give the same names. */
  readonly fingerprint: string;
  /** The methods whose result could not be worked out, so far. */
  readonly failures: ReadonlySet<string>;
  create(api: Internal): Internal;
}

export const STRATEGY_CLASS = /^(?:Abstract|Underscore|EntityCase|Mongo)NamingStrategy$/;

/** Those that name something in the database. */
const METHODS = [
  'classToTableName',
  'propertyToColumnName',
  'joinColumnName',
  'joinKeyColumnName',
  'joinTableName',
  'referenceColumnName',
  'discriminatorColumnName',
  'indexName',
  'aliasName',
];

/** One of MikroORM's own strategies: the class, and `super` in a subclass. */
export class LibraryStrategy extends Foreign {
  /** The real strategy that is asking for a name just now. */
  asking: Internal;

  constructor(readonly name: string) {
    super();
  }

  override inherit(): Foreign {
    return this;
  }

  override member(name: string): Found {
    const { asking } = this;
    if (!asking || ![...METHODS, 'underscore'].includes(name)) return undefined;
    const call = (args: Value[], site: CallSite): Value => {
      const plain = toPlain(args, site)?.value as unknown[] | undefined;
      const method = Object.getPrototypeOf(asking)[name];
      return plain && method
        ? fromPlain(method.apply(asking, plain))
        : site.evaluator.unknown(site.node);
    };
    return { value: new NativeFunction(call) };
  }
}

export function builtInStrategy(name: string): NamingStrategy {
  return { fingerprint: name, failures: new Set(), create: (api) => api[name] };
}

/** `undefined` where the value is no class that can be followed. */
export function readNamingStrategy(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
): NamingStrategy | undefined {
  if (value instanceof LibraryStrategy) return builtInStrategy(value.name);
  const site = { evaluator, node };
  const object = value instanceof ClassValue ? instantiate(value, [], site) : undefined;
  if (!(object instanceof Instance)) return undefined;
  const base = object.base instanceof LibraryStrategy ? object.base : new LibraryStrategy('');
  const failures = new Set<string>();

  const override = (name: string, method: Value) =>
    function (this: Internal, ...args: unknown[]): unknown {
      base.asking = this;
      const answer = evaluator.attempt(node, () =>
        evaluator.call(method, args.map(fromPlain), node, object),
      );
      if (typeof answer === 'string' && !hasHoles(answer)) return answer;
      failures.add(name);
      return Object.getPrototypeOf(this)[name](...args);
    };
  const overrides = METHODS.flatMap((name) => {
    const method = classMember(object, object.klass, name, site)?.value;
    return method ? [[name, override(name, method)]] : [];
  });
  return {
    fingerprint: lineageOf(evaluator, object.klass)
      .map((klass) => klass.node.getSourceFile().text)
      .join(),
    failures,
    create(api) {
      const Base =
        api[/^(?:EntityCase|Mongo)/.test(base.name) ? base.name : 'UnderscoreNamingStrategy'];
      return class ProjectStrategy extends Base {
        constructor() {
          super();
          Object.assign(this, Object.fromEntries(overrides));
        }
      };
    },
  };
}
