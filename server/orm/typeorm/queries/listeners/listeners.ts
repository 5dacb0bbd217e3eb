import { ts } from 'ts-morph';
import { sendSafely } from '../../../../adapter/queries/describe-query';
import type { Lowering } from '../../../../adapter/queries/lowering';
import type { Execution, Sent } from '../../../../adapter/queries/trace';
import type { Decision } from '../../../../evaluator/routing/assumptions';
import { scopeAround } from '../../../../evaluator/syntax/modules';
import { Closure, type FunctionNode, type Value } from '../../../../evaluator/values/values';
import type { Statement } from '../../../../model/query';
import { excerpt } from '../../../../workspace/syntax';
import type { Internal } from '../../internal';
import type { UserCode } from '../../mapping/user-code';
import { BuilderArguments } from '../builder-arguments';
import type { TypeormSession } from '../typeorm-session';
import { EventValues } from './event-values';

/** Listeners may save entities that have listeners. */
const MAX_DEPTH = 3;
/** For one call of a listener, with all that it calls. */
const MAX_STEPS = 40_000;

/** One call of a listener or of a subscriber's method. */
export interface Listening {
  /** Such as `User.hashPassword()`. */
  readonly name: string;
  /** Such as `BeforeInsert`. */
  readonly event: string;
  /** TypeORM's object, if the event has one. */
  readonly real: Internal;
  call(entity: Value): void;
}

/**
 * Follows the user's code that TypeORM calls while it sends one query. What that code changes in an
 * entity goes back to TypeORM. What it sends is recorded afterwards, and put in its place.
 */
export class Listeners implements UserCode {
  readonly values: EventValues;
  private readonly sends: { position: number; executions: Execution[] }[] = [];
  private readonly loadsHeard = new Set<string>();

  constructor(
    private readonly session: TypeormSession,
    private readonly lowering: Lowering,
  ) {
    this.values = new EventValues(session, lowering);
  }

  listen(real: object, method: string, event: string): void {
    const { evaluator, node } = this.lowering;
    const name = `${real.constructor.name}.${method}()`;
    const call = (entity: Value): void => {
      const listener = evaluator.member(entity, method, node);
      if (listener instanceof Closure) evaluator.call(listener, [], node, entity);
      else this.gap(`The listener ${name} cannot be followed.`);
    };
    if (this.session.options.purpose !== 'facts') this.hear({ name, event, real, call });
  }

  refine(factory: ts.Node, builder: Internal): void {
    const { session, lowering } = this;
    const isTopLevel =
      ts.isFunctionLike(factory) && !ts.findAncestor(factory.parent, ts.isFunctionLike);
    if (!isTopLevel)
      return this.gap('The query factory of a relation id cannot be followed.', factory);
    const closure = new Closure(factory as FunctionNode, scopeAround(session.evaluator, factory));
    const refine = new BuilderArguments(session, undefined, lowering).any(closure);
    if (typeof refine === 'function') lowering.decide(() => refine(builder));
  }

  hear({ name, event, real, call }: Listening): void {
    const { session, lowering } = this;
    const { trace } = lowering;
    const isLoad = /Load$/.test(event);
    const isBefore = /^before(?:Insert|Update)$/i.test(event);
    if (isLoad && this.loadsHeard.has(name)) return;
    if (isLoad) this.loadsHeard.add(name);
    if (session.listenerDepth >= MAX_DEPTH)
      return this.gap(`Listeners call each other too deeply to follow ${name}.`);

    const origin = real && !isLoad ? this.values.entity(real) : undefined;
    const entity = isLoad
      ? this.values.loaded(real, `the loaded ${real.constructor.name}`)
      : origin?.copy;
    const { executions, decisions, unfollowed } = this.follow(() => call(entity));
    if (executions.length) this.sends.push({ position: session.recorder.count, executions });
    if (executions.length)
      lowering.note(
        `Some of the statements come from ${name}${isLoad ? ', which sends them for each row' : ''}.`,
      );
    if (executions.length || !isLoad) trace.decisions.push(...decisions);
    for (const reason of unfollowed) this.gap(`${name} cannot be followed to its end: ${reason}`);
    if (!isBefore || !origin) return;
    lowering.entries(origin.copy, `The entity that ${name} gets`);
    origin.rewrite();
  }

  /** The statements of a call, with those that its listeners sent. */
  async addTo(sent: Sent): Promise<Sent> {
    const { session, lowering } = this;
    const statements: Statement[] = [];
    let next = 0;
    session.listenerDepth++;
    for (const { position, executions } of this.sends) {
      statements.push(...sent.statements.slice(next, position));
      next = position;
      for (const execution of executions) {
        lowering.trace.include(execution.trace);
        const outcome = await sendSafely(execution);
        if ('message' in outcome) this.gap(outcome.message, execution.node);
        else statements.push(...outcome.statements);
      }
    }
    session.listenerDepth--;
    return { ...sent, statements: [...statements, ...sent.statements.slice(next)] };
  }

  gap(message: string, node = this.lowering.node): void {
    this.lowering.trace.gaps.push({ message, node });
  }

  /** Evaluates a listener apart from the query's own code, and gives what came of it. */
  private follow(work: () => void): {
    executions: Execution[];
    decisions: Decision[];
    unfollowed: string[];
  } {
    const { session } = this;
    const { evaluator } = session;
    const { assumptions, budget, route } = evaluator;
    const [executed, decided, exhausted] = [
      session.executions.length,
      assumptions.decisions.length,
      budget.exhaustions,
    ];
    const blocked = session.blocked.size;
    const calls: ts.Node[] = (session.unfollowed = []);
    evaluator.attempt(this.lowering.node, () => budget.share(MAX_STEPS, work, () => undefined));
    session.unfollowed = undefined;
    route.isFinished = false;
    const unfollowed = [
      ...(budget.exhaustions > exhausted ? ['it takes too many steps to evaluate.'] : []),
      ...[...session.blocked]
        .slice(blocked)
        .filter(([node]) => ts.isCallExpression(node))
        .map(([, { message }]) => message),
      ...calls.map((call) => `\`${excerpt(call)}\` may send a query.`),
    ];
    return {
      executions: session.executions.splice(executed),
      decisions: assumptions.decisions.splice(decided),
      unfollowed,
    };
  }
}
