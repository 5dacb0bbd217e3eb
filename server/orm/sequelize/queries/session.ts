import { ts } from 'ts-morph';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import type { Trace } from '../../../adapter/queries/trace';
import { Transplant } from '../../../adapter/queries/transplant';
import { problemAt } from '../../../adapter/source-places';
import { alternativesOf } from '../../../evaluator/types/type';
import { embody } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import { ClassValue, type Instance, type Value } from '../../../evaluator/values/values';
import type { Workspace } from '../../../workspace/workspace';
import type { Internal } from '../library';
import { entityName } from '../models/describe-models';
import type { Model, Models } from '../models/models';
import { classIn, modelNamedBy, useOfClass, type ModelUse } from '../values/model-classes';
import { sequelizeType } from '../values/package-exports';
import { Rows } from './rows';

export interface SequelizeContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly models: Models;
  /** The version that the project asks for, where that is not 6. */
  readonly otherVersion?: string;
}

/** A statement as the library gave it to the driver. */
export interface Recorded {
  readonly sql: string;
  readonly bound: readonly unknown[];
  readonly options: Internal;
}

/** One evaluation against an application's models: which values are models, and which are rows. */
export abstract class SequelizeSession extends Session {
  readonly models: Models;
  readonly rows: Rows = new Rows(this);
  /** The statements of each call that has been sent, before their markers became parameters. */
  readonly recorded = new Map<Trace, Recorded[]>();
  /** While a hook runs, each call in it may send a statement that belongs to the query. */
  follows: 'all' | undefined;
  private readonly transplant: Transplant;

  constructor(
    readonly context: SequelizeContext,
    options: SessionOptions,
  ) {
    super(context.workspace, context.env, options, sequelizeType);
    this.models = context.models;
    this.transplant = new Transplant(context.models.evaluator, this.evaluator);
  }

  /** A row for one that the library has made, which reads and writes through to it. */
  abstract liveRow(real: Internal, lowering: Lowering): Instance | undefined;

  originMatters(): undefined {
    return undefined;
  }

  entityOfValue(value: Value): string | undefined {
    const model = this.rows.modelOf(value);
    return model && this.nameOf(model);
  }

  nameOf(model: Model): string {
    return entityName(model, this.models.all);
  }

  /** A value of the start-up code, as this evaluation may use it. */
  adopt(value: Value): Value {
    return this.transplant.value(value);
  }

  classOf(model: Model): ClassValue {
    return this.transplant.class(model.klass);
  }

  /** The model that a value is. `member` is what is asked of it. */
  useOf(value: Value, node: ts.Node, member?: string): ModelUse | undefined {
    const { evaluator, models } = this;
    const klass =
      value instanceof Unknown
        ? this.classBehind(value, node, member)
        : classIn(value, { evaluator, node });
    return klass && useOfClass(models.all, klass, evaluator);
  }

  private classBehind(
    unknown: Unknown,
    node: ts.Node,
    member: string | undefined,
  ): ClassValue | undefined {
    const { evaluator } = this;
    const [type] = alternativesOf(unknown.type);
    const typed =
      unknown.embodiment?.value ??
      (type?.kind === 'constructor' ? embody(unknown, { evaluator, node }) : undefined);
    if (typed instanceof ClassValue) return typed;
    const isOpen =
      !type ||
      /^(?:any|package|constructor)$/.test(type.kind) ||
      (type.kind === 'object' && !ts.isClassLike(type.node));
    const named =
      isOpen && !unknown.tag && !this.rows.modelOf(unknown)
        ? modelNamedBy(unknown, this.models, member)
        : undefined;
    if (!named) return undefined;
    const message = `\`${unknown.name}\` is taken for the model ${this.nameOf(named.model)}, by its name.`;
    if (!named.isSure) this.guessed.set(node, problemAt(node, message, 'assumption'));
    return this.classOf(named.model);
  }
}
