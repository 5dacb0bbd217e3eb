import { ts } from 'ts-morph';
import { Procedure, Validator, zodExport } from '../../../adapter/presets/zod';
import { Trace } from '../../../adapter/queries/trace';
import { isInstanceOf } from '../../../evaluator/syntax/comparisons';
import { alternativesOf, type PackageType } from '../../../evaluator/types/type';
import { embody, Injection } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  NativeFunction,
  ObjectValue,
  own,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { isAccess, nameOf } from '../../../workspace/syntax';
import { otherDialectOf } from '../dialects';
import { DRIZZLE, type Internal } from '../library';
import {
  FINDS,
  FUNCTIONS,
  LINKS,
  SCHEMA_FUNCTIONS,
  SET_OPERATORS,
  SQL_FUNCTIONS,
  STARTERS,
} from '../vocabulary';
import { Database, optionsOf } from './database';
import { DrizzleSession } from './drizzle-session';
import { Handle } from './handle';
import { forQueries, Part, resultOf } from './part';
import { Query } from './query';
import { validatorExport } from './validators';

const DATABASE_TYPE = /Database$|Transaction$/;
const DATABASE_NAME = /(?:^|\.)[#_]?(?:db|database|drizzle|tx|trx|\w+(?:Db|DB))$/;
/** Those whose first argument is a name, and no column's. */
const NAMED = /^(?:pg[A-Z]\w+|relations|customType|index|uniqueIndex|unique|\w+Key|check)$/;

/** Lets the user's code run against the real Drizzle. */
export class DrizzleHost extends DrizzleSession {
  override packageExport(packageName: string, name: string, site: CallSite): Found {
    const dialect = otherDialectOf(packageName);
    if (dialect && name === 'drizzle')
      return {
        value: new NativeFunction(() => new Database(this, { kind: 'other-dialect', dialect })),
      };
    if (packageName.includes('drizzle') && /^InjectDrizzle\w*$/.test(name))
      return { value: new NativeFunction(() => new Injection(this.standInFor(undefined))) };
    const value = packageName === DRIZZLE ? this.exportNamed(name) : undefined;
    if (value) return { value };
    return (
      zodExport(packageName, name) ??
      validatorExport(packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  embody({ package: from, name }: PackageType, _site: CallSite, unknown: Unknown): Value {
    if (!DATABASE_TYPE.test(name)) return undefined;
    const dialect = otherDialectOf(from);
    if (dialect) return new Database(this, { kind: 'other-dialect', dialect });
    return from === DRIZZLE ? this.standInFor(unknown, name.endsWith('Transaction')) : undefined;
  }

  originMatters({ package: from, name }: PackageType): 'anywhere' | undefined {
    const differ = (this.application?.casings.length ?? 0) > 1;
    return differ && from === DRIZZLE && DATABASE_TYPE.test(name) ? 'anywhere' : undefined;
  }

  /** A database's type is mostly inferred, so it is known by what is asked of it. */
  onMember(receiver: Value, name: string, site: CallSite): void {
    if (!(receiver instanceof Unknown) || !this.isAskedOfDatabase(receiver, name, site.node))
      return;
    const isOpaque = alternativesOf(receiver.type).every(({ kind }) => kind !== 'object');
    if (isOpaque && embody(receiver, site, name) === undefined)
      receiver.embodiment = { value: this.standInFor(receiver) };
  }

  callUnknown(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    const [first] = args;
    if (method === 'input' && first instanceof Validator)
      return { value: new Procedure(first.type) };
    if (first instanceof Part && /^(?:insert|update|delete|\$count|execute|with)$/.test(method)) {
      const start = this.standInFor(receiver).member(method, site)?.value;
      return { value: site.evaluator.call(start, args, site.node) };
    }
    // A builder that is a parameter is known only to the callers.
    if (LINKS.test(method) || FINDS.test(method) || STARTERS.test(method))
      this.untyped.add(site.node);
    return undefined;
  }

  callUnknownFunction(_callee: Unknown, args: Value[], { node }: CallSite): Found {
    const holdsHandle = (value: Value): boolean =>
      value instanceof Handle || (Array.isArray(value) && value.some(holdsHandle));
    if (args.some(holdsHandle)) this.fedCalls.add(node);
    return undefined;
  }

  entityOfValue(value: Value): string | undefined {
    if (value instanceof Handle) return this.entityOfTable(value.real);
    if (value instanceof ObjectValue) return this.rowEntities.get(value);
    const [type] = value instanceof Unknown ? alternativesOf(value.type) : [];
    return type && this.rowEntities.get(type);
  }

  protected wrap(real: Internal, trace: Trace, name: string | undefined): Value {
    const { orm, core } = this.drizzle;
    if (orm.is(real, core.QueryBuilder))
      return new Query(this, real, trace, { dialect: undefined, method: 'select', calls: [] });
    // The helpers that a callback is given are the library's exports, or a relation's `one` and `many`.
    const isExport = typeof real === 'function' && name && real === this.realExport(name);
    return isExport ? this.exportNamed(name) : new Part(this, real, trace, name);
  }

  private standInFor(unknown: Unknown | undefined, isTransaction = false): Database {
    return new Database(this, { kind: 'unseen', unknown }, isTransaction);
  }

  private realExport(name: string): Internal {
    const { orm, core } = this.drizzle;
    return own(orm, name) ?? own(core, name);
  }

  private exportNamed(name: string): Value {
    const real = this.realExport(name);
    if (name === 'drizzle')
      return new NativeFunction((args, site) => new Database(this, optionsOf(args, site)));
    if (name === 'withReplicas') return new NativeFunction(([primary]) => primary);
    // Policies are no part of the schema as it is shown.
    if (/^(?:pg|crud)Policy$/.test(name)) return new NativeFunction(() => new ObjectValue());
    if (name === 'is')
      return new NativeFunction(([value, klass], { evaluator, node }) =>
        isInstanceOf(evaluator, value, klass, node),
      );
    if (typeof real !== 'function') return undefined;
    if (/^[A-Z]/.test(name)) return new LibraryClass(this, real);
    if (SET_OPERATORS.test(name))
      return new NativeFunction(([first, ...rest], site) =>
        first instanceof Query
          ? first.link(name, rest, site, (others) => real(first.real, ...others))
          : site.evaluator.call(site.evaluator.unknown(site.node), [first, ...rest], site.node),
      );
    if (name !== 'sql')
      return FUNCTIONS.test(name) || SCHEMA_FUNCTIONS.test(name)
        ? this.partFunction(name, real)
        : undefined;
    const members = Object.keys(real).filter((key) => SQL_FUNCTIONS.test(key));
    return new NativeFunction(
      this.partFunction(name, real).call,
      Object.fromEntries(members.map((key) => [key, this.partFunction(key, real[key])])),
    );
  }

  private partFunction(name: string, real: (...args: Internal[]) => Internal): NativeFunction {
    const signature = SCHEMA_FUNCTIONS.test(name) && !NAMED.test(name) ? 'column' : name;
    return new NativeFunction((args, site) => {
      const trace = new Trace();
      const made = this.makePart(signature, real, forQueries(this, name, args), site, trace);
      return resultOf(this, name, made, trace, site);
    });
  }

  private isAskedOfDatabase({ name }: Unknown, member: string, node: ts.Node): boolean {
    if (member === 'transaction') return DATABASE_NAME.test(name);
    if (member === 'query') {
      const method = isAccess(node.parent) && isAccess(node.parent.parent) && node.parent.parent;
      return method !== false && FINDS.test(nameOf(method) ?? '');
    }
    if (!/^(?:select|selectDistinct|selectDistinctOn|\$with)$/.test(member)) return false;
    // Other libraries have a `select().from()` too, and give it the names of tables and columns.
    const call = ts.isCallExpression(node.parent) ? node.parent : undefined;
    const next = call && isAccess(call.parent) ? call.parent : undefined;
    const from = next && nameOf(next) === 'from' && ts.isCallExpression(next.parent) && next.parent;
    const args = [...(call?.arguments ?? []), ...(from ? from.arguments : [])];
    return member === '$with' || (Boolean(from) && !args.some(ts.isStringLiteralLike));
  }
}

/** One of the library's classes. Only a `QueryBuilder` is made by hand. */
class LibraryClass extends Foreign {
  constructor(
    private readonly session: DrizzleSession,
    private readonly real: Internal,
  ) {
    super();
    if (real === session.drizzle.core.QueryBuilder)
      this.construct = (args, site): Value => {
        const trace = new Trace();
        const make = (options: Internal): Internal => new real(options);
        return session.raise(session.makePart('new', make, args, site, trace), trace);
      };
  }

  override hasInstance(value: Value): boolean {
    const { orm, core } = this.session.drizzle;
    if (value instanceof Database)
      return (
        this.real === core.PgDatabase || (value.isTransaction && this.real === core.PgTransaction)
      );
    return value instanceof Handle && orm.is(value.real, this.real);
  }
}
