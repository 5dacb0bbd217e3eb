import { ts } from 'ts-morph';
import { BaseHost } from '../../../adapter/base-host';
import { problemAt } from '../../../adapter/source-places';
import { LIMITS } from '../../../evaluator/budget';
import { Evaluator } from '../../../evaluator/evaluator';
import { rootBaseOf } from '../../../evaluator/syntax/classes';
import { Prototype } from '../../../evaluator/syntax/decorators';
import type { PackageType } from '../../../evaluator/types/type';
import { entriesOf } from '../../../evaluator/values/entries';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type FunctionNode,
  type Instance,
  type Value,
} from '../../../evaluator/values/values';
import { fileSystemExport } from '../../../migrations/reading/project-files';
import { calleeName, hasModifier, nameOf } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import type { Copy } from '../library';
import { libraryValueNamedBy } from '../values/by-name';
import {
  classIn,
  definedClass,
  modelNamedBy,
  scopedClass,
  useOfClass,
  type ModelUse,
} from '../values/model-classes';
import {
  ConnectionValue,
  exported,
  MODEL,
  sequelizeExport,
  sequelizeType,
  type SequelizeHost,
} from '../values/package-exports';
import { Opaque } from '../values/terms';
import { ASSOCIATING, HOOK, SCOPING } from '../vocabulary';
import { connectionOptions, optionsLiteral, readConnection } from './connections';
import { DecoratedModels } from './decorated-models';
import type { Connection, Model } from './models';
import { Registry } from './registry';

/** Packages around Sequelize that are given a connection or a model, and add nothing to its SQL. */
const HARMLESS_PLUGIN =
  /strict-attributes|session|adapter|paginat|graphql|sequelize-(?:cli|typescript|auto|mock)|^@nestjs/;

export interface ReaderContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly copy: Copy;
  /** The files that may hold a connection's options. */
  readonly optionFiles: readonly string[];
}

/** What the reader asks of whoever leads it through the files. */
export interface Guide {
  /** Runs the top-level statements of a file, unless that has been done. */
  runFile(file: string): void;
  /** Evaluates the calls that make a connection. */
  findConnections(): void;
  setsUpModels(file: string): boolean;
}

/** Lets start-up code run against the packages, and passes what it defines on to the registry. */
export class Reader extends BaseHost implements SequelizeHost {
  readonly evaluator: Evaluator;
  readonly registry: Registry;
  readonly decorated: DecoratedModels;
  readonly connections: Connection[] = [];
  /** What each call gave for each model, since a statement may be evaluated more than once. */
  readonly made = new Map<ts.Node, Map<unknown, Value>>();
  /** The classes whose `associate` the code has called. */
  readonly associated = new Set<Value>();
  private fallback: Connection | undefined;

  constructor(
    private readonly context: ReaderContext,
    private readonly guide: Guide,
  ) {
    super(context.env, sequelizeType);
    this.evaluator = new Evaluator({ names: context.workspace.names, host: this });
    this.registry = new Registry(context.copy, this.evaluator, (value, node) =>
      this.useOf(value, node),
    );
    this.decorated = new DecoratedModels(this.registry, this.evaluator);
  }

  /** The connection with the most models, else the first. Without any, what the configuration looks like. */
  main(node: ts.Node): Connection {
    if (!this.connections.length) this.guide.findConnections();
    const size = (connection: Connection): number =>
      this.registry.all.filter((model) => model.connection === connection).length;
    const [largest] = this.connections.toSorted((left, right) => size(right) - size(left));
    return largest ?? (this.fallback ??= this.open(undefined, node));
  }

  /** `sequelize.models`. */
  modelsByName(): ObjectValue {
    return ObjectValue.of(this.registry.all.map(({ real, klass }) => [real.name, klass]));
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return (
      sequelizeExport(packageName, name, site) ??
      fileSystemExport(this.context.workspace, packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  /** Start-up code goes on to do much else, which is left alone where it waits for something. */
  followCall(callee: FunctionNode, run: () => Value, { evaluator, node, self }: CallSite): Value {
    if (
      nameOf(callee) === 'associate' ||
      (ts.isCallExpression(node) && calleeName(node)?.text === 'associate')
    )
      this.associated.add(classIn(self, { evaluator, node }));
    if (this.guide.setsUpModels(callee.getSourceFile().fileName)) return run();
    if (hasModifier(callee, ts.SyntaxKind.AsyncKeyword)) return evaluator.unknown(node);
    return evaluator.budget.share(LIMITS.sideCallSteps, run, (reason) =>
      evaluator.unknown(node, undefined, reason),
    );
  }

  embody({ package: from, name }: PackageType): Value {
    return from.startsWith('sequelize') && name === 'Sequelize' ? new ConnectionValue() : undefined;
  }

  onMember(receiver: Unknown | Instance, name: string, { node }: CallSite): void {
    if (!(receiver instanceof Unknown) || receiver.embodiment) return;
    const value =
      libraryValueNamedBy(receiver, name) ?? this.namedModel(receiver, name, node)?.klass;
    if (value) receiver.embodiment = { value };
  }

  onAssign(receiver: Value, name: string, value: Value, { node }: CallSite): void {
    if (receiver instanceof Prototype)
      this.useOf(receiver.klass, node)?.model.methods.set(name, value);
    if (receiver instanceof ObjectValue) this.noteKey(name, value);
  }

  /** Notes the keys of the models in the objects that top-level variables hold. */
  noteKeys(): void {
    for (const { variables } of this.evaluator.scopes.values())
      for (const holder of variables.values())
        if (holder instanceof ObjectValue)
          for (const [key, value] of holder.members) this.noteKey(key, value);
  }

  private noteKey(key: string, value: Value): void {
    const { all, keys } = this.registry;
    const model = all.find(({ klass }) => klass === value);
    if (model && key !== 'model' && key !== 'through') keys.set(key, model);
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    if (!callee.package?.includes('sequelize') || HARMLESS_PLUGIN.test(callee.package))
      return undefined;
    for (const argument of args.map((value) => exported(value, site))) {
      const owner =
        argument instanceof ConnectionValue
          ? (argument.connection ?? this.main(site.node))
          : argument instanceof ClassValue
            ? this.useOf(argument, site.node)?.model
            : undefined;
      const message = `${callee.package} cannot be followed, and may add columns or hooks.`;
      owner?.writeGaps.push({ node: site.node, message });
      owner?.notes.push(problemAt(site.node, message, 'assumption'));
    }
    return undefined;
  }

  connect(args: readonly Value[], site: CallSite): Connection {
    const known = this.connections.find(({ node }) => node === site.node);
    if (known) return known;
    const options = connectionOptions(args, site);
    const connection = this.open(options, site.node);
    this.made.set(site.node, new Map());
    this.connections.push(connection);
    this.addModels(options.members.get('models'), connection, site);
    return connection;
  }

  connectionMember(given: Connection | undefined, name: string, { node: access }: CallSite): Found {
    const connection = (): Connection => given ?? this.main(access);
    const method = (call: NativeFunction['call']): Found => ({ value: new NativeFunction(call) });
    switch (name) {
      case 'models':
        return { value: this.modelsByName() };
      case 'model':
        return method(([model]) =>
          typeof model === 'string' ? this.modelsByName().members.get(model) : model,
        );
      case 'define':
        return method(([modelName, ...rest], site) =>
          this.define(connection(), modelName, rest, site),
        );
      case 'addModels':
        return method(([models], site) =>
          this.once(site, models, () => void this.addModels(models, connection(), site)),
        );
      case 'sync':
        return method(
          (_, site) => ((connection().synchronizes = true), site.evaluator.unknown(site.node)),
        );
      default:
        return name === 'addHook' || HOOK.test(name) ? this.hookAdder(name, connection) : undefined;
    }
  }

  staticMember(klass: ClassValue, name: string, { node }: CallSite): Found {
    const { registry, evaluator } = this;
    const method = (call: (use: ModelUse, args: Value[], site: CallSite) => Value): Found => ({
      value: new NativeFunction((args, site) => {
        const use = this.useOf(klass, site.node);
        return use ? call(use, args, site) : site.evaluator.unknown(site.node);
      }),
    });
    if (name === 'init')
      return {
        value: new NativeFunction((args, site) =>
          this.once(site, klass, () => this.init(klass, args, site)),
        ),
      };
    if (SCOPING.test(name)) return method((use, args) => scopedClass(klass, use, name, args));
    if (ASSOCIATING.test(name))
      return method((use, args, site) =>
        this.once(
          site,
          `${use.model.real.name} ${this.useOf(args[0], site.node)?.model.real.name} ${aliasIn(args[1])}`,
          () =>
            ts.isCallExpression(site.node)
              ? new Opaque(registry.associate(use, name, args, site.node))
              : undefined,
        ),
      );
    if (name === 'addScope')
      return method(({ model }, [scope, options], site) =>
        this.once(
          site,
          `${model.real.name} ${evaluator.holes.stringify(scope)}`,
          () => void registry.addScope(model, evaluator.holes.stringify(scope), options),
        ),
      );
    if (name === 'removeAttribute')
      return method(({ model }, [attribute], site) =>
        this.once(
          site,
          model,
          () => void model.real.removeAttribute(evaluator.holes.stringify(attribute)),
        ),
      );
    if (name === 'addHook' || HOOK.test(name))
      return this.hookAdder(name, () => this.useOf(klass, node)?.model);
    const model = useOfClass(registry.all, klass, evaluator)?.model;
    if (model && (name === 'name' || name === 'tableName')) return { value: model.real[name] };
    if (model && name === 'sequelize') return { value: new ConnectionValue(model.connection) };
    return name === 'associate' ? { value: undefined } : undefined;
  }

  decorate(name: string, args: readonly Value[] | undefined, key: Value): void {
    this.decorated.decorate(name, args, key);
  }

  /** A class that is not yet a model is first given the chance to become one, as its import would. */
  useOf(value: Value, node: ts.Node): ModelUse | undefined {
    const { evaluator, registry } = this;
    const site = { evaluator, node };
    const klass =
      value instanceof Unknown
        ? this.namedModel(value, undefined, node)?.klass
        : classIn(value, site);
    if (!klass || rootBaseOf(evaluator, klass) !== MODEL) return undefined;
    const isDefined = (): boolean => registry.all.some((model) => model.klass === klass);
    if (!isDefined() && !this.decorated.define(klass, () => this.main(node)))
      this.guide.runFile(klass.node.getSourceFile().fileName);
    return useOfClass(registry.all, klass, evaluator);
  }

  private namedModel(
    unknown: Unknown,
    member: string | undefined,
    node: ts.Node,
  ): Model | undefined {
    const klass = unknown.name === 'this' && ts.findAncestor(node, ts.isClassLike);
    return klass
      ? this.registry.all.find((model) => model.klass.node === klass)
      : modelNamedBy(unknown, this.registry, member)?.model;
  }

  private init(klass: ClassValue, args: Value[], site: CallSite): Value {
    const [, options] = args;
    const given =
      options instanceof ObjectValue ? exported(options.members.get('sequelize'), site) : undefined;
    const connection =
      (given instanceof ConnectionValue && given.connection) || this.main(site.node);
    this.registry.initialize(klass, connection, args, site.node);
    return klass;
  }

  private define(connection: Connection, given: Value, args: Value[], site: CallSite): Value {
    const { evaluator, node } = site;
    const name = evaluator.assumptions.pick(given)?.value;
    return this.once(site, name, () => {
      if (typeof name !== 'string') {
        this.registry.problems.push(
          problemAt(node, 'This model is left out: its name is not known.'),
        );
        return evaluator.unknown(node);
      }
      const klass = definedClass(evaluator, name);
      klass.name = name;
      this.registry.initialize(klass, connection, args, node, name);
      return klass;
    });
  }

  /** What is not a class, such as a folder, leaves the models to be found by their decorator. */
  private addModels(list: Value, connection: Connection, site: CallSite): void {
    const items = Array.isArray(list)
      ? list
      : (entriesOf(site.evaluator, list, site.node)?.map(([, item]) => item) ?? []);
    for (const klass of items.flatMap((item) => classIn(item, site) ?? []))
      this.decorated.define(klass, () => connection);
    this.decorated.link();
  }

  private hookAdder(name: string, owner: () => Model | Connection | undefined): Found {
    const add: NativeFunction['call'] = (args, site) => {
      const [target, type] = [owner(), name === 'addHook' ? args[0] : name];
      if (target)
        this.once(
          site,
          `${target.real.name} ${this.evaluator.holes.stringify(type)}`,
          () => void this.registry.addHook(target, type, args.at(-1), site.node),
        );
      return site.self;
    };
    return { value: new NativeFunction(add) };
  }

  private open(given: ObjectValue | undefined, node: ts.Node): Connection {
    const { workspace, optionFiles, copy } = this.context;
    const isOpen = !given || (given.spreads.length > 0 && !given.members.has('define'));
    const literal = isOpen ? optionsLiteral(workspace, optionFiles, this.evaluator) : undefined;
    const options = ObjectValue.of([
      ...(literal?.options.members ?? []),
      ...(given?.members ?? []),
    ]);
    const connection = readConnection(
      copy,
      options,
      this.registry.definitionsAt(given ? node : (literal?.node ?? node)),
    );
    const message = literal
      ? "These are taken to be the connection's options."
      : "The connection's options could not be read. They are taken to have no `define`, which would change the names.";
    if (isOpen)
      connection.notes.push(
        problemAt(literal?.node.getFirstToken() ?? (given && node), message, 'assumption'),
      );
    this.registry.addHooks(connection, options.members.get('hooks'), node);
    return connection;
  }

  private once({ node }: CallSite, subject: unknown, work: () => Value): Value {
    const results = this.made.get(node) ?? new Map<unknown, Value>();
    this.made.set(node, results);
    if (!results.has(subject)) results.set(subject, work());
    return results.get(subject);
  }
}

function aliasIn(options: Value): string {
  const alias = options instanceof ObjectValue ? options.members.get('as') : undefined;
  return typeof alias === 'string' ? alias : '';
}
