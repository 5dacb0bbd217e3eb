import { ts } from 'ts-morph';
import { siteAmong } from '../../../adapter/queries/goals';
import { parameterOf, statementOf } from '../../../adapter/queries/statement';
import { Trace, type Sendable, type Sent } from '../../../adapter/queries/trace';
import { callSynchronously } from '../../../evaluator/effects/interruptions';
import { ANY, STRING } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { StatementPurpose } from '../../../model/query';
import { contains } from '../../../workspace/syntax';
import type { Knex } from '../library';
import { BUILDER_LINKS, BUILDER_OPTIONS, KNEX_VOCABULARY } from '../vocabulary';
import { Arguments, Embeddable } from './arguments';
import type { KnexSession } from './knex-session';
import { Callback, Chain, replay } from './recording';

const STATEMENT =
  /^(?:\s|--.*\n|\/\*[^]*?\*\/)*(?:select|with|insert|update|delete|merge|create|alter|drop|truncate|refresh|set|do)\s/i;

/** A query builder, a `raw()`, or what a callback is given, as the evaluator sees it. */
export class Builder extends Embeddable {
  /** The calls that were made on it, in order. */
  private readonly calls: ts.Node[] = [];

  constructor(
    private readonly session: KnexSession,
    readonly chain = new Chain(),
    readonly trace = new Trace(),
    private readonly clonedFrom?: Builder,
  ) {
    super();
  }

  /** The SQL that a `raw()` was given. */
  get rawText(): string | undefined {
    const [first] = this.chain.steps;
    return first?.member === 'raw' ? String(first.args?.[0]) : undefined;
  }

  /** False for what is only ever a part of a query, such as `raw('count(*)')` or `fn.now()`. */
  get isQuery(): boolean {
    return this.chain.steps[0]?.member === 'queryBuilder' || STATEMENT.test(this.rawText ?? '');
  }

  override member(name: string, { node }: CallSite): Found {
    if (/^(?:then|catch|finally)$/.test(name)) return undefined;
    if (name === 'client') return { value: this.session.instance.client };
    if (name !== 'or' && name !== 'not')
      return { value: new NativeFunction((args, site) => this.invoke(name, args, site)) };
    this.chain.steps.push(this.session.step(name, undefined, node));
    return { value: this };
  }

  /** Adds a call. The caller answers for `method` being on an allow-list. */
  link(method: string, args: readonly Value[], site: CallSite): this {
    const lowering = this.session.touch(this.trace, method, args, site);
    this.session.change(this.trace);
    const record = (callback: Value): Callback => {
      const inner = new Builder(this.session);
      this.trace.include(inner.trace);
      callSynchronously(site, callback, () =>
        site.evaluator.call(callback, [inner], site.node, inner),
      );
      return new Callback([inner.chain]);
    };
    const lowered = new Arguments(lowering, record).lower(method, args);
    this.chain.steps.push(this.session.step(method, lowered, site.node));
    this.calls.push(site.node);
    return this;
  }

  override awaited(site: CallSite): Value {
    const runs = this.isQuery || (this.rawText !== undefined && ts.isAwaitExpression(site.node));
    return runs ? this.session.run(this, site) : this;
  }

  /** Where the callee is a method of an unknown builder, or an unknown function, a caller may supply that. */
  override escaped(callee: string, { node, self }: CallSite, cause?: Unknown): void {
    if (this.rawText === undefined)
      this.trace.noteEscape(callee, node, self instanceof Unknown ? self : cause);
  }

  override asText(): string {
    const { evaluator, rendered } = this.session;
    try {
      const sql: string = replay(this.writer(this.trace), this.chain).toQuery();
      rendered.set(sql, this.trace);
      return sql;
    } catch {
      const node = this.calls.at(-1) as ts.Node;
      return evaluator.holes.mark(evaluator.unknown(node, STRING, 'the library throws there'));
    }
  }

  site(): ts.Node {
    const { calls, clonedFrom, session } = this;
    const original = clonedFrom && ((): ts.Node => clonedFrom.site());
    return siteAmong(calls, KNEX_VOCABULARY, session.evaluator.route, original);
  }

  /** Notes that it runs, and gives its unknown result. */
  execute(site: CallSite): Value {
    const givesRows = this.purpose() === 'rows' && !this.has(/^first$/);
    const type = givesRows ? ({ kind: 'list', of: ANY } as const) : ANY;
    const method = this.chain.steps.at(-1)?.member ?? 'select';
    const node = this.site();
    const result = this.session.execute(this.sendable(), method, { type }, { ...site, node });
    // A builder that was kept may run again, as when a helper counts a clone and then takes a page.
    if (!contains(site.node, node)) site.evaluator.route.isFinished = false;
    return result;
  }

  /** The query as it is now, whatever is added to it or to its subqueries later. */
  sendable(): Sendable {
    const { evaluator, time } = this.session;
    const { holes } = evaluator;
    const purpose = this.purpose();
    const trace = this.trace.copy();
    const knex = this.writer(trace);
    const compile = (): Sent => {
      const { sql, bindings } = replay(knex, this.chain, time).toSQL();
      const parameters = [...(bindings ?? [])].map((value) => parameterOf(holes, value));
      // An update that sets nothing compiles to no text.
      const text: string = sql ? knex.instance.client.positionBindings(sql) : '';
      return { statements: text ? [statementOf(holes, text, parameters, purpose)] : [] };
    };
    return { trace, node: this.site(), send: () => Promise.resolve().then(compile) };
  }

  private invoke(method: string, args: Value[], site: CallSite): Value {
    const { session } = this;
    const listens = method === 'on' && this.isQuery;
    if (BUILDER_LINKS.test(method) && !listens) return this.link(method, args, site);
    if (/^to(?:Query|String)$/.test(method)) return this.asText();
    if (/^(?:stream|pipe|asCallback)$/.test(method)) return this.awaited(site);
    if (/^(?:toSQL|columnInfo)$/.test(method)) return site.evaluator.unknown(site.node);

    const target = method === 'clone' ? this.clone() : this;
    session.touch(target.trace, method, args, site);
    target.calls.push(site.node);
    const [change, ...rest] = args;
    if (method === 'modify' && change instanceof Unknown)
      this.escaped(change.name, { ...site, self: change });
    else if (method === 'modify') site.evaluator.call(change, [this, ...rest], site.node, this);
    else if (target === this && !listens && !BUILDER_OPTIONS.test(method))
      this.escaped(`.${method}`, site);
    return target;
  }

  private writer(trace: Trace): Knex {
    return this.session.writerOf(trace, this.site(), (knex) => {
      try {
        return replay(knex, this.chain).toSQL().sql;
      } catch {
        // It throws again when the query is sent, and is reported then.
        return '';
      }
    });
  }

  private clone(): Builder {
    const chain = new Chain([...this.chain.steps]);
    return this.session.register(
      new Builder(this.session, chain, this.session.copyOf(this.trace), this),
    );
  }

  private purpose(): StatementPurpose {
    if (this.rawText !== undefined) return 'raw SQL';
    if (this.has(/^(?:insert|update|del|delete|truncate|increment|decrement)$/)) return 'write';
    if (this.has(/^groupBy/)) return 'rows';
    if (this.has(/^count/)) return 'count';
    return this.has(/^(?:sum|avg|min|max)/) ? 'aggregate' : 'rows';
  }

  private has(method: RegExp): boolean {
    return this.chain.steps.some(({ member }) => method.test(member));
  }
}
