import path from 'node:path';
import { ts } from 'ts-morph';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { EntitySchemaValue } from '../../../adapter/classes/entity-schema';
import { keyOf, type Mapping } from '../../../adapter/classes/mapping';
import type { Lowering } from '../../../adapter/queries/lowering';
import { Session, type SessionOptions } from '../../../adapter/queries/session';
import type { Execution, Sent, Trace } from '../../../adapter/queries/trace';
import { describeUnknown } from '../../../adapter/source-places';
import { classOf } from '../../../evaluator/syntax/classes';
import { alternativesOf, elementOf, isAlways, type Type } from '../../../evaluator/types/type';
import { embody } from '../../../evaluator/values/embodiment';
import { once, Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Instance,
  ObjectValue,
  type CallSite,
  type Foreign,
  type Value,
} from '../../../evaluator/values/values';
import type { Problem } from '../../../model/source';
import { nameOf, perNode } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import type { Internal } from '../internal';
import type { Typeorm } from '../library';
import type { QueryMetadata } from '../mapping/query-metadata';
import { typeormType } from '../package-types';
import type { Origin, RivalSources } from '../rival-sources';
import type { Subscriber } from '../subscribers';
import { patchedMethods } from './patched-methods';
import type { RealBuilder } from './real-builder';
import { Recorder, type Surroundings } from './recorder';
import { KnownRows } from './writes/known-rows';

export interface TypeormContext {
  readonly workspace: Workspace;
  readonly env: Readonly<Record<string, string>>;
  readonly typeorm: Typeorm;
  readonly graph: EntityGraph;
  readonly metadata: QueryMetadata;
  readonly rivals: RivalSources | undefined;
  /** What is assumed, or not known, of the names of all its tables. */
  readonly doubts: readonly Problem[];
  readonly subscribers: () => readonly Subscriber[];
}

/** Which data source a manager is. `unknown` is what it stands in for, which a caller may tell. */
export interface Provenance {
  readonly origin: Origin;
  readonly unknown?: Unknown;
}

const persists = perNode((callee: ts.Node) =>
  /\.(?:save|remove|softRemove|recover)\(/.test(callee.getText()),
);

/** One evaluation against TypeORM: its metadata, and which entity a value means. */
export abstract class TypeormSession extends Session {
  readonly typeorm: Typeorm;
  readonly metadata: QueryMetadata;
  /** That of a data source which nothing tells. */
  abstract readonly manager: Foreign;
  readonly rivals: RivalSources | undefined;
  private readonly doubts: readonly Problem[];
  private readonly doubted = new WeakSet<Trace>();
  private patched: ReadonlyMap<string, string> | undefined;
  readonly wrappers = new Map<Trace, RealBuilder>();
  /** The entity of each object that `create()` made. */
  readonly created = new Map<Value, Internal>();
  readonly graph: EntityGraph;
  readonly recorder: Recorder;
  readonly rows = new KnownRows((type) => this.metadataOfType(type));
  readonly subscribers: () => readonly Subscriber[];
  /** Set while a listener is evaluated: its calls that cannot be followed, and may send a query. */
  unfollowed: ts.Node[] | undefined;
  /** How many listeners led to the query that is being sent. */
  listenerDepth = 0;

  constructor(
    { workspace, env, typeorm, graph, metadata, rivals, doubts, subscribers }: TypeormContext,
    options: SessionOptions,
  ) {
    super(workspace, env, options, typeormType);
    this.typeorm = typeorm;
    this.graph = graph;
    this.rivals = rivals;
    this.doubts = doubts;
    this.metadata = metadata;
    // The rules need no more than the statements of the call itself.
    this.subscribers = once(() => (options.purpose === 'facts' ? [] : subscribers()));
    this.recorder = Recorder.of(typeorm, metadata.dataSource);
    this.recorder.evaluator = this.evaluator;
  }

  /** Gives the evaluator a builder that TypeORM made. */
  abstract wrap(real: Internal): RealBuilder;

  /** The manager behind one of the library's objects. */
  abstract managerOf(value: Value, site: CallSite): Foreign & Provenance;

  protected abstract repositoryFor(metadata: Internal, site: CallSite): Foreign;

  override touch(trace: Trace, method: string, args: readonly Value[], site: CallSite): Lowering {
    if (this.rivals) trace.connection ??= this.managerOf(site.self, site);
    const patcher = (this.patched ??= patchedMethods(this.workspace)).get(method);
    if (patcher) {
      const message = `${path.basename(patcher)} replaces ${method}() on a prototype of TypeORM's, which is not followed.`;
      trace.gaps.push({ node: site.node, message });
    }
    return super.touch(trace, method, args, site);
  }

  override executionsFor(goal: ts.Node): Execution[] {
    const executions = super.executionsFor(goal);
    if (this.rivals || this.doubts.length)
      for (const execution of executions) this.doubt(execution);
    return executions;
  }

  /** Raw SQL is the same on any data source. */
  private doubt({ trace, node, method, entity, shape }: Execution): void {
    if (method === 'query' || method === 'sql' || this.doubted.has(trace)) return;
    this.doubted.add(trace);
    for (const problem of this.doubts) {
      if (problem.kind === 'assumption') trace.notes.push(problem);
      else trace.gaps.push({ node, message: problem.message });
    }
    if (!this.rivals) return;
    const { origin, unknown } = this.managerOf(trace.connection, {
      evaluator: this.evaluator,
      node,
    });
    const name = entity ?? shape?.().aliases.find((alias) => alias.entity)?.entity;
    const mapping = this.graph.entities.find((candidate) => candidate.name === name);
    const file = (this.options.goals[0] ?? node).getSourceFile().fileName;
    const message = this.rivals.doubtAbout(origin, mapping, file);
    if (message) trace.gaps.push({ node, message, unknown, mayBeElsewhere: true });
  }

  /** Where the code saves an entity, it matters how that was loaded. */
  get follows(): 'rows' | 'all' | undefined {
    if (this.unfollowed) return 'all';
    const isSaving =
      this.options.purpose !== 'facts' &&
      this.evaluator.frames.some(({ callee }) => persists(callee));
    return isSaving ? 'rows' : undefined;
  }

  /** Whether anything may change an entity as it is inserted. */
  hasListeners({ beforeInsertListeners }: Internal): boolean {
    return beforeInsertListeners.length > 0 || this.subscribers().length > 0;
  }

  entityOfValue(value: Value): string | undefined {
    return Array.isArray(value) || (value instanceof Unknown && isAlways(value.type, 'list'))
      ? undefined
      : this.metadataOfInstance(value)?.name;
  }

  record(method: string, run: () => Promise<unknown>, surroundings?: Surroundings): Promise<Sent> {
    return this.recorder.take(this.evaluator, method, run, surroundings);
  }

  /** The repository of an entity class, schema or name. For anything else, an unknown that says why not. */
  repositoryOf(target: Value, site: CallSite): Value {
    const metadata = this.metadataOf(target);
    if (metadata) return this.repositoryFor(metadata, site);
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
    const mapping = this.metadata.mappingOf(target);
    // An embedded class is no entity, and is not in the graph.
    const node = this.graph.withKey(mapping?.key ?? '')?.node ?? mapping?.node;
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
}
