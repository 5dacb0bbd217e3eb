import { ts } from 'ts-morph';
import { sendSafely } from '../../../adapter/queries/describe-query';
import type { Lowering } from '../../../adapter/queries/lowering';
import {
  Trace,
  type Execution,
  type Sendable,
  type Sent,
  type Shape,
} from '../../../adapter/queries/trace';
import { withoutStandIn, writtenStatement } from '../../../adapter/queries/written-values';
import { describeUnknown } from '../../../adapter/source-places';
import { LIMITS } from '../../../evaluator/budget';
import { exitOf } from '../../../evaluator/routing/conditions';
import { DATE, given } from '../../../evaluator/types/type';
import { once, Unknown } from '../../../evaluator/values/unknown';
import {
  Closure,
  Instance,
  isCallable,
  type CallSite,
  type Value,
} from '../../../evaluator/values/values';
import type { AliasFacts } from '../../../model/facts';
import { append } from '../../../model/group-by';
import type { Statement } from '../../../model/query';
import { excerpt } from '../../../workspace/syntax';
import type { Internal } from '../library';
import { modelOfReal, type Doubts, type Model } from '../models/models';
import { listeningUntil, type Listener } from '../models/real-objects';
import type { ModelFinder } from '../values/arguments';
import { Definitions } from '../values/definitions';
import type { ModelUse } from '../values/model-classes';
import { scopeOptions } from '../values/scopes';
import { Opaque } from '../values/terms';
import { READS } from '../vocabulary';
import { aliasesOf, Answers, purposeOf } from './answers';
import { Lifting } from './lifting';
import type { Recorded, SequelizeSession } from './session';

/** For the hooks of one call together, and those of the queries in them. */
const MAX_HOOK_STEPS = 2 * LIMITS.sideCallSteps;
const MAX_HOOK_QUERIES = 12;
const CONTROLS_TRANSACTION = /^(?:START TRANSACTION|SET TRANSACTION|SAVEPOINT|COMMIT|ROLLBACK)\b/;

/** What is left for the hooks of a call that the code makes itself. */
interface Allowance {
  steps: number;
  queries: number;
}

/** The allowance of the call whose hook is running. */
const running = new WeakMap<SequelizeSession, Allowance>();

/** One call that sends SQL: its arguments while the code is evaluated, and the real run afterwards. */
export class Call implements Listener, ModelFinder {
  readonly trace = new Trace();
  readonly lowering: Lowering;
  readonly args: Definitions;
  /** In order: statements, and the queries that hooks have started. */
  private readonly sent: (Recorded | Execution)[] = [];
  /** Takes the place of the made-up rows. */
  answerWith: ((statement: Recorded) => readonly object[] | undefined) | undefined;
  private readonly answers = new Answers();
  private readonly madeUp = new Set<Unknown>();
  private readonly doubted = new Set<Doubts>();
  private readonly allowance: Allowance;
  /** The model that it is about. */
  private subject: Model | undefined;
  private started = Infinity;

  constructor(
    private readonly session: SequelizeSession,
    readonly method: string,
    values: readonly Value[],
    site: CallSite,
  ) {
    this.lowering = session.touch(this.trace, method, values, site);
    this.args = new Definitions(session.models.copy, this.lowering, this);
    this.allowance = running.get(session) ?? { steps: MAX_HOOK_STEPS, queries: MAX_HOOK_QUERIES };
    const { otherVersion, models } = session.context;
    if (models.copy.problem) this.trace.notes.push(models.copy.problem);
    if (otherVersion)
      this.gap(
        `The project asks for Sequelize ${otherVersion}. This is the SQL of ${models.copy.info.version}, which may differ.`,
      );
  }

  /** `prepare` turns the arguments into the library's now, and gives the real call to make later. */
  sendable(prepare: () => () => Promise<unknown>): Sendable {
    let run: () => Promise<unknown> = () => Promise.resolve();
    try {
      run = prepare();
    } catch (error) {
      this.trace.noteThrown(error, this.lowering.node);
    }
    const aliases = this.subject
      ? [
          {
            name: this.subject.real.name,
            entity: this.session.nameOf(this.subject),
            selected: true,
          },
        ]
      : [];
    return { trace: this.trace, send: once(() => this.send(run)), shape: () => shapeWith(aliases) };
  }

  gap(message: string, node: ts.Node | undefined = this.lowering.node, unknown?: Unknown): void {
    this.trace.gaps.push({ node, message, unknown });
  }

  /** Takes on what could not be read of a model or a connection. */
  doubt(doubts: Doubts): void {
    if (this.doubted.has(doubts)) return;
    this.doubted.add(doubts);
    const reads = READS.test(this.method);
    this.trace.gaps.push(...doubts.gaps, ...(reads ? [] : doubts.writeGaps));
    this.trace.notes.push(...doubts.notes);
  }

  useOf(value: Value): ModelUse | undefined {
    return this.session.useOf(value, this.lowering.node);
  }

  uses(real: Internal): void {
    const model = modelOfReal(this.session.models.all, real);
    this.subject ??= model;
    for (const doubts of model ? [model, model.connection] : []) this.doubt(doubts);
  }

  scope(real: Internal, wanted: unknown): unknown {
    const { session, args } = this;
    const model = modelOfReal(session.models.all, real);
    return (
      model &&
      scopeOptions(model, wanted, {
        copy: session.models.copy,
        args,
        adopt: (value) => session.adopt(value),
      })
    );
  }

  guessedType(attribute: string): void {
    this.gap(`The type of ${attribute} could not be read, and may write its value in another way.`);
  }

  generated(name: string): string {
    const { evaluator, node } = this.lowering;
    const unknown = new Unknown(name, node, name === 'new Date()' ? given(DATE) : undefined);
    this.madeUp.add(unknown);
    return evaluator.holes.mark(unknown);
  }

  isNow(date: Date): boolean {
    return this.started <= date.getTime() && date.getTime() <= Date.now();
  }

  answer(sql: string, bound: readonly unknown[], options: Internal): readonly object[] {
    if (CONTROLS_TRANSACTION.test(sql)) return [];
    const statement = { sql, bound, options };
    this.sent.push(statement);
    append(this.session.recorded, this.trace, statement);
    return this.answerWith?.(statement) ?? this.answers.rowsOf(sql, options);
  }

  /** Evaluates a hook, a setter or a default. What it sends in its turn is sent in its place, afterwards. */
  callBack(callback: Value, self: unknown, reals: readonly unknown[]): unknown {
    const { session, lowering, allowance } = this;
    const { evaluator, executions, blocked, untyped } = session;
    const hook = session.adopt(callback);
    const node = (hook instanceof Closure && hook.node) || lowering.node;
    if (!isCallable(hook)) {
      const what = hook instanceof Unknown ? describeUnknown(hook) : 'not known';
      return this.gap(
        `A function that the library calls here is ${what}.`,
        hook instanceof Unknown ? hook.node : undefined,
      );
    }
    const lifting = new Lifting(session, this.args);
    const [outer, follows, count] = [running.get(session), session.follows, executions.length];
    const lost = (): number => blocked.size + untyped.size + evaluator.budget.exhaustions;
    const lostBefore = lost();
    running.set(session, allowance);
    session.follows = 'all';
    const result = evaluator.attempt(node, () => {
      const { steps } = evaluator.budget;
      const work = (): unknown => {
        const value = evaluator.call(hook, lifting.arguments(reals), node, lifting.value(self));
        // Once the statement is sent, nothing that a hook does to its arguments changes it.
        if (
          !session.recorded
            .get(this.trace)
            ?.some(({ options }) => options.type !== 'SELECT' || READS.test(this.method))
        ) {
          lifting.writeRows();
          lifting.writeOptions();
        }
        return this.stored(value);
      };
      const lowered = evaluator.budget.share(
        Math.max(allowance.steps, 0),
        () => lowering.decide(work),
        () => undefined,
      );
      allowance.steps -= evaluator.budget.steps - steps;
      return lowered;
    });
    evaluator.route.isFinished = false;
    session.follows = follows;
    if (outer) running.set(session, outer);
    else running.delete(session);

    if (lost() > lostBefore)
      this.gap(
        'A hook could not be followed to its end, and may change this or send more.',
        (node as ts.NamedDeclaration).name ?? node.getFirstToken(),
      );
    this.trace.decisions = this.trace.decisions.filter(
      ({ node: condition }) => !onlyThrows(condition),
    );
    this.sent.push(...executions.splice(count));
    return result instanceof Unknown ? undefined : result;
  }

  /** What a callback gives matters for a getter or a default, and of those only plain values do. */
  private stored(value: Value): unknown {
    const { holes } = this.lowering.evaluator;
    if (value instanceof Unknown)
      return value.tag instanceof Opaque ? value.tag.real : holes.mark(value);
    return value instanceof Instance ? undefined : this.args.stored(value);
  }

  private async send(run: () => Promise<unknown>): Promise<Sent> {
    const { session, trace, answers, allowance, method } = this;
    const { holes } = session.evaluator;
    this.started = Date.now();
    await listeningUntil(this, run);

    const statements: Statement[] = [];
    for (const sent of this.sent) {
      if ('sql' in sent) {
        if (/\bInvalid date\b/.test([sent.sql, ...sent.bound].join()))
          this.gap('A date in it could not be worked out.');
        const purpose = method === 'query' ? 'raw SQL' : purposeOf(sent.sql, sent.options);
        const statement = writtenStatement(
          holes,
          { ...sent, sql: sent.sql.replace(/;$/, '') },
          purpose,
          answers,
        );
        statements.push(statement);
        // A row's attributes and escaped values turn out to be used only now.
        const marked = [sent.sql, ...sent.bound].map((part) => withoutStandIn(holes, part)).join();
        trace.used.push(
          ...holes
            .in(marked)
            .map(({ unknown }) => unknown)
            .filter((unknown) => !this.madeUp.has(unknown)),
        );
      } else if (allowance.queries-- > 0) {
        trace.include(sent.trace);
        const outcome = await sendSafely(sent);
        if ('statements' in outcome) statements.push(...outcome.statements);
        else
          this.gap(
            `What \`${excerpt(sent.node)}\` sends from a hook is left out. ${outcome.message}`,
            sent.node,
          );
      } else {
        this.gap(
          `Its hooks send more than ${MAX_HOOK_QUERIES} queries, and the rest are left out.`,
        );
      }
    }
    const own = session.recorded.get(trace)?.filter(({ options }) => !options.separate);
    const select = own?.findLast(({ options }) => options.type === 'SELECT') ?? own?.[0];
    const aliases = aliasesOf(select?.options ?? {}, (real) => {
      const model = modelOfReal(session.models.all, real);
      return model && session.nameOf(model);
    });
    return {
      statements,
      shape: shapeWith(aliases),
    };
  }
}

function shapeWith(aliases: readonly AliasFacts[]): Shape {
  return { aliases, otherAliases: [], boundParameters: [], restricted: true };
}

/** A hook's check that only throws changes no statement, and is no switch worth listing. */
function onlyThrows(condition: ts.Node): boolean {
  const statement = ts.findAncestor(condition, ts.isStatement);
  const exit =
    statement &&
    ts.isIfStatement(statement) &&
    !statement.elseStatement &&
    exitOf(statement.thenStatement);
  return Boolean(exit && ts.isThrowStatement(exit));
}
