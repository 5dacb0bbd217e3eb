import type { ts } from 'ts-morph';
import { BaseHost } from '../../adapter/base-host';
import { ENTITY_SCHEMA_CLASS } from '../../adapter/classes/entity-schema';
import { textFunction } from '../../adapter/presets/pure-packages';
import { describeUnknown, problemAt } from '../../adapter/source-places';
import { fromPlain, toPlain } from '../../evaluator/builtins/objects';
import type { Evaluator } from '../../evaluator/evaluator';
import { classMember, lineageOf } from '../../evaluator/syntax/classes';
import { hasHoles } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import {
  Foreign,
  Instance,
  isCallable,
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import type { Problem } from '../../model/source';
import { TYPEORM } from './copies';
import type { Internal } from './internal';
import type { Typeorm } from './library';
import { typeormType } from './package-types';

/** A naming strategy that is known to the evaluator, and can be made real for any copy of TypeORM. */
export interface NamingStrategy {
  /** Equal for two strategies that give the same names. */
  readonly fingerprint: string;
  create(typeorm: Typeorm, report: (problem: Problem) => void): Internal;
}

type Base = 'default' | 'snake';

export function builtInStrategy(base: Base): NamingStrategy {
  return {
    fingerprint: base,
    create: ({ index, internals }) =>
      new (base === 'snake' ? internals.SnakeNamingStrategy : index.DefaultNamingStrategy)(),
  };
}

/** Gives data-source options the strategy classes and string helpers that they import. */
export class StrategyHost extends BaseHost {
  /** The library and strategy that are asking for a name just now. */
  asking: { readonly typeorm: Typeorm; readonly strategy: Internal } | undefined;

  constructor(env: Readonly<Record<string, string>>) {
    super(env, typeormType);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (name === 'SnakeNamingStrategy') return { value: new LibraryStrategy('snake', this) };
    if (packageName !== TYPEORM) return super.packageExport(packageName, name, site);
    if (name === 'EntitySchema') return { value: ENTITY_SCHEMA_CLASS };
    if (name === 'DefaultNamingStrategy') return { value: new LibraryStrategy('default', this) };
    const internals = (): Internal => this.asking?.typeorm.internals;
    if (name === 'RandomGenerator')
      return {
        value: textFunction(() => '', {
          sha1: (text: string) => internals().RandomGenerator.sha1(text),
        }),
      };
    const isHelper = /^(?:snakeCase|camelCase|titleCase|abbreviate|shorten|hash)$/.test(name);
    return isHelper ? { value: textFunction((...args) => internals()[name](...args)) } : undefined;
  }
}

/** `DefaultNamingStrategy` or `SnakeNamingStrategy`: the class, an instance, and `super` in a subclass. */
class LibraryStrategy extends Foreign {
  constructor(
    readonly base: Base,
    private readonly host: StrategyHost,
  ) {
    super();
  }

  override construct(): Value {
    return this;
  }

  override inherit(): Foreign {
    return this;
  }

  override member(name: string): Found {
    const { asking } = this.host;
    const method: unknown =
      asking && isNameMember(name) ? Object.getPrototypeOf(asking.strategy)[name] : undefined;
    if (typeof method !== 'function') return undefined;
    const call = (args: Value[], site: CallSite): Value => {
      const plain = toPlain(args, site);
      return plain
        ? fromPlain(method.apply(asking?.strategy, plain.value))
        : site.evaluator.unknown(site.node);
    };
    return { value: new NativeFunction(call) };
  }
}

function isNameMember(name: string): boolean {
  return /^[a-z]\w*(?:Name|Names|Prefix|Alias)$/.test(name);
}

export function readNamingStrategy(
  evaluator: Evaluator,
  value: Value,
  node: ts.Node,
  report: (problem: Problem) => void,
): NamingStrategy | undefined {
  if (value instanceof LibraryStrategy) return builtInStrategy(value.base);
  if (value instanceof ObjectValue && evaluator.host instanceof StrategyHost)
    return projectStrategy(evaluator, evaluator.host, value, node);
  if (value instanceof Unknown) {
    report(
      problemAt(
        value.node,
        `The naming strategy is ${describeUnknown(value)}. Default names are shown; the namingStrategy setting overrides that.`,
      ),
    );
  }
  return undefined;
}

/** A real strategy whose overridden methods ask the evaluator. */
function projectStrategy(
  evaluator: Evaluator,
  host: StrategyHost,
  object: ObjectValue,
  node: ts.Node,
): NamingStrategy {
  const site = { evaluator, node };
  const classes = object instanceof Instance ? lineageOf(evaluator, object.klass) : [];
  const base =
    object instanceof Instance && object.base instanceof LibraryStrategy
      ? object.base.base
      : 'default';
  const overrideOf = (name: string): Value =>
    object.members.get(name) ??
    (object instanceof Instance ? classMember(object, object.klass, name, site)?.value : undefined);

  function create(typeorm: Typeorm, report: (problem: Problem) => void): Internal {
    const inherited = builtInStrategy(base).create(typeorm, report);
    const strategy = Object.create(inherited);
    const answers = new Map<string, unknown>();
    const ask = (name: string, args: unknown[]): unknown => {
      host.asking = { typeorm, strategy };
      const values = args.map((arg) =>
        fromPlain(isPrimitive(arg) || Array.isArray(arg) ? arg : (arg as { name?: string }).name),
      );
      const answer = evaluator.attempt(node, () =>
        evaluator.call(overrideOf(name), values, node, object),
      );
      if (typeof answer === 'string' && !hasHoles(answer)) return answer;
      const [unknown] =
        typeof answer === 'string'
          ? evaluator.holes.in(answer).map((hole) => hole.unknown)
          : [answer];
      const cause =
        unknown instanceof Unknown ? `depends on ${describeUnknown(unknown)}` : 'gives no name';
      report(
        problemAt(
          classes[0]?.node.name ?? node,
          `The naming strategy's ${name}() ${cause}. The default is used for it.`,
        ),
      );
      return inherited[name](...args);
    };
    for (const name of membersOf(inherited).filter(isNameMember)) {
      const override = overrideOf(name);
      if (override === undefined) continue;
      strategy[name] = !isCallable(override)
        ? (toPlain(override, site)?.value ?? inherited[name])
        : (...args: unknown[]): unknown => {
            const key = JSON.stringify([name, args]);
            if (!answers.has(key)) answers.set(key, ask(name, args));
            return answers.get(key);
          };
    }
    return strategy;
  }
  const settings = [...object.members].map(([name, member]) => [
    name,
    toPlain(member, site)?.value,
  ]);
  return {
    fingerprint: JSON.stringify([
      classes.map((klass) => klass.node.getSourceFile().text),
      settings,
    ]),
    create,
  };
}

function membersOf(object: object | null): string[] {
  return object
    ? [
        ...Object.getOwnPropertyNames(object),
        ...membersOf(Object.getPrototypeOf(object) as object | null),
      ]
    : [];
}
