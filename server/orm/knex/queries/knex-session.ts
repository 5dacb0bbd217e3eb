import type { ts } from 'ts-morph';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import type { Sendable, Trace } from '../../../adapter/queries/trace';
import { isAlways } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Foreign, Found, Value } from '../../../evaluator/values/values';
import type { Workspace } from '../../../workspace/workspace';
import type { Configuration } from '../configuration';
import type { Knex } from '../library';
import type { Spelling } from '../spelling';
import { BUILDER_LINKS } from '../vocabulary';
import type { Chain, Step } from './recording';

export interface KnexContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly knex: Knex;
  readonly configuration: Configuration;
}

/** The spelling of an instance whose options were seen, else the unknown that it stands in for. */
export interface InstanceOrigin {
  readonly spelling?: Spelling;
  readonly unknown?: Unknown;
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
  /** As an instance writes whose options are not in view, such as a migration's. */
  readonly knex: Knex;
  readonly configuration: Configuration;
  private readonly plainKnex: Knex;
  abstract readonly instance: Foreign & { readonly client: Value };
  /** How many steps have been recorded. */
  time = 0;

  constructor({ workspace, env, knex, configuration }: KnexContext, options: SessionOptions) {
    super(workspace, env, options);
    this.configuration = configuration;
    this.plainKnex = knex;
    this.knex = configuration.spellings[0].appliedTo(knex);
  }

  /** A builder that is a parameter is known only to the callers. */
  callUnknown(receiver: Unknown, method: string, _args: Value[], { node }: CallSite): Found {
    if (BUILDER_LINKS.test(method) && isAlways(receiver.type, 'any')) this.untyped.add(node);
    return undefined;
  }

  /** What tells how the instance behind a query writes identifiers. */
  protected abstract originOf(trace: Trace): InstanceOrigin;

  /**
   * The real instance that writes a query. `write` gives its text on one. Where the instance is not
   * told and the project's differ on that text, or its mapper cannot be followed, that is a gap.
   */
  writerOf(trace: Trace, node: ts.Node, write: (knex: Knex) => string): Knex {
    const { configuration, plainKnex } = this;
    const { spelling, unknown } = this.originOf(trace);
    const isTold = spelling !== undefined && !configuration.isOverridden;
    const [first, ...others] = isTold ? [spelling] : configuration.spellings;
    const notes = [isTold ? undefined : configuration.note, plainKnex.problem];
    trace.notes.push(...notes.filter((note) => note !== undefined));
    if (!first.node) return first.appliedTo(plainKnex);

    const textOn = (candidate: Spelling): string | undefined => {
      const { failures } = candidate;
      const text = write(candidate.appliedTo(plainKnex));
      return candidate.failures === failures ? text : undefined;
    };
    const text = textOn(first);
    const remedy = 'The namingStrategy setting overrides it.';
    if (text === undefined) {
      const message = `What the instance's wrapIdentifier makes of these names cannot be worked out. ${remedy}`;
      trace.gaps.push({ node: first.node, message });
    } else if (others.some((other) => textOn(other) !== text)) {
      const message = `The project's Knex instances write these names differently, and nothing tells which one this is. ${remedy}`;
      trace.gaps.push({ node, unknown, message, mayBeElsewhere: true });
    }
    return first.appliedTo(plainKnex);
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
