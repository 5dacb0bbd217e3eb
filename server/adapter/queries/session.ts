import { ts } from 'ts-morph';
import { mayThrow } from '../../evaluator/effects/interruptions';
import { Evaluator } from '../../evaluator/evaluator';
import type { PackageType, Type } from '../../evaluator/types/type';
import { isElement } from '../../evaluator/values/lists';
import { Unknown } from '../../evaluator/values/unknown';
import type { CallSite, Value } from '../../evaluator/values/values';
import type { RowQuery } from '../../model/facts';
import type { Choices } from '../../model/query';
import type { Problem } from '../../model/source';
import { calleeName } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { BaseHost } from '../base-host';
import { Injector } from '../injection/injector';
import type { LibraryWiring } from '../injection/library-wiring';
import { problemAt } from '../source-places';
import { callFacts } from './call-facts';
import { Lowering } from './lowering';
import type { Execution, ResultTag, Sendable, Trace } from './trace';

export interface SessionOptions {
  readonly goals: readonly ts.Node[];
  readonly choices?: Choices;
  /** `omit`: an optional argument of unknown shape is taken to be absent, as a listed switch. */
  readonly unknownOptions?: 'gap' | 'omit';
  /** `facts` also keeps what the rules need, which costs resolving each argument's type and following loops. */
  readonly purpose?: 'values' | 'facts';
}

function isInLoop(node: ts.Node): boolean {
  const repeats = (outer: ts.Node): boolean =>
    ts.isIterationStatement(outer, false) ||
    (ts.isCallExpression(outer) && /^(?:map|forEach)$/.test(calleeName(outer)?.text ?? ''));
  return ts.findAncestor(node, repeats) !== undefined;
}

/** One evaluation of the user's code against a library. An adapter extends it with that library's objects. */
export abstract class Session extends BaseHost implements LibraryWiring {
  readonly evaluator: Evaluator;
  readonly wiring: Injector;
  readonly executions: Execution[] = [];
  /** Every builder, by its live trace, with the way to send it as it stands. */
  readonly builders = new Map<Trace, () => Sendable>();
  /** The SQL that builders were asked for, to recognise where it is spliced in. */
  readonly rendered = new Map<string, Trace>();
  /** Calls that look like the library's, but whose receiver or entity is not known. */
  readonly blocked = new Map<ts.Node, Problem>();
  /** Calls whose receiver has no known type, so that a caller may tell more. */
  readonly untyped = new Set<ts.Node>();
  /** Unknowns that would be one of the library's objects, if only their entity were known. */
  protected readonly stuck = new WeakSet<Unknown>();
  /** Calls that were taken for the library's by their look alone. */
  readonly guessed = new Map<ts.Node, Problem>();
  readonly lazyLoads: RowQuery[] = [];
  readonly doubtsData = true;

  constructor(
    readonly workspace: Workspace,
    env: Readonly<Record<string, string>>,
    readonly options: SessionOptions,
    libraryType?: (type: PackageType) => Type | undefined,
  ) {
    super(env, libraryType);
    this.wiring = new Injector(workspace, this);
    this.evaluator = new Evaluator({
      names: workspace.names,
      host: this,
      choices: options.choices,
      goals: options.goals,
    });
  }

  get watchesLoops(): boolean {
    // A further branch of a function need not go into its loops' helpers again.
    return this.options.purpose === 'facts' && !this.options.choices;
  }

  abstract originMatters(type: PackageType): ReturnType<LibraryWiring['originMatters']>;

  /** The name of the entity that a value is an instance of. */
  abstract entityOfValue(value: Value): string | undefined;

  /** Notes a call on a trace, and gives the means to turn its arguments into the library's. */
  touch(trace: Trace, method: string, args: readonly Value[], site: CallSite): Lowering {
    const { evaluator } = this;
    evaluator.effects++;
    if (!trace.nodes.size) evaluator.changes.doubt?.own.add(trace);
    trace.nodes.add(site.node);
    for (const frame of evaluator.frames) trace.nodes.add(frame.site);
    if (this.options.purpose === 'facts' && ts.isCallExpression(site.node))
      trace.calls.push(callFacts(evaluator, method, args, site.node));
    return new Lowering(this, trace, site.node);
  }

  /** Call before a builder is changed. It says so where that depends on how often some code runs. */
  change(trace: Trace): void {
    const {
      changes: { doubt },
      iterations,
      route,
    } = this.evaluator;
    this.evaluator.changes.ofBuilders++;
    if (doubt && !doubt.own.has(trace)) trace.noteDoubt('The builder', doubt);
    for (const { element, body } of iterations) {
      const list =
        element instanceof Unknown ? [...element.lineage()].find(isElement)?.parent?.of : undefined;
      if (list && !route.touches(body)) trace.loops.set(list, body);
    }
  }

  /** A trace for a builder that starts as a copy of another. */
  copyOf(trace: Trace): Trace {
    const copy = trace.copy();
    this.evaluator.changes.doubt?.own.add(copy);
    return copy;
  }

  /** Notes a terminal call. It is sent when evaluation is over; for now its result is an unknown. */
  execute(
    sendable: Sendable,
    method: string,
    result: { entity?: string; type: Type },
    { node }: CallSite,
  ): Unknown {
    const { evaluator } = this;
    this.executions.push({
      ...sendable,
      node,
      method,
      entity: result.entity,
      decided: evaluator.assumptions.decisions.length,
      path: [...evaluator.frames.map((frame) => frame.site), node],
      iterations: [...evaluator.iterations],
      mayRepeat: evaluator.iterations.length > 0 || evaluator.changes.doubt !== undefined,
    });
    const { route } = evaluator;
    const isRepeated = [node, ...evaluator.frames.map(({ site }) => site)].some(isInLoop);
    if (
      route.goals.includes(node) &&
      !isRepeated &&
      route.goals.every((goal) => route.hasReached(goal))
    )
      route.isFinished = true;
    if (!route.goals.includes(node)) mayThrow(evaluator, node);
    const unknown = evaluator.unknown(node, result.type);
    unknown.tag = { entity: result.entity, trace: sendable.trace } satisfies ResultTag;
    return unknown;
  }

  /** What a call leads to: the executions that it is or feeds, else the builders that it leaves behind. */
  executionsFor(goal: ts.Node): Execution[] {
    const own = this.executions.filter(({ node }) => node === goal);
    if (own.length) return own;
    const fed = this.executions.filter(({ trace }) => trace.touches(goal));
    if (fed.length) return fed;
    const touched = [...this.builders.keys()].filter((trace) => trace.touches(goal));
    const outermost = touched.findLast(
      (trace) => !touched.some((other) => other !== trace && other.whole().includes(trace)),
    );
    const sendable = outermost && this.builders.get(outermost)?.();
    const decided = this.evaluator.assumptions.decisions.length;
    return sendable ? [{ node: goal, ...sendable, decided, path: [goal], iterations: [] }] : [];
  }

  /** Notes a call that cannot be made. What is called on its result is stuck for the same reason. */
  block({ node }: CallSite, message: string, receiver?: Unknown): Unknown {
    const result = this.evaluator.unknown(node);
    const inherited =
      receiver?.node && this.stuck.has(receiver) ? this.blocked.get(receiver.node) : undefined;
    this.blocked.set(node, inherited ?? problemAt(node, message));
    this.stuck.add(result);
    return result;
  }
}
