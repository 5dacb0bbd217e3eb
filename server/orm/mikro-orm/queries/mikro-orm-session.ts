import type { ts } from 'ts-morph';
import { isInvocation } from '../../../adapter/queries/goals';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import type { Trace } from '../../../adapter/queries/trace';
import type { CallSite, Value } from '../../../evaluator/values/values';
import { calleeName } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import type { Application } from '../applications';
import type { LibraryValue } from '../library-value';
import type { ApplicationSchema } from '../mapping/application-schema';
import { mikroOrmType } from '../packages';
import { Arguments } from './arguments';
import { Entities } from './entities';
import type { Late } from './run';
import { FLUSHES } from './vocabulary';

export interface MikroOrmContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly application: Application;
  readonly built: ApplicationSchema;
}

/** Something that the code does to a collection. */
export interface CollectionChange {
  readonly property: string;
  readonly method: string;
  readonly items: readonly Value[];
  readonly trace: Trace;
}

/** One evaluation against MikroORM: what its managers share. */
export abstract class MikroOrmSession extends Session {
  readonly entities: Entities;
  readonly isFlushing: boolean;
  /** The units of work of its managers. */
  readonly units: { pending(): unknown[] }[] = [];
  readonly fragments = new Map<string, LibraryValue>();
  readonly keys = new Map<string, Late>();
  /** By the entity that has the collection. */
  readonly collectionChanges = new Map<Value, CollectionChange[]>();
  /** The calls that cannot be followed, and may have used a manager. */
  readonly unfollowed: ts.Node[] = [];

  constructor(
    readonly context: MikroOrmContext,
    options: SessionOptions,
  ) {
    super(context.workspace, context.env, options, mikroOrmType);
    const goal = options.goals.at(-1);
    this.isFlushing =
      options.purpose !== 'facts' &&
      goal !== undefined &&
      isInvocation(goal) &&
      (FLUSHES.test(calleeName(goal)?.text ?? '') ||
        /^(?:persist|remove|create)$/.test(calleeName(goal)?.text ?? ''));
    this.entities = new Entities(
      this.evaluator,
      context.built.graph,
      () => context.built.discovery,
    );
  }

  /** On the way to a flush, any call may add to it. While something is pending, any call may flush that. */
  get follows(): 'all' | undefined {
    return this.isFlushing || this.units.some((unit) => unit.pending().length) ? 'all' : undefined;
  }

  entityOfValue(value: Value): string | undefined {
    return this.entities.of(value)?.className;
  }

  /** Notes a call on a trace, and gives the means to turn its arguments into MikroORM's. */
  argumentsOf(trace: Trace, method: string, args: readonly Value[], site: CallSite): Arguments {
    return this.lowerWith(this.touch(trace, method, args, site));
  }

  lowerWith(lowering: Lowering): Arguments {
    return new Arguments(this, lowering);
  }
}
