import { asDate } from '../../../adapter/queries/written-values';
import { hasHoles } from '../../../evaluator/values/text';
import type { Value } from '../../../evaluator/values/values';
import type { Copy, Internal } from '../library';

/*
 * Real connections and models, which outlive any one evaluation. Where the library would reach the
 * database or call the user's code, they turn to the listener of the moment.
 */

export interface Listener {
  /** The options that a scope stands for: a name, or `{ method }`. */
  scope(model: Internal, scope: unknown): unknown;
  /** A query is about to read the model's table. */
  uses?(model: Internal): void;
  /** Calls a function that start-up code gave the library. */
  callBack?(callback: Value, self: unknown, args: readonly unknown[]): unknown;
  /** A value is written for an attribute whose type could not be read. */
  guessedType?(attribute: string): void;
  /** The marker of a value that the library makes up. */
  generated?(name: string): string;
  /** Whether a date is the present moment, as the library took it. */
  isNow?(date: Date): boolean;
  /** Takes a statement, and gives its rows. */
  answer?(sql: string, bound: readonly unknown[], options: Internal): readonly object[];
}

let listener: Listener | undefined;

export function listening<Result>(next: Listener, work: () => Result): Result {
  const outer = listener;
  listener = next;
  try {
    return work();
  } finally {
    listener = outer;
  }
}

/** For work that waits. No other may start until it is done. */
export async function listeningUntil(next: Listener, work: () => Promise<unknown>): Promise<void> {
  listener = next;
  try {
    await work();
  } finally {
    listener = undefined;
  }
}

/** The real function for one of the code's. */
export function relayed(callback: Value): (...args: unknown[]) => unknown {
  return function (this: unknown, ...args) {
    return listener?.callBack?.(callback, this, args);
  };
}

/** A default that the library works out for each row. */
export function generatedDefault(name: string): () => unknown {
  return () => listener?.generated?.(name);
}

/** The types that would garble a marker, which is text. */
const NO_TEXT = /^(?:DATE|DATEONLY|HSTORE|RANGE|ARRAY)$/;

/** A Postgres instance with no driver. `options` are those that shape its SQL. */
export function realConnection(Sequelize: Internal, options: object): Internal {
  const real = new Sequelize({
    ...options,
    dialect: 'postgres',
    dialectModule: {},
    databaseVersion: '15.0.0',
    logging: false,
  });
  Object.assign(real.connectionManager, {
    getConnection: () => ({}),
    releaseConnection: () => undefined,
    _refreshDynamicOIDs: () => undefined,
  });

  // Statements in a transaction share a connection, so each is given one that knows its options.
  real.dialect.Query = class extends real.dialect.Query {
    constructor(_shared: unknown, sequelize: unknown, queryOptions: unknown) {
      const query = (sql: string, ...rest: Internal[]): void => {
        const rows = listener?.answer?.(sql, rest.length > 1 ? rest[0] : [], queryOptions) ?? [];
        rest.at(-1)(null, { rows, rowCount: 1 });
      };
      super({ query }, sequelize, queryOptions);
    }
  };

  const generator = real.dialect.queryGenerator;
  for (const method of ['escape', 'format']) {
    const write = generator[method].bind(generator);
    generator[method] = (given: unknown, field: Internal, ...rest: unknown[]): unknown => {
      if (field?.type?.options?.isGuessed && given !== null)
        listener?.guessedType?.(field.fieldName);
      const value = writable(given, field?.type);
      const type: string = hasHoles(value as Value) ? (field?.type?.key ?? '') : '';
      if (type === 'ARRAY' && method === 'escape') return write([value], field, ...rest);
      return write(value, NO_TEXT.test(type) ? undefined : field, ...rest);
    };
  }
  return real;
}

/** A value as its type can write it, with a marker for what only the run has. */
function writable(value: Internal, type: Internal): unknown {
  if (value instanceof Date && listener?.isNow?.(value)) return listener.generated?.('new Date()');
  if (value === null || typeof value !== 'object') return value;
  // The package that writes one is not loaded.
  if (type?.key === 'HSTORE' && !value.val) return listener?.generated?.('an hstore');
  const element = type?.options?.subtype ?? type?.type;
  return element?.key?.startsWith('DATE') ? withDates(value) : value;
}

/** The elements of an array of dates, or the bounds of a range of them. */
function withDates(value: Internal): unknown {
  if (Array.isArray(value)) return value.map(withDates);
  return value?.value === undefined ? asDate(value) : { ...value, value: asDate(value.value) };
}

const bases = new WeakMap<object, Internal>();

/** What the real class of a model extends. */
export function realBase(copy: Copy, kind: 'plain' | 'decorated'): Internal {
  const Base: Internal = kind === 'plain' ? copy.core.Model : copy.decorators().Model;
  if (bases.has(Base)) return bases.get(Base);

  class Relaying extends Base {
    // Keeps the library from starting a timer that looks for class fields.
    static readonly _overwrittenAttributesChecked = true;

    static get _scope(): unknown {
      return listener?.scope(this, 'defaultScope') ?? {};
    }

    /** A scoped copy has its own. The default scope is asked for each time. */
    static set _scope(value: unknown) {
      if (!Object.hasOwn(this, 'rawAttributes'))
        Object.defineProperty(this, '_scope', { value, writable: true });
    }

    static scope(...scopes: unknown[]): unknown {
      if (!scopes[0]) return super.scope();
      return super.scope(scopes.flat().map((scope) => listener?.scope(this, scope) ?? scope));
    }

    static _injectScope(options: unknown): void {
      listener?.uses?.(this);
      super._injectScope(options);
    }

    static refreshAttributes(): void {
      super.refreshAttributes();
      const sanitizers: Record<string, Internal> = this._dataTypeSanitizers;
      for (const [name, sanitize] of Object.entries(sanitizers))
        sanitizers[name] = (value: Value, options: unknown): unknown =>
          hasHoles(value) ? value : sanitize(value, options);
    }
  }
  bases.set(Base, Relaying);
  return Relaying;
}

/** An empty class with the name of one of the code's. */
export function realClass(name: string, Base: Internal): Internal {
  return Object.defineProperty(class extends Base {}, 'name', { value: name, configurable: true });
}
