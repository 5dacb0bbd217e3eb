import { Trace } from '../../../adapter/queries/trace';
import { problemAt } from '../../../adapter/source-places';
import { awaited } from '../../../evaluator/syntax/expressions';
import type { Type } from '../../../evaluator/types/type';
import { itemsOf } from '../../../evaluator/values/lists';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  isPrimitive,
  Namespace,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { notSupported } from '../dialects';
import { createDatabase } from '../library';
import { valueAt } from '../project';
import { FINDS, STARTERS } from '../vocabulary';
import type { DrizzleSession } from './drizzle-session';
import { Handle } from './handle';
import { isA } from './internals';
import { Query } from './query';
import { RelationalOptions } from './relational';
import { drizzleType } from './row-types';

/** What is known of the options that a database was made with. */
export type DatabaseOptions =
  | { readonly kind: 'seen'; readonly casing: string | undefined; readonly schema: Value }
  /** It stands in for an unknown, and is taken to be like the application's others. */
  | { readonly kind: 'unseen'; readonly unknown?: Unknown; readonly schema?: Value }
  | { readonly kind: 'other-dialect'; readonly dialect: string };

/** What `drizzle()` gives, or a transaction of that. */
export class Database extends Foreign {
  constructor(
    private readonly session: DrizzleSession,
    readonly options: DatabaseOptions,
    readonly isTransaction = false,
  ) {
    super();
  }

  override member(name: string, { evaluator, node }: CallSite): Found {
    if (name === 'query') return { value: new Namespace((key, site) => this.finder(key, site)) };
    if (name === '$primary') return { value: this };
    if (name === '_') return { value: evaluator.unknown(node) };
    const method = this.method(name);
    return method && { value: new NativeFunction(method) };
  }

  override asType(): Type {
    return drizzleType('PgDatabase');
  }

  private method(name: string): NativeFunction['call'] | undefined {
    if (STARTERS.test(name))
      return (args, site) => this.refusal(site) ?? this.start(name, args, site);
    if (name === 'transaction')
      return ([work], { evaluator, node }) => {
        const transaction = new Database(this.session, this.options, true);
        return awaited(evaluator, evaluator.call(work, [transaction], node), node);
      };
    if (name === 'batch')
      return ([queries], { evaluator, node }) =>
        itemsOf(evaluator, queries, node).map((query) => awaited(evaluator, query, node));
    return undefined;
  }

  private start(method: string, args: Value[], site: CallSite): Value {
    const trace = new Trace();
    const real = createDatabase(this.session.drizzle, { casing: this.casing(trace, site) });
    const outline = { dialect: real.dialect, method, calls: [] };
    return new Query(this.session, real, trace, outline).link(method, args, site);
  }

  /** `db.query.users` */
  private finder(key: string, { evaluator, node }: CallSite): Found {
    const { options, session } = this;
    const schema = options.kind === 'other-dialect' ? undefined : options.schema;
    const find = (method: string, [given]: Value[], site: CallSite): Value => {
      const listed = isPrimitive(schema) ? undefined : evaluator.member(schema, key, node);
      const origin = session.application?.tableByKey(key);
      const table = listed instanceof Handle || !origin ? listed : valueAt(evaluator, origin);
      if (
        table instanceof Handle &&
        (table.trace.error || isA(session.drizzle, table.real, 'Table'))
      )
        return this.find({ method, key, table, schema }, given, site);
      const message = `No table is known to be in \`db.query\` as "${key}".`;
      session.blocked.set(site.node, problemAt(site.node, message));
      return evaluator.unknown(site.node);
    };
    const member = (method: string): Found =>
      FINDS.test(method)
        ? {
            value: new NativeFunction(
              (args, site) => this.refusal(site) ?? find(method, args, site),
            ),
          }
        : undefined;
    return { value: new Namespace(member) };
  }

  private find(
    { method, key, table, schema }: { method: string; key: string; table: Handle; schema: Value },
    given: Value,
    site: CallSite,
  ): Query {
    const { session } = this;
    const trace = new Trace();
    const lowering = session.touch(trace, method, [given], site);
    trace.include(table.trace);
    const casing = this.casing(trace, site);
    const made = session.within(lowering, () => {
      const relational = new RelationalOptions(session, lowering, schema);
      const { options, row } = relational.lower(table.real, given, key);
      const { query } = createDatabase(session.drizzle, { casing, schema: relational.schema });
      return { real: query[key][method](options), row };
    });
    const { dialect } = createDatabase(session.drizzle, { casing });
    const outline = { dialect, method, calls: [site.node], table: table.real, row: made?.row };
    return new Query(session, made?.real, trace, outline);
  }

  private casing(trace: Trace, { node }: CallSite): string | undefined {
    const { options } = this;
    trace.connection = this;
    if (options.kind === 'seen') return options.casing;
    const [first, ...others] = this.session.application?.casings ?? [];
    if (others.length && options.kind === 'unseen') {
      const message =
        "The project's databases differ in their `casing`, and nothing tells which one this is. The namingStrategy setting overrides it.";
      trace.gaps.push({ node, message, unknown: options.unknown });
    }
    return first;
  }

  private refusal({ evaluator, node }: CallSite): Value {
    const { options, session } = this;
    const assumed = options.kind === 'unseen' ? session.application?.otherDialect : undefined;
    const dialect = options.kind === 'other-dialect' ? options.dialect : assumed;
    if (!dialect) return undefined;
    session.blocked.set(node, problemAt(node, notSupported(dialect)));
    return evaluator.unknown(node);
  }
}

/** Reads `drizzle(client, options)` and `drizzle(options)`. */
export function optionsOf(args: readonly Value[], { evaluator, node }: CallSite): DatabaseOptions {
  const given = args[1] ?? (args[0] instanceof ObjectValue ? args[0] : undefined);
  if (given === undefined) return { kind: 'seen', casing: undefined, schema: undefined };
  const [casing, schema] = ['casing', 'schema'].map((name) => evaluator.member(given, name, node));
  return casing === undefined || typeof casing === 'string'
    ? { kind: 'seen', casing, schema }
    : { kind: 'unseen', schema };
}
