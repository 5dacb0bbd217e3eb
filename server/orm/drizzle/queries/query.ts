import type { ts } from 'ts-morph';
import { siteAmong } from '../../../adapter/queries/goals';
import { Lowering } from '../../../adapter/queries/lowering';
import { parameterOf, statementOf } from '../../../adapter/queries/statement';
import { Trace, type Sendable, type Shape } from '../../../adapter/queries/trace';
import type { Iteration } from '../../../evaluator/evaluator';
import { ANY, NUMBER, withOptional, type Type } from '../../../evaluator/types/type';
import { inIteration } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Parameter, Statement, StatementPurpose } from '../../../model/query';
import { contains, isCalled } from '../../../workspace/syntax';
import { asOlderWrites, type Internal } from '../library';
import { DRIZZLE_VOCABULARY, LINKS, SQL_METHODS, STARTERS } from '../vocabulary';
import { Arguments } from './arguments';
import type { DrizzleSession } from './drizzle-session';
import { Handle } from './handle';
import { fieldsOf, idOf } from './internals';
import { resultOf } from './part';
import { drizzleType, selectedType } from './row-types';

/** What is known of a query besides its real builder. */
export interface Outline {
  /** Writes its SQL. Missing for a builder that has no database, and is only ever a subquery. */
  readonly dialect: Internal;
  /** The method that says what kind of query it is. */
  readonly method: string;
  /** The calls that were made on it, in order. */
  readonly calls: ts.Node[];
  /** What it reads from or writes to. */
  readonly table?: Internal;
  /** The type of a row, where the builder does not tell. */
  readonly row?: Type;
}

/** A query at any stage: what a database's method gives, and all that is chained on that. */
export class Query extends Handle {
  /** The loop that it was made in. `Promise.all(rows.map(…))` runs it only after that. */
  private readonly madeIn: Iteration | undefined;

  constructor(
    private readonly session: DrizzleSession,
    real: Internal,
    trace: Trace,
    private readonly outline: Outline,
  ) {
    super(real, trace, outline.calls);
    this.madeIn = session.evaluator.iterations.at(-1);
    if (this.isRunnable) session.builders.set(trace, () => this.sendable());
  }

  private get isRunnable(): boolean {
    const { dialect, calls } = this.outline;
    const hasSql = this.real === undefined || typeof this.real.getSQL === 'function';
    return dialect !== undefined && calls.length > 0 && hasSql;
  }

  override member(name: string, { node }: CallSite): Found {
    if (/^(?:then|catch|finally)$/.test(name)) return undefined;
    if (!isCalled(node) && typeof this.real?.[name] !== 'function') {
      // Its internals are not handed out, and what is done to them would go unseen.
      if (this.real?.[name] !== undefined) this.trace.noteEscape(`.${name}`, node);
      return undefined;
    }
    return { value: new NativeFunction((args, site) => this.invoke(name, args, site)) };
  }

  override awaited(site: CallSite): Value {
    return this.isRunnable && this.real?.isPrepared !== true ? this.run(site, this.site()) : this;
  }

  override escaped(callee: string, { node, self }: CallSite, cause?: Unknown): void {
    this.trace.noteEscape(callee, node, self instanceof Unknown ? self : cause);
  }

  override asType(): Type {
    return drizzleType('PgSelect');
  }

  /** Makes a call on the real builder. The caller answers for `method` being on an allow-list. */
  link(
    method: string,
    args: readonly Value[],
    site: CallSite,
    call = (lowered: Internal[]): Internal => this.real[method](...lowered),
  ): Query {
    const { session, outline } = this;
    // A builder with no SQL yet stays as it is, and gives a new one.
    const isChanged = method !== 'prepare' && (!this.real || 'getSQL' in this.real);
    const trace = isChanged ? this.trace : session.copyOf(this.trace);
    const lowering = session.touch(trace, method, args, site);
    if (isChanged) session.change(trace);
    const columns = fieldsOf(session.drizzle, outline.table);
    const lowered = session.within(lowering, () =>
      new Arguments(session, lowering, columns).lower(method, args),
    );
    const real = this.real && lowered && session.within(lowering, () => call(lowered));
    if (isChanged) {
      outline.calls.push(site.node);
      return this;
    }
    const isFirst = !outline.table && /^(?:from|insert|update|delete|\$count)$/.test(method);
    return new Query(session, real, trace, {
      ...outline,
      method: STARTERS.test(method) && outline.method !== 'insert' ? method : outline.method,
      calls: [...outline.calls, site.node],
      table: isFirst ? lowered?.[0] : outline.table,
    });
  }

  private invoke(method: string, args: Value[], site: CallSite): Value {
    const { real } = this;
    if (method === 'execute' && this.isRunnable) return this.execute(site);
    if (method === 'toSQL') return site.evaluator.unknown(site.node);
    if (method === 'prepare') return this.link(method, [], site, () => this.prepared(site.node));
    const exists = real === undefined || typeof real[method] === 'function';
    if (exists && (LINKS.test(method) || STARTERS.test(method)))
      return this.link(method, args, site);
    if (exists && (SQL_METHODS.test(method) || method === 'getSelectedFields'))
      return this.embedded(method, args, site);
    this.escaped(`.${method}`, site);
    return this;
  }

  /** A subquery, a CTE or a piece of SQL that is made of it. */
  private embedded(method: string, args: Value[], site: CallSite): Value {
    const { session, real } = this;
    const trace = new Trace();
    trace.include(this.trace);
    const make = (...lowered: Internal[]): Internal => real?.[method](...lowered);
    const made = session.makePart(method, make, args, site, trace);
    trace.error ??= this.trace.error;
    return made === real && real ? this : resultOf(session, method, made, trace, site);
  }

  /** A prepared statement keeps the SQL that the builder had then. */
  private prepared(node: ts.Node): Internal {
    const sql = this.session.within(new Lowering(this.session, this.trace, node), () =>
      this.real.getSQL(),
    );
    return sql && { getSQL: () => sql, config: this.real.config, isPrepared: true };
  }

  private execute(site: CallSite): Value {
    const { calls } = this.outline;
    const isChained = calls.some((call) => contains(site.node, call));
    const query = this.copy(isChained ? [...calls, site.node] : calls);
    this.session.touch(query.trace, 'execute', [], site);
    return query.run(site, isChained || !this.real?.isPrepared ? query.site() : site.node);
  }

  private copy(calls: ts.Node[]): Query {
    const { session, real, trace, outline } = this;
    return new Query(session, real, session.copyOf(trace), { ...outline, calls });
  }

  private site(): ts.Node {
    return siteAmong(this.outline.calls, DRIZZLE_VOCABULARY, this.session.evaluator.route);
  }

  private run(site: CallSite, node: ts.Node): Value {
    const { session } = this;
    const { method, table } = this.outline;
    const entity = session.entityOfTable(table);
    const sendable = { ...this.sendable(), node };
    const type = this.resultType(entity);
    const send = (): Value =>
      session.execute(sendable, method, { entity, type }, { ...site, node });
    const { madeIn } = this;
    const result =
      madeIn && !site.evaluator.iterations.includes(madeIn)
        ? inIteration(site.evaluator, madeIn, send)
        : send();
    // A builder that was kept may run again, and what replaces its clauses then is meant to.
    this.trace.calls = this.trace.calls.filter((call) => call.method !== 'where');
    if (!contains(site.node, node)) site.evaluator.route.isFinished = false;
    return result;
  }

  /** The query as it is now, whatever is added to it later. */
  private sendable(): Sendable {
    const { session, real } = this;
    const { dialect, method, table } = this.outline;
    const { evaluator, drizzle, application } = session;
    const trace = this.trace.copy();
    const node = this.site();
    if (drizzle.doubt) trace.gaps.push({ node, message: drizzle.doubt });
    if (drizzle.note) trace.notes.push(drizzle.note);
    if (application?.isElsewhere(idOf(drizzle, table) ?? '')) {
      const message = "This table is another application's.";
      trace.gaps.push({ node, message, mayBeElsewhere: true });
    }
    const lowering = new Lowering(session, trace, node);
    const write = (): Internal =>
      real && dialect.sqlToQuery(method === '$count' ? real.sql : real.getSQL());
    const written = evaluator.attempt(node, () => session.within(lowering, write));
    if (written instanceof Unknown) lowering.gap(written, 'The query');
    const statements =
      written && !(written instanceof Unknown) ? [this.statement(written, lowering)] : [];
    return { trace, node, send: () => Promise.resolve({ statements }), shape: () => this.shape() };
  }

  /** Rules ask only for the table that it starts from. */
  private shape(): Shape {
    const entity = this.session.entityOfTable(this.outline.table);
    const aliases = entity ? [{ name: entity, entity, selected: true }] : [];
    return { aliases, otherAliases: [], boundParameters: [], restricted: true };
  }

  private statement({ sql, params }: Internal, { trace, node }: Lowering): Statement {
    const { drizzle, evaluator } = this.session;
    const parameters = params.map((value: Internal) => this.parameter(value));
    const older = drizzle.standsInForOlder ? asOlderWrites(sql) : { sql, doubt: undefined };
    if (older.doubt) trace.gaps.push({ node, message: older.doubt });
    return statementOf(evaluator.holes, older.sql, parameters, this.purpose(sql));
  }

  private parameter(bound: Internal): Parameter {
    const { orm } = this.session.drizzle;
    const value = orm.is(bound, orm.Param) ? bound.value : bound;
    return orm.is(value, orm.Placeholder)
      ? { kind: 'unknown', name: value.name, type: 'unknown' }
      : parameterOf(this.session.evaluator.holes, value);
  }

  private purpose(sql: string): StatementPurpose {
    const { method } = this.outline;
    if (method === 'execute') return 'raw SQL';
    if (/^(?:insert|update|delete|refresh)/.test(method)) return 'write';
    if (/ group by /.test(sql)) return 'rows';
    if (/^select count\([^()]*\)(?: as \S+)? from /.test(sql)) return 'count';
    return /^select (?:count|sum|avg|min|max)\(/.test(sql) ? 'aggregate' : 'rows';
  }

  private resultType(entity: string | undefined): Type {
    const { drizzle, rowEntities } = this.session;
    const { method, row: given } = this.outline;
    if (method === '$count') return NUMBER;
    const { fields, returningFields = fields, joins } = this.real?.config ?? {};
    const row = given ?? (returningFields && selectedType(drizzle, returningFields));
    if (!row) return ANY;
    if (!joins?.length && !this.real.isPartialSelect) rowEntities.set(row, entity);
    return method === 'findFirst' ? withOptional(row, true) : { kind: 'list', of: row };
  }
}
