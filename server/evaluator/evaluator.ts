import { ts } from 'ts-morph';
import type { Choices } from '../model/query';
import type { Names } from '../workspace/names';
import { excerpt } from '../workspace/syntax';
import { Budget, LIMITS, OutOfBudget } from './budget';
import { Changes } from './effects/changes';
import type { Catcher, Unawaited } from './effects/interruptions';
import { Assumptions } from './routing/assumptions';
import { Route } from './routing/route';
import { callValue } from './syntax/calls';
import { evaluateExpression } from './syntax/expressions';
import { scopeAround } from './syntax/modules';
import { given, type PackageType, type Type, type WrittenType } from './types/type';
import { getMember } from './values/members';
import type { Wiring } from './values/embodiment';
import type { Scope } from './values/scope';
import { Holes } from './values/text';
import { Unknown, type Test } from './values/unknown';
import type { CallSite, ClassValue, Found, FunctionNode, Instance, Value } from './values/values';

/** What a library adapter tells the evaluator. This is all that the evaluator knows of any ORM. */
export interface Host {
  /** What `process.env` holds. Other variables are unknown. */
  readonly env: Readonly<Record<string, string>>;
  /** Whether it wants to see what is done for each row of a result, which takes following more calls. */
  readonly watchesLoops?: boolean;
  readonly wiring?: Wiring;
  /** Whether lists and objects become uncertain in code that is not followed. Builders always do. */
  readonly doubtsData?: boolean;
  /** What is wanted of the calls beside the route: the `rows` that they load, or `all` that they do. */
  readonly follows?: 'rows' | 'all';
  /** Makes each call that is not on the way to a goal, for a host to which any call may matter. */
  followCall?(callee: FunctionNode, run: () => Value, site: CallSite): Value;
  packageExport(packageName: string, name: string, site: CallSite): Found;
  /** Sees through a package's type, such as `Relation<T>`. */
  packageType?(type: PackageType, site: CallSite): Type | undefined;
  /** A real object for an unknown of a package's type, such as `Repository<User>`. */
  embody?(type: PackageType, site: CallSite, unknown: Unknown): Value | undefined;
  /** The result of a method that only the library would have, on a receiver of no known type. */
  callUnknown?(receiver: Unknown, method: string, args: Value[], site: CallSite): Found;
  /** The result of calling an unknown that is one of the library's objects, as in `db('users')`. */
  callUnknownFunction?(callee: Unknown, args: Value[], site: CallSite): Found;
  /** A member is about to be read. */
  onMember?(receiver: Unknown | Instance, name: string, site: CallSite): void;
  /** A member has been assigned. */
  onAssign?(receiver: Value, name: string, value: Value, site: CallSite): void;
  /** A default for a condition, where the host knows better than the general rules. */
  guess?(test: Test): boolean | undefined;
}

export interface EvaluatorOptions {
  readonly names: Names;
  readonly host: Host;
  readonly choices?: Choices;
  readonly goals?: readonly ts.Node[];
}

export interface Frame {
  readonly callee: FunctionNode;
  readonly site: ts.Node;
  /** What a generator yielded first. */
  yielded?: Value;
}

/** One pass of a loop, or of a `map`, over a list that is not known. */
export interface Iteration {
  readonly element: Value;
  readonly body: ts.Node;
}

/**
 * A partial evaluator for TypeScript. It reads syntax and runs none of it. An instance answers one
 * question and is then dropped, so nothing that one evaluation changes can leak into the next.
 */
export class Evaluator {
  readonly names: Names;
  readonly host: Host;
  readonly route: Route;
  readonly assumptions: Assumptions;
  readonly budget = new Budget();
  readonly holes = new Holes();
  readonly frames: Frame[] = [];
  readonly iterations: Iteration[] = [];
  readonly scopes = new Map<ts.Node, Scope>();
  readonly classes = new Map<ts.Node, ClassValue>();
  readonly openTypes: ts.Node[] = [];
  /** Counts assignments and library calls, to tell a branch that matters from one that only logs. */
  effects = 0;
  readonly changes = new Changes();
  readonly catchers: Catcher[] = [];
  unawaited: Unawaited | undefined;
  /** Where each call was last made, which tells what its names meant. */
  readonly scopeOfCall = new Map<ts.Node, Scope>();
  private lastScope: Scope | undefined;
  private nesting = 0;

  constructor({ names, host, choices = {}, goals }: EvaluatorOptions) {
    this.names = names;
    this.host = host;
    this.route = new Route(goals);
    this.assumptions = new Assumptions(
      choices,
      (test) => host.guess?.(test),
      () => ({ path: this.frames.map(({ site }) => site), scope: this.lastScope }),
    );
  }

  evaluate(node: ts.Expression, scope: Scope): Value {
    this.budget.spend();
    if (this.nesting > LIMITS.nesting) throw new OutOfBudget('it is nested too deeply to evaluate');
    this.nesting++;
    try {
      const value = this.assumptions.settle(evaluateExpression(this, node, scope));
      this.route.evaluated(node, value);
      // A type is resolved whenever it is first asked for, which may be within a decision.
      if (!this.openTypes.length) this.lastScope = scope;
      return value;
    } finally {
      this.nesting--;
    }
  }

  /** Evaluates a node where it stands, without running the function around it. */
  evaluateDetached(node: ts.Expression | ts.EntityName): Value {
    if (ts.isQualifiedName(node))
      return this.member(this.evaluateDetached(node.left), node.right.text, node);
    const { lastScope } = this;
    const value = this.evaluate(node, scopeAround(this, node));
    this.lastScope = lastScope;
    return value;
  }

  call(callee: Value, args: Value[], node: ts.Node, self?: Value): Value {
    return callValue(callee, args, { evaluator: this, node, self });
  }

  member(receiver: Value, name: string, node: ts.Node): Value {
    const site = { evaluator: this, node };
    const value = this.assumptions.settle(getMember(receiver, name, site));
    this.changes.name(value);
    return (
      (value instanceof Unknown ? this.host.wiring?.provided(value, site) : undefined) ?? value
    );
  }

  /** Call before a list, a collection, a member or a variable is changed. */
  change(target: Value | Scope, node: ts.Node, key?: string): void {
    this.effects++;
    this.changes.note(target, node, key);
  }

  /** A new unknown, named after the expression that gives it. */
  unknown(node: ts.Node, type?: Type | WrittenType, reason?: string): Unknown {
    const unknown = new Unknown(excerpt(node), node, type && 'kind' in type ? given(type) : type);
    unknown.nameless = true;
    unknown.reason = reason;
    return unknown;
  }

  /** Runs `work` within the budget. Where that runs out, the result is an unknown that says so. */
  attempt<Result>(node: ts.Node, work: () => Result): Result | Unknown {
    if (this.nesting === 0) this.budget.renew();
    return this.budget.share<Result | Unknown>(LIMITS.steps, work, (reason) =>
      this.unknown(node, undefined, reason),
    );
  }
}
