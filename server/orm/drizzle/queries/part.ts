import type { ts } from 'ts-morph';
import { isCalled } from '../../../workspace/syntax';
import { toJson } from '../../../adapter/queries/statement';
import { Trace } from '../../../adapter/queries/trace';
import { ANY, type Type } from '../../../evaluator/types/type';
import { hasHoles } from '../../../evaluator/values/text';
import type { Unknown } from '../../../evaluator/values/unknown';
import {
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { SCHEMA_METHODS, SCHEMA_PROPERTIES, SQL_METHODS } from '../vocabulary';
import type { DrizzleSession } from './drizzle-session';
import { Handle } from './handle';
import { fieldAt, fieldsOf, isA, isEntity, relationNameOf } from './internals';
import { drizzleType, tableType } from './row-types';

/** Of a column's or a table's methods, only these take something that a query could show. */
const SHAPES_QUERIES = /^(?:table|view|materializedView|as|\$(?:default|onUpdate)(?:Fn)?)$/;

/** Whatever of Drizzle's is no query: a piece of SQL, a subquery, a table, a column or its builder. */
export class Part extends Handle {
  private readonly fields = new Map<string, Value>();
  private readonly isSql: boolean;

  /** A function is called by `name`, which tells what its arguments mean. */
  constructor(
    private readonly session: DrizzleSession,
    real: Internal,
    trace: Trace,
    name = 'column',
    places = session.placesOf(),
  ) {
    super(real, trace, places);
    this.isSql = isA(session.drizzle, real, 'SQL');
    if (typeof real === 'function')
      this.call = (args, site): Value => this.invoke(name, real, args, site);
    // Of all the parts, only a piece of SQL can be changed.
    if (this.isSql)
      this.escaped = (callee, { node }, cause): void => trace.noteEscape(callee, node, cause);
  }

  override member(name: string, { evaluator, node }: CallSite): Found {
    const { real, session, trace } = this;
    if (/^(?:then|catch|finally)$/.test(name)) return undefined;
    if (real === undefined)
      return { value: isCalled(node) ? new NativeFunction(() => this) : this };
    const fields = fieldsOf(session.drizzle, real);
    if (fields && Object.hasOwn(fields, name)) return { value: this.field(name, node) };
    if (fields && name.startsWith('$infer'))
      return { value: evaluator.unknown(node, this.inferred(name)) };

    const isSubquery = fields && !isA(session.drizzle, real, 'Table');
    const methods = this.isSql ? SQL_METHODS : SCHEMA_METHODS;
    if (!isSubquery && methods.test(name) && typeof real[name] === 'function') {
      const method = (...args: Internal[]): Internal => real[name](...args);
      return { value: new NativeFunction((args, site) => this.invoke(name, method, args, site)) };
    }
    // An enum has no labels where they could not be read.
    const isMissing = name === 'enumValues' && real[name]?.length === 0;
    if (!fields && !isMissing && SCHEMA_PROPERTIES.test(name))
      return { value: session.raise(real[name], trace) };
    if (this.isSql) trace.noteEscape(`.${name}`, node);
    const isWhole = fields && trace.whole().every(({ gaps }) => !gaps.length);
    if (isWhole && !/^(?:_|getSQL)$/.test(name)) return { value: undefined };
    return { value: this.unmodelled(node) };
  }

  override entries({ node }: CallSite): [string, Value][] | undefined {
    const fields = fieldsOf(this.session.drizzle, this.real);
    return fields && Object.keys(fields).map((key) => [key, this.field(key, node)]);
  }

  override asType(): Type {
    const { drizzle } = this.session;
    if (!fieldsOf(drizzle, this.real)) return drizzleType('SQLWrapper');
    const type = tableType(drizzle, this.real);
    for (const row of ['$inferSelect', '$inferInsert'])
      this.session.rowEntities.set(
        type.fields?.get(row) as Type,
        this.session.entityOfTable(this.real),
      );
    return type;
  }

  private inferred(name: string): Type {
    const type = this.asType();
    return (type.kind === 'record' && type.fields?.get(name)) || ANY;
  }

  private field(key: string, node: ts.Node): Value {
    const field = this.fields.get(key) ?? this.session.field(this.real, key, this.trace, node);
    this.fields.set(key, field);
    return field;
  }

  private unmodelled(node: ts.Node): Unknown {
    return this.session.evaluator.unknown(node, ANY, "it is one of Drizzle's internals");
  }

  private invoke(
    name: string,
    method: (...args: Internal[]) => Internal,
    args: Value[],
    site: CallSite,
  ): Value {
    const { session, isSql } = this;
    if (name === 'append') session.change(this.trace);
    // What a default or a key leaves unknown is no gap of the table's queries.
    const isAside = !isSql && method !== this.real && !SHAPES_QUERIES.test(name);
    const keepsTrace = name === 'append' || (!isSql && name.startsWith('$'));
    const trace = keepsTrace ? this.trace : new Trace();
    const made = session.makePart(name, method, forQueries(session, name, args), site, trace);
    if (isAside && !session.application) this.trace.include(trace);
    if (made === this.real) return this;
    if (made === undefined && !trace.error) return undefined;

    const own = isAside ? new Trace() : trace;
    own.include(this.trace);
    own.error = trace.error;
    return resultOf(session, name, made, own, method === this.real ? site : this.places);
  }
}

/** The value of a call that makes a part. */
export function resultOf(
  session: DrizzleSession,
  name: string,
  made: Internal,
  trace: Trace,
  from: CallSite | readonly ts.Node[],
): Value {
  const places = 'evaluator' in from ? session.placesOf(from.node) : from;
  const isNew = !name.startsWith('alias') && relationNameOf(session.drizzle, made) !== undefined;
  if (isNew) {
    passUnknownsThrough(fieldsOf(session.drizzle, made) ?? {});
    session.columnPlaces.set(made, session.lastPlaces);
    session.lastPlaces = new Map();
  }
  const isPart =
    trace.error ?? (typeof made === 'function' || (made && isEntity(session.drizzle, made)));
  const called = name === 'pgTableCreator' ? 'table' : undefined;
  return isPart ? new Part(session, made, trace, called, [...places]) : session.raise(made, trace);
}

/** A table's indexes and keys shape no query, so only the reader of the schema evaluates them. */
export function forQueries(session: DrizzleSession, name: string, args: Value[]): Value[] {
  return session.application && /^(?:pgT|t)able$/.test(name) ? args.slice(0, 2) : args;
}

/** A column would choke on the marker of an unknown date or list. A custom type gets the unknown itself. */
function passUnknownsThrough(columns: Record<string, Internal>): void {
  for (const key of Object.keys(columns)) {
    const column = fieldAt(columns, key);
    if (!column?.mapToDriverValue || column.dataType === 'custom') continue;
    const encode = column.mapToDriverValue.bind(column);
    column.mapToDriverValue = (value: unknown): unknown =>
      value === undefined || hasHoles(JSON.stringify(toJson(value))) ? value : encode(value);
  }
}
