import { pull } from 'es-toolkit';
import { ts } from 'ts-morph';
import type { Sendable, Trace } from '../../../adapter/queries/trace';
import type { Decision } from '../../../evaluator/routing/assumptions';
import { ANY, NUMBER, type Type } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite } from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { filtersAddedElsewhere } from './added-filters';
import type { Arguments } from './arguments';
import type { Holding } from './entities';
import type { MikroOrmSession } from './mikro-orm-session';
import type { Step } from './run';
import { send } from './send';
import { UnitOfWork } from './unit-of-work';

const ONLY_IN_VIEW =
  'This has the changes that the code in view makes. A flush also writes those that its callers made before.';

/** A call that sends something. */
export interface Terminal {
  readonly method: string;
  readonly meta?: Internal;
  /** How its result holds entities, if it does. */
  readonly shape?: Holding['shape'];
  readonly lower: Arguments;
  readonly work: Step;
  /** Whether it is given real entities, which the unit of work has. */
  readonly needsEntities?: boolean;
  readonly flushMode?: unknown;
  readonly isRaw?: boolean;
}

/** The state of one entity manager: its settings, and its unit of work. */
export class Context {
  work: UnitOfWork;
  flushMode: unknown;
  /** Such as filters that were added. A fork starts with them. */
  readonly settings: Step[] = [];
  /** What is not known of those. */
  readonly history: Trace[] = [];

  constructor(
    readonly session: MikroOrmSession,
    private readonly isShared = true,
  ) {
    this.work = new UnitOfWork(session, isShared);
  }

  fork(): Context {
    const fork = new Context(this.session, false);
    fork.flushMode = this.flushMode;
    fork.settings.push(...this.settings);
    fork.history.push(...this.history);
    return fork;
  }

  clear(): void {
    pull(this.session.units, [this.work]);
    this.work = new UnitOfWork(this.session, false);
  }

  execute(terminal: Terminal, site: CallSite): Unknown {
    const { session, work: unit } = this;
    const { method, meta, shape, lower, work, isRaw } = terminal;
    const { trace } = lower.lowering;
    const isRead = /^(?:find|count|get|stream)/.test(method) && meta !== undefined;
    const flushes =
      method === 'flush' ||
      (isRead && unit.flushesBefore(meta, terminal.flushMode ?? this.flushMode));
    if (flushes) this.includePending(lower, site);
    const sendable = this.sendable(
      trace,
      site.node,
      work,
      flushes || terminal.needsEntities ? unit.steps : [],
      isRaw,
    );
    if (flushes) {
      unit.steps.push(({ em }) => em.flush());
      unit.done(site);
    }

    const result = session.execute(
      sendable,
      method,
      { entity: meta?.className, type: this.typeOfResult(terminal) },
      site,
    );
    if (shape && meta) this.noteLoaded(result, { meta, shape }, work);
    return result;
  }

  /** Makes what an unknown holds this manager's. */
  noteLoaded(result: Unknown, holding: Holding, load: Step): void {
    result.tag ??= {};
    result.isWatched = this.session.isFlushing;
    this.session.entities.origins.set(result.tag, {
      ...holding,
      context: this,
      owner: this.work,
      load,
    });
    this.work.loaded.push(result);
  }

  sendable(
    trace: Trace,
    node: ts.Node,
    work: Step,
    steps: readonly Step[] = [],
    isRaw = false,
  ): Sendable {
    const before = [
      ...(isRaw ? [] : filtersAddedElsewhere(this.session, trace, this.history)),
      ...this.settings,
      ...steps,
    ];
    if (!isRaw) for (const part of this.history) trace.include(part);
    return { trace, send: () => send(this.session, { trace, node, before, work, isRaw }) };
  }

  private includePending({ lowering }: Arguments, site: CallSite): void {
    const { trace, evaluator } = lowering;
    trace.include(this.work.prepare(site));
    // A flush is given nothing, so any condition on the way may decide what it writes.
    trace.decisions.push(...evaluator.assumptions.decisions.filter(mayChangeEntities));
    if (this.isShared) lowering.note(ONLY_IN_VIEW);
  }

  private typeOfResult({ method, meta, shape }: Terminal): Type {
    if (!shape || !meta)
      return /^(?:count|getCount|loadCount|native\w+)$/.test(method) ? NUMBER : ANY;
    const one = this.session.entities.typeOf(meta);
    const list: Type = { kind: 'list', of: one };
    const types: Record<Holding['shape'], Type> = {
      one,
      list,
      counted: { kind: 'tuple', members: [list, NUMBER] },
      page: ANY,
    };
    return types[shape];
  }
}

/** A guard that only throws decides whether the flush is reached, and not what it writes. */
function mayChangeEntities({ node }: Decision): boolean {
  const statement = ts.findAncestor(node, ts.isStatement);
  if (!statement || !ts.isIfStatement(statement) || statement.elseStatement) return true;
  const { thenStatement } = statement;
  const last = ts.isBlock(thenStatement) ? thenStatement.statements.at(-1) : thenStatement;
  return (
    !last ||
    !ts.isThrowStatement(last) ||
    ts.findAncestor(statement, ts.isTryStatement) !== undefined
  );
}
