import type { Lowering } from '../../../adapter/queries/lowering';
import { Trace, type Sent } from '../../../adapter/queries/trace';
import { spreadInto } from '../../../evaluator/values/entries';
import { setMember } from '../../../evaluator/values/members';
import { Unknown } from '../../../evaluator/values/unknown';
import {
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
import { viewOf } from './metadata-view';
import { recordWithScopes } from './plus-scopes';
import { resultOf } from './results';
import { shapeOfEntity } from './shape';
import type { TypeormSession } from './typeorm-session';
import { PERSISTS, REPOSITORY_TERMINALS } from './vocabulary';
import { EntityMaker } from './writes/create-and-merge';
import { persist } from './writes/persist';
import { PersistedEntities } from './writes/persisted-entities';
import { RealEntities } from './writes/real-entities';
import { selectionOfOptions } from './writes/selection';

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
        return method(([values], at) => new EntityMaker(session, at).create(metadata, values));
      case 'merge':
        return method(([target, ...sources], at) =>
          sources.reduce<Value>(
            (_, source) => new EntityMaker(session, at).merge(metadata, target, source),
            target,
          ),
        );
      case 'extend':
        return method(([members], at) => this.extend(members, at));
      default:
        return undefined;
    }
  }

  execute(method: string, args: Value[], site: CallSite): Value {
    const { session, metadata } = this;
    if (PERSISTS.test(method)) return persist(session, { method, metadata, args }, site);
    const trace = new Trace();
    const lowering = session.touch(trace, method, args, site);
    const real = this.real(method);
    const sent =
      method !== 'reload'
        ? method
        : session.typeorm.line === '0.2'
          ? 'findOneOrFail'
          : 'findOneByOrFail';
    let lowered: unknown[] = [];
    try {
      if (typeof real[sent] !== 'function') throw new Error(session.missingMethod(method));
      lowered = this.lower(method, args, lowering);
    } catch (error) {
      trace.noteThrown(error, site.node);
    }
    if (method === 'findTrees')
      lowering.note('Shown for one root. The second statement is sent for each root.');
    const run = (): Promise<unknown> => real[sent](...lowered);
    const send = (): Promise<Sent> =>
      recordWithScopes(session, { method, metadata, lowering, run });
    const sendable = { trace, send, shape: () => shapeOfEntity(metadata) };
    const result = session.execute(sendable, method, resultOf(session, method, metadata), site);
    if (method === 'insert' || method === 'upsert') this.fillKeys(args[0], site);
    if (!/^(?:find|preload|reload)/.test(method)) return result;
    const options: Internal = /^find(?!.*By(?:OrFail)?$)/.test(method)
      ? lowered.findLast((arg) => arg && typeof arg === 'object')
      : undefined;
    const isEager = method !== 'preload' && !TREE_METHOD.test(method);
    session.rows.noteLoaded(result, () =>
      selectionOfOptions(metadata, { loadEagerRelations: isEager, ...options }),
    );
    return method === 'preload'
      ? new EntityMaker(session, site).merge(metadata, result, args[0])
      : result;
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

  private lower(method: string, args: Value[], lowering: Lowering): unknown[] {
    const { session, metadata } = this;
    const { find } = new BuilderArguments(session, undefined, lowering, metadata);
    const entities = new RealEntities(session, lowering);
    const [first, second, third] = args;
    const names = (value: Value): unknown => find.names.lower(value, 'An argument');
    const where = (value: Value): unknown => (value === undefined ? undefined : find.where(value));
    if (TREE_METHOD.test(method))
      return /Trees|Roots/.test(method)
        ? [names(first)]
        : [entities.key(first, metadata), names(second)];
    if (method === 'reload') {
      const key = entities.key(first, metadata);
      return [
        session.typeorm.line === '0.2'
          ? metadata.getEntityIdMixedMap(key)
          : metadata.getEntityIdMap(key),
      ];
    }
    if (method === 'preload')
      return [new PersistedEntities(session, lowering, method).whole(first, metadata)];
    if (/^(?:findByIds|findOneById)$/.test(method))
      return [find.criteria(first), find.legacy(second)];
    if (/By(?:OrFail)?$/.test(method)) return [where(first)];
    if (/^(?:find|count|exist)/.test(method)) {
      return this.session.typeorm.line === '0.2'
        ? args.map((arg) => find.legacy(arg))
        : [typeof first === 'object' ? (find.options(first) ?? {}) : first];
    }
    if (/^(?:sum|average|minimum|maximum)$/.test(method)) return [names(first), where(second)];
    if (/^(?:in|de)crement$/.test(method))
      return [where(first), names(second), lowering.number(third)];
    if (method === 'update')
      return [find.criteria(first), entities.whole(second, metadata), names(third)];
    if (/^(?:delete|softDelete|restore)$/.test(method)) return [find.criteria(first)];
    return args.length ? [entities.whole(first, metadata), ...args.slice(1).map(names)] : [];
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
        : [
            lower.any(alias),
            lower.any(closureAlias),
            new RealEntities(session, lowering).key(entity, this.metadata),
          ];
    try {
      return new Builder(session, real[method](...lowered), trace);
    } catch (error) {
      trace.noteThrown(error, site.node);
      return new Builder(session, real.createQueryBuilder(), trace);
    }
  }

  /** Inserting writes the generated key back into each entity, where the next query may read it. */
  private fillKeys(entities: Value, { evaluator, node }: CallSite): void {
    const { name, primaryColumns } = this.metadata;
    for (const entity of [entities].flat())
      for (const { propertyName: key } of entity instanceof ObjectValue ? primaryColumns : [])
        if (evaluator.member(entity, key, node) === undefined)
          setMember(entity, key, new Unknown(`the new ${name}'s ${key}`, node), {
            evaluator,
            node,
          });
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
