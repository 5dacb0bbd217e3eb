import { isEqual } from 'es-toolkit';
import type { ts } from 'ts-morph';
import { zodType } from '../../../adapter/presets/zod';
import { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import { Trace } from '../../../adapter/queries/trace';
import { callSynchronously } from '../../../evaluator/effects/interruptions';
import type { Type } from '../../../evaluator/types/type';
import { hasHoles, HOLE } from '../../../evaluator/values/text';
import type { Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Getter,
  isPrimitive,
  ObjectValue,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import type { Drizzle, Internal } from '../library';
import type { ApplicationFacts, DrizzleContext } from '../project';
import { Arguments, type Role } from './arguments';
import { Handle } from './handle';
import { fieldAt, fieldsOf, idOf, isEntity } from './internals';
import { inferredType } from './row-types';

/**
 * One evaluation against Drizzle. Each call is made on the real library at once, and the library's
 * callbacks lead back into the evaluator, so both happen when they would at run time.
 */
export abstract class DrizzleSession extends Session {
  readonly drizzle: Drizzle;
  readonly application: ApplicationFacts | undefined;
  readonly fedCalls = new Set<ts.Node>();
  /** The entity of each type that stands for a table's row, and of each set of a table's columns. */
  readonly rowEntities = new WeakMap<Type | ObjectValue, string | undefined>();
  /** For each real table, the calls that made each of its columns. */
  readonly columnPlaces = new WeakMap<object, ReadonlyMap<string, readonly ts.Node[]>>();
  /** The same for the table that is being made. */
  lastPlaces: ReadonlyMap<string, readonly ts.Node[]> = new Map();
  /** The call that the library is working on. What its callbacks leave unknown is a gap of that. */
  private current: Lowering | undefined;

  constructor({ workspace, env, drizzle, application }: DrizzleContext, options: SessionOptions) {
    super(workspace, env, options, (type) => inferredType(type) ?? zodType(type));
    this.drizzle = drizzle;
    this.application = application;
  }

  /** The evaluator's value for one of the library's objects or functions. */
  protected abstract wrap(real: Internal, trace: Trace, name: string | undefined): Value;

  /** Works with the real library. What that throws is noted on the trace, and gives `undefined`. */
  within<Result>(lowering: Lowering, work: () => Result): Result | undefined {
    const outer = this.current;
    this.current = lowering;
    try {
      return work();
    } catch (error) {
      // A part that is missing makes the library throw again, and the first fault says more.
      lowering.trace.error ??= lowering.trace.whole().find((part) => part.error)?.error;
      lowering.trace.noteThrown(error, lowering.node);
      return undefined;
    } finally {
      this.current = outer;
    }
  }

  /** Calls a function that makes a part of a query or of the schema. It is no query of its own. */
  makePart(
    name: string,
    make: (...args: Internal[]) => Internal,
    args: readonly Value[],
    { node }: CallSite,
    trace = new Trace(),
  ): Internal {
    this.evaluator.effects++;
    if (!trace.parts.size) this.evaluator.changes.doubt?.own.add(trace);
    const lowering = new Lowering(this, trace, node);
    return this.within(lowering, () => make(...new Arguments(this, lowering).lower(name, args)));
  }

  /** The evaluator's value for anything that the library gives. `name` is that of a function. */
  raise(real: Internal, trace: Trace, name?: string): Value {
    if (typeof real === 'string') return this.unknownMarkedBy(real) ?? real;
    if (isPrimitive(real) || real instanceof Date) return real;
    if (Array.isArray(real)) return real.map((item) => this.raise(item, trace));
    if (typeof real === 'function' || isEntity(this.drizzle, real))
      return this.wrap(real, trace, name);
    // Reading a subquery's field may throw, so only those are read that the code asks for.
    const keys = Object.keys(real);
    const object = ObjectValue.of(
      keys.map((key) => [key, new Getter(() => this.field(real, key, trace))]),
    );
    const { table } = fieldAt(real, keys[0] ?? '') ?? {};
    const columns = Object.keys(fieldsOf(this.drizzle, table) ?? {});
    if (isEqual(keys, columns)) this.rowEntities.set(object, this.entityOfTable(table));
    return object;
  }

  /** A field of a table, a subquery or a selection. */
  field(holder: Internal, key: string, trace: Trace, node = this.current?.node): Value {
    try {
      return this.raise(holder[key], trace, key);
    } catch (error) {
      const failed = new Trace();
      failed.noteThrown(error, node ?? (this.evaluator.route.goals[0] as ts.Node));
      return this.wrap(undefined, failed, undefined);
    }
  }

  callback(callee: Value, role: Role): (...args: Internal[]) => Internal {
    return (...given) => {
      const { evaluator } = this;
      const lowering = this.current as Lowering;
      const { node } = lowering;
      const { decisions } = evaluator.assumptions;
      const decided = decisions.length;
      const args = given.map((argument) => this.raise(argument, new Trace()));
      const result = callSynchronously({ evaluator, node }, callee, () =>
        evaluator.call(callee, args, node),
      );
      // How a default or a custom type arrives at a plain value does not shape the SQL.
      if (role === 'value' && !(result instanceof Handle) && !mayGiveSql(callee))
        decisions.length = Math.min(decisions.length, decided);
      return new Arguments(this, lowering).as(role, result);
    };
  }

  entityOfTable(real: Internal): string | undefined {
    return this.application?.entityOf(idOf(this.drizzle, real) ?? '');
  }

  /** The calls that lead to a node, and then the node. */
  placesOf(node = this.current?.node): ts.Node[] {
    return [...this.evaluator.frames.map(({ site }) => site), ...(node ? [node] : [])];
  }

  private unknownMarkedBy(text: string): Unknown | undefined {
    const isWhole = hasHoles(text) && text.replace(HOLE, '.') === '.';
    return isWhole ? this.evaluator.holes.in(text)[0]?.unknown : undefined;
  }
}

function mayGiveSql(callee: Value): boolean {
  return callee instanceof Closure && /\bsql\b/.test(callee.node.getText());
}
