import { ts } from 'ts-morph';
import { Lowering } from '../../../adapter/queries/lowering';
import { Trace } from '../../../adapter/queries/trace';
import { problemAt } from '../../../adapter/source-places';
import { Interruption } from '../../../evaluator/budget';
import type { Evaluator } from '../../../evaluator/evaluator';
import { Unknown } from '../../../evaluator/values/unknown';
import { ObjectValue, type ClassValue, type Value } from '../../../evaluator/values/values';
import { append } from '../../../model/group-by';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import { calleeName, descendants, nameOf } from '../../../workspace/syntax';
import type { Copy, Internal } from '../library';
import { Definitions } from '../values/definitions';
import type { ModelUse } from '../values/model-classes';
import { scopeOptions } from '../values/scopes';
import { modelOfReal, type Connection, type Doubts, type Model } from './models';
import { realBase, realClass, relayed } from './real-objects';

/** They run while models are defined, and may change what is. */
const DEFINING_HOOK = /^(?:before|after)(?:Define|Init|Associate)$/;

/** Makes the real models, one call at a time, so that a fault costs only the call that has it. */
export class Registry {
  readonly all: Model[] = [];
  readonly keys = new Map<string, Model>();
  readonly associations = new Map<ts.Node, Internal[]>();
  readonly problems: Problem[] = [];

  constructor(
    readonly copy: Copy,
    private readonly evaluator: Evaluator,
    private readonly useOf: (value: Value, node: ts.Node) => ModelUse | undefined,
  ) {}

  definitionsAt(node: ts.Node): Definitions {
    const { copy, evaluator, all } = this;
    const lowering = new Lowering(
      { evaluator, rendered: new Map(), options: {} },
      new Trace(),
      node,
    );
    const args: Definitions = new Definitions(copy, lowering, {
      useOf: (value) => this.useOf(value, node),
      scope(real, wanted) {
        const model = modelOfReal(all, real);
        return model && scopeOptions(model, wanted, { copy, args, adopt: (value) => value });
      },
    });
    return args;
  }

  /**
   * Makes a call on the library. What it throws and what was not known of its arguments are problems,
   * and where they leave a model's columns in doubt, gaps in the queries on it.
   */
  attempt<Result>(
    node: ts.Node,
    doubts: Pick<Doubts, 'gaps'> | undefined,
    work: (args: Definitions) => Result,
  ): Result | undefined {
    const args = this.definitionsAt(node);
    const { gaps } = args.lowering.trace;
    try {
      return work(args);
    } catch (error) {
      if (error instanceof Interruption) throw error;
      const message = `Sequelize throws here: ${messageOf(error)}`;
      if (!gaps.length) this.problems.push(problemAt(node, message, 'library-error'));
      doubts?.gaps.push({ node, message });
      return undefined;
    } finally {
      doubts?.gaps.push(...gaps.map((gap) => ({ node: gap.node, message: gap.message })));
      this.problems.push(
        ...[...gaps, ...args.tableGaps].map((gap) => problemAt(gap.node ?? node, gap.message)),
      );
    }
  }

  /** `Model.init`, and `define`, which names the model. */
  initialize(
    klass: ClassValue,
    connection: Connection,
    [attributes, options]: readonly Value[],
    call: ts.Node,
    modelName?: string,
  ): Model | undefined {
    const real = realClass(klass.name, realBase(this.copy, 'plain'));
    const model = this.draft(klass, real, connection, modelName ? call : klass.node);
    const isMade = this.attempt(call, model, (args) => {
      const lowered = (options === undefined ? {} : args.definition(options)) as object;
      return real.init(args.attributes(attributes), {
        ...lowered,
        ...(modelName && { modelName }),
        sequelize: connection.real,
      });
    });
    if (!isMade) return undefined;
    const written = [call, klass.node].flatMap((node) => descendants(node, isNamedMember));
    for (const name of Object.keys(real.rawAttributes)) {
      const place = written.find((member) => nameOf(member) === name)?.name;
      if (place) model.places.set(name, place);
    }
    return this.add(model, options);
  }

  draft(klass: ClassValue, real: Internal, connection: Connection, declaration: ts.Node): Model {
    return {
      real,
      klass,
      declaration,
      connection,
      places: new Map(),
      scopes: [],
      methods: new Map(),
      gaps: [],
      writeGaps: [],
      notes: [],
    };
  }

  /** Takes in a model that the library has accepted, with the hooks and scopes in its options. */
  add(model: Model, options: Value): Model {
    for (const source of [model.connection.define, options]) {
      if (!(source instanceof ObjectValue)) continue;
      const { hooks, scopes, defaultScope } = Object.fromEntries(source.members);
      if (
        defaultScope &&
        options instanceof ObjectValue &&
        source !== options &&
        options.members.has('defaultScope')
      )
        model.gaps.push({
          node: model.declaration,
          message: "Its default scope is merged with the connection's, which is not followed.",
        });
      if (scopes) model.scopes.unshift(scopes);
      if (defaultScope) this.addScope(model, 'defaultScope', defaultScope);
      this.addHooks(model, hooks, model.declaration);
    }
    this.all.push(model);
    return model;
  }

  addScope(model: Model, name: string, scope: Value): void {
    model.scopes.unshift(ObjectValue.of([[name, scope]]));
  }

  addHooks(owner: Model | Connection, hooks: Value, node: ts.Node): void {
    if (hooks === undefined) return;
    this.attempt(node, owner, ({ lowering }) => {
      for (const [type, given] of lowering.entries(hooks, 'The list of hooks') ?? [])
        for (const hook of [given].flat()) this.addHook(owner, type, hook, node);
    });
  }

  addHook(owner: Model | Connection, type: Value, hook: Value, node: ts.Node): void {
    if (typeof type === 'string' && !DEFINING_HOOK.test(type))
      return void this.attempt(node, undefined, () => owner.real.addHook(type, relayed(hook)));
    const message =
      typeof type === 'string'
        ? `The ${type} hook is not followed, and may change the models.`
        : 'It is not known what this hook is for.';
    owner.gaps.push({ node, message });
    this.problems.push(problemAt(node, message));
  }

  associate(
    source: ModelUse,
    method: string,
    [target, options]: readonly Value[],
    call: ts.CallExpression,
  ): Internal {
    const other = this.useOf(target, call);
    const doubts =
      method === 'belongsTo' ? source.model : method === 'belongsToMany' ? undefined : other?.model;
    const association = this.attempt(call, doubts, (args) => {
      if (other) return args.model(source)[method](args.model(other), args.definition(options));
      const name = target instanceof Unknown ? target.name : (call.arguments[0]?.getText() ?? '');
      args.lowering.trace.gaps.push({
        node: call,
        message: `This association is left out: \`${name}\` is not among the models that were found.`,
      });
    });
    if (!association) return undefined;
    append(this.associations, call, association);
    source.model.places.set(association.as, calleeName(call) ?? call);
    return association;
  }
}

function isNamedMember(node: ts.Node): node is ts.ObjectLiteralElement | ts.PropertyDeclaration {
  return ts.isObjectLiteralElement(node) || ts.isPropertyDeclaration(node);
}
