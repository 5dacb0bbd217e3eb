import type { ts } from 'ts-morph';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import type { Sendable, Trace } from '../../../adapter/queries/trace';
import { isAlways } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Foreign, Found, Value } from '../../../evaluator/values/values';
import type { Problem } from '../../../model/source';
import type { Workspace } from '../../../workspace/workspace';
import type { Knex } from '../library';
import { BUILDER_LINKS } from '../vocabulary';
import type { Chain, Step } from './recording';

export interface KnexContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly knex: Knex;
  /** What is assumed of every query. */
  readonly notes: readonly Problem[];
}

/** What the session needs of a builder. */
export interface KnexQuery {
  readonly chain: Chain;
  readonly trace: Trace;
  readonly isQuery: boolean;
  readonly rawText: string | undefined;
  sendable(): Sendable;
  execute(site: CallSite): Value;
}

/** One evaluation against Knex: the steps so far, and what running a builder means. */
export abstract class KnexSession extends Session {
  readonly knex: Knex;
  readonly notes: readonly Problem[];
  abstract readonly instance: Foreign & { readonly client: Value };
  /** How many steps have been recorded. */
  time = 0;

  constructor({ workspace, env, knex, notes }: KnexContext, options: SessionOptions) {
    super(workspace, env, options);
    this.knex = knex;
    this.notes = notes;
  }

  /** A builder that is a parameter is known only to the callers. */
  callUnknown(receiver: Unknown, method: string, _args: Value[], { node }: CallSite): Found {
    if (BUILDER_LINKS.test(method) && isAlways(receiver.type, 'any')) this.untyped.add(node);
    return undefined;
  }

  originMatters(): undefined {
    return undefined;
  }

  entityOfValue(): undefined {
    return undefined;
  }

  /** None of its rules reads the calls, so their facts are not worked out. */
  override touch(trace: Trace, method: string, _args: readonly Value[], site: CallSite): Lowering {
    const lowering = super.touch(trace, method, [], site);
    trace.calls = [];
    return lowering;
  }

  step(member: string, args: readonly unknown[] | undefined, node: ts.Node): Step {
    return { member, args, node, time: ++this.time };
  }

  /** Makes it known, so that it can be shown even if nothing awaits it. */
  register<Built extends KnexQuery>(builder: Built): Built {
    if (builder.isQuery) this.builders.set(builder.trace, () => builder.sendable());
    return builder;
  }

  /** What awaiting a builder does. */
  run(builder: KnexQuery, site: CallSite): Value {
    return builder.execute(site);
  }

  /** `knex.schema` matters only to migrations. */
  schemaBuilder(_site: CallSite): Found {
    return undefined;
  }

  /** The instance was handed to code that cannot be followed. */
  instanceEscaped?(callee: string, site: CallSite): void;
}
