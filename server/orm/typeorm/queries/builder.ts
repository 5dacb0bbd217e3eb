import type { ts } from 'ts-morph';
import { Lowering } from '../../../adapter/queries/lowering';
import { Trace, type Sendable, type Shape } from '../../../adapter/queries/trace';
import { Interruption } from '../../../evaluator/budget';
import { fromPlain } from '../../../evaluator/builtins/objects';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Instance,
  NativeFunction,
  own,
  type CallSite,
  type Foreign,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import { BuilderArguments } from './builder-arguments';
import { viewOf } from './metadata-view';
import { namedParameters } from './named-parameters';
import { recordWithScopes } from './plus-scopes';
import { isPlus, isPlusMissing, needPlus } from './plus-support';
import { RealBuilder } from './real-builder';
import { resultOf } from './results';
import { shapeOf } from './shape';
import type { TypeormSession } from './typeorm-session';
import {
  BUILDER_LINKS,
  BUILDER_READERS,
  BUILDER_TERMINALS,
  PLUS_LINKS,
  RELATION_TERMINALS,
} from './vocabulary';
import { selectionOfBuilder } from './writes/selection';

/** One of TypeORM's real query builders, as the evaluator sees it. */
export class Builder extends RealBuilder {
  /** Set where it is part of an instance of the project's own class. */
  private subclass: { readonly overridden: readonly string[] } | undefined;
  constructor(
    private readonly session: TypeormSession,
    real: Internal,
    trace = new Trace(),
  ) {
    super(real, trace);
    session.wrappers.set(trace, this);
    session.builders.set(trace, () => {
      // Whoever takes the builder on, or splices it in, gives the parameters that it lacks.
      this.openParameters.push(new Unknown('', session.options.goals.at(-1)));
      return this.sendable(this.likelyTerminal(), []);
    });
  }

  override member(name: string, site: CallSite): Found {
    const method = (call: (args: Value[], site: CallSite) => Value): Found => ({
      value: new NativeFunction(call),
    });
    const isRelation = this.real.expressionMap.queryType === 'relation';
    if (BUILDER_TERMINALS.test(name) || (isRelation && RELATION_TERMINALS.test(name)))
      return method((args, at) => this.execute(name, args, at));
    if (BUILDER_LINKS.test(name)) return method((args, at) => this.link(name, args, at));
    if (PLUS_LINKS.test(name) && isPlus(this.session.typeorm))
      return method((args, at) => this.plusLink(name, args, at));
    if (BUILDER_READERS.test(name)) return method((args, at) => this.read(name, args, at));
    if (name === 'connection' || name === 'dataSource')
      return { value: this.trace.connection ?? this.session.manager };
    if (name === 'alias')
      return {
        value: this.real.expressionMap.mainAlias?.name ?? site.evaluator.unknown(site.node),
      };
    if (name === 'expressionMap')
      return {
        value: viewOf(this.session, this.real.expressionMap, (node) =>
          this.noteTampering(node, 'its `expressionMap` is changed'),
        ),
      };
    if (name === 'then' || name === 'catch' || name === 'finally') return undefined;
    return method((_, at) => (this.escaped(`.${name}`, at), this));
  }

  override escaped(callee: string, { node }: CallSite, cause?: Unknown): void {
    this.trace.noteEscape(callee, node, cause);
  }

  override assigned(name: string, { node }: CallSite): void {
    this.noteTampering(node, `its \`${name}\` is assigned`);
  }

  override asSubclass(result: Foreign, child: Instance): Value {
    if (!(result instanceof Builder) || result.subclass !== this.subclass) return result;
    if (result === this) return child;
    const clone = new Instance(child.klass);
    clone.base = result;
    return clone;
  }

  /** The base of an instance of a subclass, which starts as a copy. `overridden` are that class's methods. */
  inheritedBy(overridden: readonly string[], site: CallSite): Builder {
    const base = new Builder(this.session, snapshotOf(this.real), this.session.copyOf(this.trace));
    base.subclass = { overridden: overridden.filter((name) => name in this.real) };
    this.session.touch(base.trace, 'clone', [], site);
    return base;
  }

  joinEagerRelations(alias: string, metadata: Internal, site: CallSite): void {
    this.session.touch(this.trace, 'joinEagerRelations', [], site);
    this.attempt('leftJoin', site, () =>
      this.session.typeorm.index.FindOptionsUtils.joinEagerRelations(this.real, alias, metadata),
    );
  }

  /** Notes what the library throws, and goes on, so that the error is shown at the end with the rest. */
  attempt<Result>(method: string, { node }: CallSite, work: () => Result): Result | undefined {
    const gaps = this.trace.gaps.length;
    try {
      if (typeof this.real[method] !== 'function')
        throw new Error(this.session.missingMethod(method));
      return work();
    } catch (error) {
      // A call that fails for want of an unknown piece is left out; its gap says so.
      if (this.trace.gaps.length === gaps || error instanceof Interruption)
        this.trace.noteThrown(error, node);
      return undefined;
    }
  }

  private noteTampering(node: ts.Node, what: string): void {
    this.trace.nodes.add(node);
    this.trace.noteDoubt('The builder', { node, reason: `${what}, which is not followed` });
  }

  /** A builder that names its own output columns is meant for raw rows. */
  private likelyTerminal(): string {
    const { queryType, selects, groupBys } = this.real.expressionMap;
    if (queryType !== 'select') return 'execute';
    const isRaw =
      !this.metadata ||
      groupBys.length > 0 ||
      selects.every(
        ({ aliasName, selection }: Internal) => aliasName || !/^[\w$.]+$/.test(selection),
      );
    return isRaw ? 'getRawMany' : 'getMany';
  }

  private link(method: string, args: Value[], site: CallSite): Value {
    const lowering = this.session.touch(this.trace, method, args, site);
    if (!/^(?:clone|subQuery|createQueryBuilder)$/.test(method)) this.session.change(this.trace);
    const result = this.attempt(method, site, () => {
      const lowered = new BuilderArguments(this.session, this, lowering).lower(method, args);
      return lowered && this.real[method](...lowered);
    });
    if (result === undefined || result === this.real) return this;
    if (method !== 'subQuery' && method !== 'createQueryBuilder') {
      const next = new Builder(this.session, result, this.session.copyOf(this.trace));
      if (method === 'clone') next.subclass = this.subclass;
      return next;
    }
    const fresh = new Builder(this.session, result);
    fresh.trace.connection = this.trace.connection;
    this.session.touch(fresh.trace, method, args, site);
    if (method === 'subQuery') this.trace.include(fresh.trace);
    return fresh;
  }

  private plusLink(method: string, args: Value[], site: CallSite): Value {
    if (!isPlusMissing(this.session.typeorm)) return this.link(method, args, site);
    needPlus(this.session.touch(this.trace, method, args, site), `${method}()`);
    return this;
  }

  private read(method: string, args: Value[], site: CallSite): Value {
    const lowering = this.session.touch(this.trace, method, [], site);
    const result: unknown = this.attempt(method, site, () =>
      this.real[method](...args.map((arg) => lowering.text(arg))),
    );
    const sql = Array.isArray(result) ? result[0] : result;
    if (/^get/.test(method) && typeof sql === 'string') this.session.rendered.set(sql, this.trace);
    return result === undefined
      ? site.evaluator.unknown(site.node, undefined, 'the library throws there')
      : fromPlain(result);
  }

  private execute(method: string, args: Value[], site: CallSite): Value {
    // The call goes on the builder's own trace too, but must not make later executions seem to come from it.
    const { nodes } = this.trace;
    const before = new Set(nodes);
    const lowering = this.session.touch(this.trace, method, args, site);
    const lowered =
      this.attempt(method, site, () =>
        new BuilderArguments(this.session, this, lowering).lower(method, args),
      ) ?? [];
    const sendable = this.sendable(method, lowered);
    for (const name of this.subclass?.overridden.filter((each) => isCalledBy(method, each)) ?? [])
      sendable.trace.gaps.push({
        node: site.node,
        message: `The builder's class overrides ${name}(), and TypeORM's own call of that is not followed.`,
      });
    for (const node of nodes) if (!before.has(node)) nodes.delete(node);
    const { session, metadata } = this;
    const result = session.execute(sendable, method, resultOf(session, method, metadata), site);
    if (metadata && /^get(?:One|Many)/.test(method)) {
      const { expressionMap } = snapshotOf(this.real);
      session.rows.noteLoaded(result, () => selectionOfBuilder(expressionMap));
    }
    return result;
  }

  private sendable(method: string, args: unknown[]): Sendable {
    const trace = this.trace.copy();
    const real = snapshotOf(this.real);
    const others = trace.whole().flatMap((part) => this.session.wrappers.get(part)?.real ?? []);
    const shape = (): Shape => shapeOf(real, others);
    const send = async (): ReturnType<Sendable['send']> => {
      const goal = this.session.options.goals[0] as CallSite['node'];
      const lowering = new Lowering(this.session, trace, goal);
      for (const open of this.openParameters) {
        const asked = namedParameters(lowering, open, real.getQuery());
        real.setParameters({ ...asked, ...real.getParameters() });
      }
      const { statements } = await recordWithScopes(this.session, {
        method,
        lowering,
        metadata: this.metadata,
        run: () => real[method](...args),
      });
      return { statements, shape: shape() };
    };
    return { trace, send, shape };
  }
}

/** The builder as it is now. TypeORM's own `clone` drops some of its state. */
function snapshotOf(builder: Internal): Internal {
  const copy = (object: Internal): Internal =>
    Object.assign(Object.create(Object.getPrototypeOf(object)), object);
  const expressionMap = copy(builder.expressionMap);
  for (const [key, value] of Object.entries(expressionMap)) {
    if (Array.isArray(value)) expressionMap[key] = [...value];
    else if (value && Object.getPrototypeOf(value) === Object.prototype)
      expressionMap[key] = { ...value };
  }
  return Object.assign(copy(builder), { expressionMap });
}

const DELEGATES: Readonly<Record<string, RegExp>> = {
  getOneOrFail: /^get(?:One|RawAndEntities)$/,
  getOne: /^getRawAndEntities$/,
  getMany: /^getRawAndEntities$/,
  getRawOne: /^getRawMany$/,
};

/** Whether TypeORM may itself call a method on the way from a terminal one to its SQL. */
function isCalledBy(terminal: string, method: string): boolean {
  if (BUILDER_TERMINALS.test(method)) return own(DELEGATES, terminal)?.test(method) ?? false;
  return method === 'clone' || !BUILDER_LINKS.test(method);
}
