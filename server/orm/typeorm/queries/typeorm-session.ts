import { ts } from 'ts-morph';
import { classOf } from '../../../evaluator/classes';
import { embody } from '../../../evaluator/embodiment';
import {
  alternativesOf,
  elementOf,
  isAlways,
  type PackageType,
  type Type,
} from '../../../evaluator/type';
import { Unknown } from '../../../evaluator/unknown';
import {
  ClassValue,
  Instance,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values';
import type { Names } from '../../../workspace/names';
import { nameOf, spanOf } from '../../../workspace/syntax';
import { ALAPA_BUILT_INS } from '../../presets/alapa';
import { rowLoopOf } from '../../queries/file-queries';
import type { Lowering } from '../../queries/lowering';
import { Session, type SessionOptions } from '../../queries/session';
import type { Sent, Trace } from '../../queries/trace';
import { TYPEORM } from '../../redirects';
import { describeUnknown, problemAt } from '../../source-places';
import type { Internal, Typeorm } from '../library';
import { EntitySchemaValue } from '../mapping/decorator-host';
import type { EntityGraph } from '../mapping/entity-graph';
import type { Mapping } from '../mapping/mapping';
import { keyOf } from '../mapping/mapping-reader';
import type { QueryMetadata } from '../mapping/query-metadata';
import type { Builder } from './builder';
import { Manager, methodNamed } from './manager';
import { injectorExport, MANAGER_TYPES, REPOSITORY_TYPES, typeormExport } from './package-exports';
import { Recorder } from './recorder';
import { Repository } from './repository';
import { callAsManager, isRepositoryOrBuilder } from './unknown-receivers';

export interface TypeormContext {
  readonly names: Names;
  readonly env: Readonly<Record<string, string>>;
  readonly typeorm: Typeorm;
  readonly graph: EntityGraph;
  readonly metadata: QueryMetadata;
}

/** Lets the user's code run against real repositories and builders. */
export class TypeormSession extends Session {
  readonly typeorm: Typeorm;
  readonly metadata: QueryMetadata;
  readonly manager: Manager = new Manager(this);
  readonly wrappers = new Map<Trace, Builder>();
  /** The entity of each object that `create()` made. */
  readonly created = new Map<Value, Internal>();
  private readonly graph: EntityGraph;
  private readonly recorder: Recorder;
  /** Unknowns that would be one of the library's objects, if only their entity were known. */
  private readonly stuck = new WeakSet<Unknown>();

  constructor({ names, env, typeorm, graph, metadata }: TypeormContext, options: SessionOptions) {
    super(names, env, options);
    this.typeorm = typeorm;
    this.graph = graph;
    this.metadata = metadata;
    this.recorder = Recorder.of(typeorm, metadata.dataSource);
    this.recorder.evaluator = this.evaluator;
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName === TYPEORM) return typeormExport(this, name);
    if (packageName === ALAPA_BUILT_INS && name === 'Model')
      return typeormExport(this, 'BaseEntity');
    return (
      (/typeorm/.test(packageName) ? injectorExport(this, name) : undefined) ??
      super.packageExport(packageName, name, site)
    );
  }

  embody({ package: from, name, typeArguments: [entity] }: PackageType): Value {
    if (from !== TYPEORM) return undefined;
    if (MANAGER_TYPES.test(name)) return this.manager;
    const metadata = REPOSITORY_TYPES.test(name) && entity && this.metadataOfType(entity);
    return metadata ? new Repository(this, metadata) : undefined;
  }

  callUnknown(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    const call = (given: Value[]): Found => ({ value: methodNamed(method)?.(this, given, site) });
    if (this.stuck.has(receiver) || isRepositoryOrBuilder(this.evaluator, receiver)) {
      if (method === 'query' || method === 'sql') return call(args);
      const message = `\`${receiver.name}\` is a repository or builder from elsewhere, and no caller tells which.`;
      return { value: this.block(site, message, receiver) };
    }
    if (
      /^(?:save|remove|softRemove)$/.test(method) &&
      !args.length &&
      this.metadataOfInstance(receiver)
    )
      return call([receiver]);
    return callAsManager(this, receiver, method, args, site);
  }

  onUnknownMember(receiver: Unknown, name: string, { node }: CallSite): void {
    const loop =
      this.options.purpose === 'facts' ? rowLoopOf(this.evaluator.iterations) : undefined;
    const relation =
      loop?.row === receiver
        ? this.metadataOfInstance(receiver)?.findRelationWithPropertyPath(name)
        : undefined;
    const isWritten = ts.isBinaryExpression(node.parent) && node.parent.left === node;
    if (!loop || !relation?.isLazy || isWritten) return;
    const span = spanOf(ts.isPropertyAccessExpression(node) ? node.name : node);
    this.lazyLoads.push({
      span,
      kind: 'lazy-relation',
      member: name,
      rowEntity: loop.entity,
      queriedEntity: relation.inverseEntityMetadata.name,
      rowProperties: [name],
      rowCalls: loop.trace.calls,
    });
  }

  entityOfValue(value: Value): string | undefined {
    return Array.isArray(value) || (value instanceof Unknown && isAlways(value.type, 'list'))
      ? undefined
      : this.metadataOfInstance(value)?.name;
  }

  record(method: string, run: () => Promise<unknown>): Promise<Sent> {
    return this.recorder.take(this.evaluator, method, run);
  }

  /** The repository of an entity class, schema or name. For anything else, an unknown that says why not. */
  repositoryOf(target: Value, site: CallSite): Value {
    const metadata = this.metadataOf(target);
    if (metadata) return new Repository(this, metadata);
    return this.block(site, this.whyNoEntity(target));
  }

  metadataOf(target: Value): Internal {
    const actual =
      target instanceof Unknown
        ? embody(target, { evaluator: this.evaluator, node: target.node as ts.Node })
        : target;
    const name =
      actual instanceof EntitySchemaValue && actual.options instanceof ObjectValue
        ? actual.options.members.get('name')
        : actual;
    if (typeof name === 'string')
      return this.metadata.dataSource.hasMetadata(name)
        ? this.metadata.dataSource.getMetadata(name)
        : undefined;
    const entity = this.entityOfClass(actual);
    return entity && this.metadata.metadataOf(entity);
  }

  metadataOfType(type: Type): Internal {
    const [only] = type.kind === 'parameter' ? [] : alternativesOf(type);
    const parts = only?.kind === 'intersection' ? only.members : only ? [only] : [];
    for (const part of parts) {
      if (part.kind !== 'object') continue;
      // An EntitySchema's type is an interface, which shares only its name with the entity.
      const metadata = this.metadataOf(
        ts.isClassLike(part.node) ? classOf(this.evaluator, part.node) : nameOf(part.node),
      );
      if (metadata) return metadata;
    }
    return undefined;
  }

  metadataOfInstance(value: Value): Internal {
    if (Array.isArray(value)) return this.metadataOfInstance(value[0]);
    if (value instanceof Unknown)
      return this.metadataOfType(isAlways(value.type, 'list') ? elementOf(value.type) : value.type);
    return value instanceof Instance ? this.metadataOf(value.klass) : this.created.get(value);
  }

  /** What a builder takes for an entity: its stand-in class. */
  targetOf(value: Value, lowering: Lowering): unknown {
    const metadata = this.metadataOf(value);
    if (metadata || !(value instanceof ClassValue)) return metadata?.target;
    lowering.trace.gaps.push({ node: lowering.node, message: this.whyNoEntity(value) });
    return value.name;
  }

  classOfTarget(target: unknown): Value {
    const node = this.classNodeOf(target);
    return node && classOf(this.evaluator, node);
  }

  /** The metadata outlives edits that change no mapping, so its own nodes may be those of an older text. */
  classNodeOf(target: unknown): ts.ClassLikeDeclaration | undefined {
    const node = this.graph.withKey(this.metadata.mappingOf(target)?.key ?? '')?.node;
    return node && ts.isClassLike(node) ? node : undefined;
  }

  missingMethod(method: string): string {
    const { name, version } = this.typeorm.info;
    return `${method}() does not exist on this object in ${name === 'typeorm' ? 'TypeORM' : name} ${version}.`;
  }

  private entityOfClass(klass: Value): Mapping | undefined {
    if (!(klass instanceof ClassValue) || !klass.declaration) return undefined;
    const { node, name } = klass.declaration;
    return this.graph.withKey(keyOf(node.getSourceFile().fileName, name));
  }

  private whyNoEntity(target: Value): string {
    if (target instanceof Unknown)
      return `The entity is ${describeUnknown(target)}, and no caller tells it.`;
    const rejected = this.entityOfClass(target);
    if (rejected)
      return `${rejected.name} is left out of the schema, because TypeORM rejects its mapping.`;
    const name = target instanceof ClassValue ? target.name : target;
    return typeof name === 'string'
      ? `${name} is not among the entities that were found.`
      : 'The entity is not known until run time.';
  }

  /** Notes a call that cannot be made. What is called on its result is stuck for the same reason. */
  private block({ node }: CallSite, message: string, receiver?: Unknown): Unknown {
    const result = this.evaluator.unknown(node);
    const inherited =
      receiver?.node && this.stuck.has(receiver) ? this.blocked.get(receiver.node) : undefined;
    this.blocked.set(node, inherited ?? problemAt(node, message));
    this.stuck.add(result);
    return result;
  }
}
