import type { ts } from 'ts-morph';
import { embody } from '../../../evaluator/embodiment';
import { alternativesOf, isAlways, type PackageType } from '../../../evaluator/type';
import type { Unknown } from '../../../evaluator/unknown';
import {
  isCallable,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values';
import type { Problem } from '../../../model/source';
import type { Workspace } from '../../../workspace/workspace';
import type { Lowering } from '../../queries/lowering';
import { Session, type SessionOptions } from '../../queries/session';
import type { Trace } from '../../queries/trace';
import type { Knex } from '../library';
import { BUILDER_LINKS, INSTANCE_NAME } from '../vocabulary';
import type { Builder } from './builder';
import { KnexInstance } from './instance';
import type { Step } from './recording';

export interface KnexContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly knex: Knex;
  /** What is assumed of every query. */
  readonly notes: readonly Problem[];
}

/** Lets the user's code run against builders that record their calls for real Knex. */
export class KnexSession extends Session {
  readonly knex: Knex;
  readonly notes: readonly Problem[];
  readonly instance: KnexInstance = new KnexInstance(this);
  /** How many steps have been recorded. */
  time = 0;

  constructor({ workspace, env, knex, notes }: KnexContext, options: SessionOptions) {
    super(workspace.names, env, options);
    this.knex = knex;
    this.notes = notes;
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName !== 'knex' || !/^(?:default|[kK]nex)$/.test(name))
      return super.packageExport(packageName, name, site);
    const create = (): Value => this.instance;
    const factory = new NativeFunction(create);
    return { value: new NativeFunction(create, { knex: factory, default: factory }) };
  }

  /** Packages that inject Knex, such as `nestjs-knex`, export its type again. */
  embody({ package: from, name }: PackageType): Value {
    const isInstance = from.includes('knex') && /^(?:Knex|Transaction|default)$/.test(name);
    return isInstance ? this.instance : undefined;
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    const isInstance =
      embody(callee, site) === this.instance ||
      (isNamedLikeInstance(callee) && args.length === 1 && !isCallable(args[0]));
    return isInstance ? { value: this.instance.call(args, site) } : undefined;
  }

  onUnknownMember(receiver: Unknown, name: string): void {
    const isTelling = /^(?:raw|ref|fn|select|from|table|with|insert|transaction)$/.test(name);
    if (isTelling && isNamedLikeInstance(receiver)) receiver.embodiment = { value: this.instance };
  }

  /** A builder that is a parameter is known only to the callers. */
  callUnknown(receiver: Unknown, method: string, _args: Value[], { node }: CallSite): Found {
    if (BUILDER_LINKS.test(method) && isAlways(receiver.type, 'any')) this.untyped.add(node);
    return undefined;
  }

  entityOfValue(): undefined {
    return undefined;
  }

  /** The rules would read the calls as TypeORM's, whose methods have the same names. */
  override touch(trace: Trace, method: string, _args: readonly Value[], site: CallSite): Lowering {
    const lowering = super.touch(trace, method, [], site);
    trace.calls = [];
    return lowering;
  }

  step(member: string, args: readonly unknown[] | undefined, node: ts.Node): Step {
    return { member, args, node, time: ++this.time };
  }

  /** Makes it known, so that it can be shown even if nothing awaits it. */
  register(builder: Builder): Builder {
    if (builder.isQuery) this.builders.set(builder.trace, () => builder.sendable());
    return builder;
  }

  /** What awaiting a builder does. */
  run(builder: Builder, site: CallSite): Value {
    return builder.execute(site);
  }

  /** `knex.schema` matters only to migrations. */
  schemaBuilder(_site: CallSite): Found {
    return undefined;
  }

  /** The instance was handed to code that cannot be followed. */
  instanceEscaped?(callee: string, site: CallSite): void;
}

/** In JavaScript, an instance that is passed in has nothing but its name. */
function isNamedLikeInstance({ name, type }: Unknown): boolean {
  return INSTANCE_NAME.test(name) && alternativesOf(type).every(({ kind }) => kind === 'any');
}
