import type { Lowering } from '../../../adapter/queries/lowering';
import { callSynchronously } from '../../../evaluator/effects/interruptions';
import { callWithUnknowns } from '../../../evaluator/syntax/calls';
import { categoriesOf, isAlways } from '../../../evaluator/types/type';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Foreign,
  Instance,
  isPrimitive,
  ObjectValue,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import { CACHE_MISSES, FindArguments } from './find-arguments';
import { namedParameters } from './named-parameters';
import { RealBuilder } from './real-builder';
import type { TypeormSession } from './typeorm-session';
import { RealEntities } from './writes/real-entities';

/** What `new Brackets(…)` and `new NotBrackets(…)` give. */
export class Brackets extends Foreign {
  constructor(
    readonly name: string,
    readonly factory: Value,
  ) {
    super();
  }

  override held(): Value[] {
    return [this.factory];
  }
}

/** Turns the arguments of a builder's method into TypeORM's. */
export class BuilderArguments {
  readonly find: FindArguments;

  constructor(
    private readonly session: TypeormSession,
    private readonly builder: RealBuilder | undefined,
    private readonly lowering: Lowering,
    metadata: Internal = builder?.metadata,
  ) {
    this.find = new FindArguments(session.typeorm, lowering, metadata, (value) => this.any(value));
  }

  /** `undefined` means that the call is to be left out. */
  lower(method: string, args: Value[]): unknown[] | undefined {
    const { lowering, find, session } = this;
    const [first, second] = args;
    if (/^(?:limit|offset|take|skip|maxExecutionTime)$/.test(method))
      return args.map((arg) => lowering.number(arg));
    if (method.startsWith('paginate')) return [lowering.page(first), lowering.number(second)];
    if (method === 'cache' && first !== false) lowering.note(CACHE_MISSES);
    if (/^(?:cache|setQueryRunner|printSql|useTransaction)$/.test(method)) return undefined;
    if (/hereInIds$|^(?:of|add|remove|addAndRemove)$/.test(method))
      return args.map((arg) => this.idOf(arg));
    if (/here$|aving$/.test(method)) return this.condition(first, second);
    if (/Join/.test(method)) return this.join(args, method.includes('AndMap') ? 3 : 2);
    if (/rderBy$/.test(method)) return this.order(args);
    if (method === 'setParameter')
      return [
        lowering.parameterName(lowering.evaluator.holes.stringify(first)),
        lowering.parameter(second),
      ];
    if (/Parameters$/.test(method)) {
      if (first instanceof Unknown || (first instanceof ObjectValue && first.spreads.length))
        this.builder?.openParameters.push(first);
      return [namedParameters(lowering, first)];
    }
    if (method === 'setFindOptions') return [find.options(first) ?? {}];
    if (method === 'set' && this.builder?.real.expressionMap.queryType === 'relation')
      return [this.idOf(first)];
    if (/^(?:values|set|whereEntity)$/.test(method))
      return [this.row(first, this.builder?.metadata)];
    if (method === 'when')
      return [lowering.flag(first), ...args.slice(1).map((arg) => this.any(arg))];
    if (method !== 'update' || !args.length) return args.map((arg) => this.any(arg));
    const metadata =
      session.metadataOf(first) ?? (typeof first === 'string' ? undefined : this.builder?.metadata);
    return first instanceof ObjectValue
      ? [this.row(first, metadata)]
      : [this.any(first), this.row(second, metadata)];
  }

  /** An argument that needs no knowledge of its method. */
  any(value: Value): unknown {
    const { lowering, session } = this;
    if (typeof value === 'string') return lowering.text(value);
    if (isPrimitive(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.any(item));
    if (value instanceof Brackets)
      return new session.typeorm.index[value.name](this.any(value.factory));
    if (value instanceof Closure) return (real: Internal): unknown => this.callBack(value, real);
    if (value instanceof Instance && value.base instanceof RealBuilder) return this.any(value.base);
    if (value instanceof RealBuilder) {
      lowering.trace.include(value.trace);
      return value.real;
    }
    const target = session.targetOf(value, lowering);
    if (target !== undefined) return target;
    if (value instanceof ObjectValue)
      return Object.fromEntries(
        lowering
          .entries(value, 'An argument')
          ?.map(([key, item]) => [lowering.text(key), this.any(item)]) ?? [],
      );
    if (!(value instanceof Unknown))
      return lowering.text(lowering.evaluator.unknown(lowering.node));
    if (isAlways(value.type, 'boolean')) return lowering.flag(value);
    const picked = lowering.pick(value);
    return picked ? this.any(picked.value) : lowering.text(value);
  }

  private row(value: Value, metadata: Internal): unknown {
    return new RealEntities(this.session, this.lowering).whole(value, metadata);
  }

  /** An id, or an entity that stands for its id. */
  private idOf(value: Value): unknown {
    const metadata = this.session.metadataOfInstance(value);
    return metadata
      ? new RealEntities(this.session, this.lowering).key(value, metadata)
      : this.find.criteria(value);
  }

  /** A callback gets a builder of its own, whose story becomes part of this one's. */
  private callBack(callback: Closure, real: Internal): unknown {
    const { lowering, session } = this;
    const inner =
      real === this.builder?.real
        ? this.builder
        : real?.expressionMap
          ? session.wrap(real)
          : undefined;
    if (inner) lowering.trace.include(inner.trace);
    const site = { evaluator: lowering.evaluator, node: lowering.node };
    const result = callSynchronously(site, callback, () =>
      callWithUnknowns(callback, site, inner ? [inner] : []),
    );
    return result === undefined ? undefined : this.any(result);
  }

  private condition(condition: Value, parameters: Value): unknown[] {
    const isObject = (value: Value): boolean =>
      value instanceof ObjectValue ||
      (value instanceof Unknown && categoriesOf(value.type).includes('object'));
    const lower = (value: Value): unknown =>
      isObject(value) ? this.find.where(value) : this.any(value);
    const lowered = Array.isArray(condition) ? condition.map(lower) : lower(condition);
    return parameters === undefined
      ? [lowered]
      : [
          lowered,
          namedParameters(this.lowering, parameters, typeof lowered === 'string' ? lowered : ''),
        ];
  }

  private join(args: Value[], conditionAt: number): unknown[] {
    const lowered = args.slice(0, conditionAt + 1).map((arg) => this.any(arg));
    const [parameters, sql] = [args[conditionAt + 1], lowered[conditionAt]];
    if (parameters === undefined) return lowered;
    const named = namedParameters(this.lowering, parameters, typeof sql === 'string' ? sql : '');
    return [...lowered, named, ...args.slice(conditionAt + 2).map((arg) => this.any(arg))];
  }

  /** An unknown sort key is left out, since TypeORM would reject any stand-in for it. Its gap says so. */
  private order([sort, direction, ...rest]: Value[]): unknown[] | undefined {
    const { trace } = this.lowering;
    const gaps = trace.gaps.length;
    const isMap =
      sort instanceof ObjectValue ||
      (sort instanceof Unknown && categoriesOf(sort.type).includes('object'));
    const key = isMap ? this.find.names.lower(sort, 'The `order` option') : this.any(sort);
    const isOpen = direction instanceof Unknown || hasHoles(direction);
    const lowered = [
      key,
      isOpen ? this.find.names.direction(direction) : direction,
      ...rest.map((arg) => this.any(arg)),
    ];
    return trace.gaps.length > gaps && !isMap ? undefined : lowered;
  }
}
