import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { keyOf, type Mapping } from '../../../adapter/classes/mapping';
import type { Evaluator } from '../../../evaluator/evaluator';
import { classOf } from '../../../evaluator/syntax/classes';
import { alternativesOf, ANY, elementOf, isAlways, type Type } from '../../../evaluator/types/type';
import { embody } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import { ClassValue, Instance, type Value } from '../../../evaluator/values/values';
import { nameOf } from '../../../workspace/syntax';
import { describeUnknown } from '../../../adapter/source-places';
import { ts } from 'ts-morph';
import type { Internal } from '../library';
import type { Discovery } from '../mapping/build-metadata';
import { schemaOf } from '../mapping/declarations';
import type { Run } from './run';

/** How a value holds entities: `counted` is a list and its count, `page` a cursor's. */
export interface Holding {
  readonly meta: Internal;
  readonly shape: 'one' | 'list' | 'counted' | 'page';
}

/** The query, or the `getReference()`, that gave an unknown. */
export interface Origin extends Holding {
  /** The state of the manager that it ran on, and the unit of work that this had then. */
  readonly context: unknown;
  readonly owner: unknown;
  load(run: Run): unknown;
}

/** Tells which entity a class, a type or a value means. */
export class Entities {
  /** By an unknown's tag, which its twins share. */
  readonly origins = new Map<unknown, Origin>();
  /** What `create()` has made, with its entity. */
  readonly created = new Map<Value, Internal>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly graph: EntityGraph,
    private readonly discovery: () => Discovery,
  ) {}

  /** The metadata of a class, a schema or a name. */
  named(target: Value): Internal {
    const mapping = this.mappingNamed(target);
    return mapping && this.discovery().entities.get(mapping.key);
  }

  mappingOf(meta: Internal): Mapping | undefined {
    const [key = ''] = [...this.discovery().entities].find(([, other]) => other === meta) ?? [];
    return this.graph.withKey(key);
  }

  /** The user's class of an entity, if it has one. */
  classNodeOf(meta: Internal): ts.ClassLikeDeclaration | undefined {
    const mapping = this.mappingOf(meta);
    const node = mapping && (this.graph.notation.classOf(mapping)?.read() ?? mapping).node;
    return node && ts.isClassLike(node) ? node : undefined;
  }

  typeOf(meta: Internal): Type {
    const node = this.classNodeOf(meta);
    return node ? { kind: 'object', node, typeArguments: new Map() } : ANY;
  }

  ofType(type: Type): Internal {
    const [only] = type.kind === 'parameter' ? [] : alternativesOf(type);
    if (only?.kind === 'intersection')
      return only.members.map((member) => this.ofType(member)).find(Boolean);
    if (only?.kind !== 'object') return undefined;
    // A schema's type may be an interface, which shares only its name with the entity.
    return this.named(
      ts.isClassLike(only.node) ? classOf(this.evaluator, only.node) : nameOf(only.node),
    );
  }

  /** The entity that a value is an instance of. */
  of(value: Value): Internal {
    const holding = this.heldBy(value);
    return holding?.shape === 'one' && !holding.meta.embeddable ? holding.meta : undefined;
  }

  heldBy(value: Value): Holding | undefined {
    if (!(value instanceof Unknown)) {
      const meta =
        this.created.get(value) ??
        (value instanceof Instance ? this.named(value.klass) : undefined);
      return meta && { meta, shape: 'one' };
    }
    const known = this.origins.get(value.tag) ?? this.withinParent(value);
    if (known) return known;
    const isList = isAlways(value.type, 'list');
    const type = isList ? elementOf(value.type) : value.type;
    // `Partial<User>` and `Pick<User, …>` are data, and no entities.
    const isPart = alternativesOf(type).some(
      (part) => part.kind === 'object' && (part.partial || part.keeps),
    );
    const meta = isPart ? undefined : this.ofType(type);
    return meta && { meta, shape: isList ? 'list' : 'one' };
  }

  /** The query that an unknown was taken from. */
  originOf(unknown: Unknown): Origin | undefined {
    return this.origins.get(unknown.tag) ?? (unknown.parent && this.originOf(unknown.parent.of));
  }

  whyNone(target: Value): string {
    if (target instanceof Unknown)
      return `The entity is ${describeUnknown(target)}, and no caller tells it.`;
    const rejected = this.mappingNamed(target);
    if (rejected)
      return `${rejected.name} is left out of the schema: it is abstract, or MikroORM rejects its mapping.`;
    const name = target instanceof ClassValue ? target.name : target;
    return typeof name === 'string'
      ? `${name} is not among the entities that were found.`
      : 'The entity is not known until run time.';
  }

  private withinParent(unknown: Unknown): Holding | undefined {
    const { of, key } = unknown.parent ?? {};
    const { meta, shape } = (of && this.heldBy(of)) ?? {};
    if (shape === 'list') return key === undefined ? { meta, shape: 'one' } : undefined;
    if (shape === 'counted')
      return of?.elements[0] === unknown ? { meta, shape: 'list' } : undefined;
    if (shape === 'page') return key === 'items' ? { meta, shape: 'list' } : undefined;
    const property = propertyOf(meta, key);
    const isEntity = property?.targetMeta && property.kind !== 'embedded' && !property.mapToPk;
    return isEntity
      ? { meta: property.targetMeta, shape: isCollection(property) ? 'list' : 'one' }
      : undefined;
  }

  private mappingNamed(target: Value): Mapping | undefined {
    const { evaluator, graph } = this;
    const actual =
      target instanceof Unknown && target.node
        ? embody(target, { evaluator, node: target.node })
        : target;
    const declared = actual instanceof ClassValue ? actual.declaration : undefined;
    const own =
      declared && graph.withKey(keyOf(declared.node.getSourceFile().fileName, declared.name));
    const name = own ? undefined : (schemaOf(evaluator, actual)?.name ?? actual);
    return own ?? graph.entities.find((entity) => entity.name === name);
  }
}

export function propertyOf(meta: Internal, name: string | undefined): Internal {
  return meta && name !== undefined && Object.hasOwn(meta.properties, name)
    ? meta.properties[name]
    : undefined;
}

export function isCollection({ kind }: Internal): boolean {
  return kind === '1:m' || kind === 'm:n';
}
