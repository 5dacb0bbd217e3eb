import type { ts } from 'ts-morph';
import { Trace, type Sendable } from '../../../adapter/queries/trace';
import { hasHoles } from '../../../evaluator/values/text';
import type { Unknown } from '../../../evaluator/values/unknown';
import {
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { LibraryValue } from '../library-value';
import { CACHE_MISSES, Subquery, type Arguments } from './arguments';
import type { Context } from './context';
import { Late, type Run, type Step } from './run';
import { BUILDER_LINKS, BUILDER_TERMINALS } from './vocabulary';

interface Call {
  readonly method: string;
  readonly args: readonly unknown[];
}

/** These turn a builder into something that another query takes. */
const CONVERSIONS = /^(?:as|getKnexQuery|getNativeQuery|toRaw)$/;
const READERS = /^(?:get(?:Formatted)?Query|getParams|toQuery|hasFlag|getNextAlias)$/;

/** A query builder. Its calls are noted, and made on a real one for each query, which that uses up. */
export class Builder extends Subquery {
  /** The first of `calls` is the manager's. */
  constructor(
    private readonly context: Context,
    private meta: Internal,
    readonly trace: Trace,
    private readonly calls: Call[],
  ) {
    super();
    context.session.builders.set(trace, () => this.sendable());
  }

  override member(name: string, site: CallSite): Found {
    const method = (call: NativeFunction['call']): Found => ({ value: new NativeFunction(call) });
    if (BUILDER_LINKS.test(name)) return method((args, at) => this.link(name, args, at));
    if (BUILDER_TERMINALS.test(name)) return method((args, at) => this.execute(name, args, at));
    if (CONVERSIONS.test(name)) return method((args, at) => this.convert(name, args, at));
    if (READERS.test(name)) return method((_, { evaluator, node }) => evaluator.unknown(node));
    if (name === 'clone') return method((_, at) => this.clone(at));
    const alias = this.calls[0]?.args[1];
    return name === 'alias'
      ? { value: typeof alias === 'string' ? alias : site.evaluator.unknown(site.node) }
      : undefined;
  }

  /** Until 7, a builder runs when it is awaited. */
  override awaited(site: CallSite): Value {
    const isFiltering = this.calls.at(-1)?.method === 'applyFilters';
    return this.context.session.context.built.mikroOrm.line === 6 && !isFiltering
      ? this.execute(this.usualTerminal(), [], site)
      : this;
  }

  override escaped(callee: string, { node }: CallSite, cause?: Unknown): void {
    this.trace.noteEscape(callee, node, cause);
  }

  override assigned(name: string, { node }: CallSite): void {
    this.trace.gaps.push({
      node,
      message: `The builder's \`${name}\` is assigned, which is not followed.`,
    });
  }

  lower(): Late {
    const calls = [...this.calls];
    return new Late((run) =>
      calls.reduce((builder, { method, args }) => {
        if (method === 'applyFilters')
          throw new Error('ORM Lens cannot apply filters to a subquery.');
        return run.call(builder, method, args);
      }, run.em),
    );
  }

  private link(method: string, args: Value[], site: CallSite): Value {
    const { session } = this.context;
    const lower = session.argumentsOf(this.trace, method, args, site);
    session.change(this.trace);
    if (method === 'cache') lower.lowering.note(CACHE_MISSES);
    else if (method !== 'setLoggerContext') this.note(method, args, lower);
    return this;
  }

  private note(method: string, args: Value[], lower: Arguments): void {
    this.calls.push({ method, args: this.lowerArguments(method, args, lower) });
  }

  private lowerArguments(method: string, args: Value[], lower: Arguments): unknown[] {
    const { lowering } = lower;
    const { entities } = this.context.session;
    const [first, second] = args;
    const names = (value: Value): unknown => lower.lower(value, `An argument of ${method}()`);
    if (/(?:here|aving)$/.test(method)) {
      if (typeof first !== 'string')
        return [
          first instanceof LibraryValue ? names(first) : lower.where(first),
          ...args.slice(1).map(names),
        ];
      const sql = lowering.text(first);
      return [
        sql,
        ...args
          .slice(1)
          .map((arg) => (typeof arg === 'string' && !hasHoles(arg) ? arg : lower.bound(arg, sql))),
      ];
    }
    if (/[jJ]oin/.test(method))
      return args.map((arg, index) =>
        index === 2 && arg !== undefined ? lower.where(arg) : names(arg),
      );
    if (/rderBy$/.test(method)) return args.map((arg) => lower.lower(arg, 'The `orderBy` option'));
    if (method === 'limit' || method === 'offset') return args.map((arg) => lowering.number(arg));
    if (method === 'delete') return args.map((arg) => lower.where(arg));
    if (method === 'applyFilters')
      return args.map((arg) => lower.options(ObjectValue.of([['filters', arg]])).filters);
    if (method === 'insert' || method === 'update') return [lower.data(first, this.meta)];
    if (method === 'merge' && !Array.isArray(first))
      return args.map((arg) => lower.data(arg, this.meta));
    const meta =
      method === 'from' && !(first instanceof Subquery) ? entities.named(first) : undefined;
    if (!meta) return args.map(names);
    this.meta = meta;
    return [meta.class, names(second)];
  }

  private execute(method: string, args: Value[], site: CallSite): Value {
    const { session } = this.context;
    const trace = session.copyOf(this.trace);
    const lower = session.argumentsOf(trace, method, args, site);
    const given =
      method === 'getCount' ? args.map((arg) => lower.lower(arg, 'An argument of getCount()')) : [];
    const shape = /^getResult(?:List)?$/.test(method)
      ? 'list'
      : method === 'getSingleResult'
        ? 'one'
        : method === 'getResultAndCount'
          ? 'counted'
          : undefined;
    return this.context.execute(
      { method, meta: this.meta, shape, lower, work: this.work(method, given) },
      site,
    );
  }

  private sendable(): Sendable {
    const [node] = this.trace.nodes;
    return this.context.sendable(this.trace, node as ts.Node, this.work(this.usualTerminal(), []));
  }

  private work(terminal: string, given: readonly unknown[]): Step {
    const calls = [...this.calls];
    return async (run: Run) => {
      let builder = run.em;
      for (const { method, args } of calls) {
        if (method === 'applyFilters') await run.call(builder, method, args);
        else builder = run.call(builder, method, args);
      }
      return run.call(builder, terminal, given);
    };
  }

  private usualTerminal(): string {
    const has = (pattern: RegExp): boolean => this.calls.some(({ method }) => pattern.test(method));
    return has(/^(?:insert|update|delete|truncate)/)
      ? 'execute'
      : has(/^count$/)
        ? 'getCount'
        : 'getResultList';
  }

  private clone(site: CallSite): Builder {
    const { session } = this.context;
    const copy = new Builder(this.context, this.meta, session.copyOf(this.trace), [...this.calls]);
    session.touch(copy.trace, 'clone', [], site);
    return copy;
  }

  private convert(method: string, args: Value[], site: CallSite): Subquery {
    const copy = this.clone(site);
    copy.note(method, args, this.context.session.argumentsOf(copy.trace, method, args, site));
    return new Converted(copy);
  }
}

/** It is Knex's or Kysely's from here on, and none of their methods is followed. */
class Converted extends Subquery {
  readonly trace: Trace;

  constructor(private readonly builder: Builder) {
    super();
    this.trace = builder.trace;
  }

  lower(): Late {
    return this.builder.lower();
  }

  override escaped(callee: string, site: CallSite, cause?: Unknown): void {
    this.builder.escaped(callee, site, cause);
  }
}
