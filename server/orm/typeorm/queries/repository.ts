import { Trace, type Sent, type Shape } from '../../../adapter/queries/trace';
import { instantiate } from '../../../evaluator/syntax/classes';
import { spreadInto } from '../../../evaluator/values/entries';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../internal';
import { Builder } from './builder';
import { BuilderArguments } from './builder-arguments';
import type { FindArguments } from './find-arguments';
import { viewOf } from './metadata-view';
import { recordWithScopes } from './plus-scopes';
import { resultOf } from './results';
import type { TypeormSession } from './typeorm-session';
import { PERSISTS, REPOSITORY_TERMINALS } from './vocabulary';

const TREE_METHOD = /Trees|Roots|Descendants|Ancestors/;

/** The repository of one entity. A manager's and an active-record class's methods come here too. */
export class Repository extends Foreign {
  constructor(
    private readonly session: TypeormSession,
    readonly metadata: Internal,
    readonly manager: Foreign = session.manager,
    /** What `extend()` added. */
    private readonly extension = new ObjectValue(),
  ) {
    super();
  }

  override member(name: string, site: CallSite): Found {
    const { session, metadata } = this;
    const method = (call: (args: Value[], site: CallSite) => Value): Found => ({
      value: new NativeFunction(call),
    });
    if (this.extension.members.has(name))
      return { value: site.evaluator.member(this.extension, name, site.node) };
    if (REPOSITORY_TERMINALS.test(name)) return method((args, at) => this.execute(name, args, at));
    switch (name) {
      case 'createQueryBuilder':
      case 'createDescendantsQueryBuilder':
      case 'createAncestorsQueryBuilder':
        return method((args, at) => this.createBuilder(name, args, at));
      case 'query':
      case 'sql':
        return session.manager.member?.(name, site);
      case 'manager':
        return { value: this.manager };
      case 'repository':
      case 'treeRepository':
        return { value: this };
      case 'metadata':
      case 'target':
        return { value: viewOf(session, name === 'target' ? metadata.target : metadata) };
      case 'queryRunner':
        return { value: undefined };
      case 'create':
        return method(([values], at) =>
          Array.isArray(values)
            ? values.map((item) => this.create(item, at))
            : this.create(values, at),
        );
      case 'merge':
        return method(([target, ...sources], at) => this.merge(target, sources, at));
      case 'extend':
        return method(([members], at) => this.extend(members, at));
      default:
        return undefined;
    }
  }

  execute(method: string, args: Value[], site: CallSite): Value {
    const { session, metadata } = this;
    const trace = new Trace();
    const lowering = session.touch(trace, method, args, site);
    const real = this.real(method);
    let lowered: unknown[] = [];
    try {
      if (typeof real[method] !== 'function') throw new Error(session.missingMethod(method));
      lowered = this.lower(
        method,
        args,
        new BuilderArguments(session, undefined, lowering, metadata).find,
        (value) => lowering.number(value),
      );
    } catch (error) {
      trace.noteThrown(error, site.node);
    }
    if (method === 'save')
      lowering.note(
        'save() writes only what differs from the stored row. Here every given column is taken to differ.',
      );
    if (method === 'save' || method === 'insert') this.fillKey(args[0], site);
    const aliases = [{ name: metadata.name, entity: metadata.name, selected: true }];
    const shape = (): Shape => ({
      aliases,
      otherAliases: [],
      boundParameters: [],
      restricted: true,
    });
    const send = (): Promise<Sent> =>
      recordWithScopes(session, {
        method,
        metadata,
        lowering,
        run: () => real[method](...lowered),
      });
    const result = resultOf(session, method, metadata);
    return session.execute({ trace, shape, send }, method, result, site);
  }

  private real(method: string): Internal {
    const { manager } = this.session.metadata.dataSource;
    const { TreeRepository } = this.session.typeorm.index;
    if (!TREE_METHOD.test(method)) return manager.getRepository(this.metadata.target);
    // `getTreeRepository` gives a cached plain repository if one was asked for first.
    return Object.assign(
      new TreeRepository(this.metadata.target, manager),
      this.session.typeorm.line === '0.2' ? { manager, metadata: this.metadata } : {},
    );
  }

  private lower(
    method: string,
    args: Value[],
    find: FindArguments,
    number: (value: Value) => Value,
  ): unknown[] {
    const [first, second, third] = args;
    const names = (value: Value): unknown => find.names.lower(value, 'An argument');
    const where = (value: Value): unknown => (value === undefined ? undefined : find.where(value));
    if (TREE_METHOD.test(method))
      return /Trees|Roots/.test(method) ? [names(first)] : [find.identity(first), names(second)];
    if (/^(?:findByIds|findOneById)$/.test(method))
      return [find.criteria(first), find.legacy(second)];
    if (/By(?:OrFail)?$/.test(method)) return [where(first)];
    if (/^(?:find|count|exist)/.test(method)) {
      return this.session.typeorm.line === '0.2'
        ? args.map((arg) => find.legacy(arg))
        : [typeof first === 'object' ? (find.options(first) ?? {}) : first];
    }
    if (/^(?:sum|average|minimum|maximum)$/.test(method)) return [names(first), where(second)];
    if (/^(?:in|de)crement$/.test(method)) return [where(first), names(second), number(third)];
    if (method === 'update') return [find.criteria(first), find.row(second), names(third)];
    if (/^(?:delete|softDelete|restore)$/.test(method)) return [find.criteria(first)];
    if (PERSISTS.test(method) && method !== 'save') return [find.identity(first)];
    return args.length ? [find.row(first), ...args.slice(1).map(names)] : [];
  }

  private createBuilder(method: string, args: Value[], site: CallSite): Value {
    const { session } = this;
    const trace = new Trace();
    const lowering = session.touch(trace, method, args, site);
    const lower = new BuilderArguments(session, undefined, lowering, this.metadata);
    const [alias, closureAlias, entity] = args;
    const real = this.real(method);
    const lowered =
      method === 'createQueryBuilder'
        ? [lower.any(alias)]
        : [lower.any(alias), lower.any(closureAlias), lower.find.identity(entity)];
    try {
      return new Builder(session, real[method](...lowered), trace);
    } catch (error) {
      trace.noteThrown(error, site.node);
      return new Builder(session, real.createQueryBuilder(), trace);
    }
  }

  private create(values: Value, site: CallSite): Value {
    const klass = this.session.classOfTarget(this.metadata.target);
    const entity = klass instanceof ClassValue ? instantiate(klass, [], site) : undefined;
    return this.merge(entity instanceof ObjectValue ? entity : new ObjectValue(), [values], site);
  }

  /** Saving writes the generated key back into the entity, where the next query may read it. */
  private fillKey(entity: Value, { node }: CallSite): void {
    if (!(entity instanceof ObjectValue)) return;
    for (const { propertyName } of this.metadata.primaryColumns) {
      if (entity.members.get(propertyName) === undefined)
        entity.members.set(
          propertyName,
          new Unknown(`the new ${this.metadata.name}'s ${propertyName}`, node),
        );
    }
  }

  private merge(target: Value, sources: Value[], { evaluator, node }: CallSite): Value {
    if (!(target instanceof ObjectValue)) return target;
    for (const source of sources) spreadInto(evaluator, target, source, node);
    this.session.created.set(target, this.metadata);
    return target;
  }

  private extend(members: Value, { evaluator, node }: CallSite): Repository {
    const extension = new ObjectValue();
    for (const source of [this.extension, members]) spreadInto(evaluator, extension, source, node);
    const extended = new Repository(this.session, this.metadata, this.manager, extension);
    for (const member of extension.members.values())
      if (member instanceof Closure) member.likelyThis = extended;
    return extended;
  }
}
