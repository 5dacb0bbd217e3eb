import { ts } from 'ts-morph';
import { ancestryOf, Reference, Special } from '../../../adapter/classes/mapping';
import { classOf } from '../../../evaluator/syntax/classes';
import { given } from '../../../evaluator/types/type';
import { assumeInstance } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Foreign,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import type { Internal } from '../library';
import { entityOptionsOf } from '../mapping/decorations';
import type { Context } from './context';
import { ENTITY_TERMINALS } from './vocabulary';

/** What a repository needs of its manager. */
export interface RepositoryManager extends Foreign {
  readonly context: Context;
  method(name: string): NativeFunction['call'] | undefined;
  methodOn(meta: Internal, name: string): NativeFunction['call'] | undefined;
}

/** Without `meta`, it is the base of a generic class, and a caller or a subclass may tell its entity. */
export class Repository extends Foreign {
  constructor(
    private readonly manager: RepositoryManager,
    private readonly meta: Internal,
  ) {
    super();
  }

  override member(name: string): Found {
    const { manager, meta } = this;
    if (name === 'em') return { value: manager };
    if (name === 'entityName') return meta && { value: meta.className };
    const method = this.method(name);
    return method && { value: new NativeFunction(method) };
  }

  override held(): Value[] {
    return [this.manager];
  }

  private method(name: string): NativeFunction['call'] | undefined {
    const { manager, meta } = this;
    if (name === 'getEntityManager') return () => manager;
    if (/^(?:assign|populate|merge|getKnex)$/.test(name)) return manager.method(name);
    if (meta) return name === 'getEntityName' ? () => meta.className : manager.methodOn(meta, name);
    const isQuery = ENTITY_TERMINALS.test(name) || name === 'qb' || name === 'createQueryBuilder';
    return isQuery
      ? (_, site) =>
          manager.context.session.block(
            site,
            'The entity of this repository is a type parameter, and no caller tells it.',
          )
      : undefined;
  }
}

/** What `getRepository()` gives: an instance of the entity's own class for that, or of the project's, if there is one. */
export function repositoryFor(manager: RepositoryManager, meta: Internal, site: CallSite): Value {
  const { entities, context } = manager.context.session;
  const mapping = entities.mappingOf(meta);
  const named = (mapping ? ancestryOf(mapping) : [])
    .map((part) => entityOptionsOf(part).repository)
    .find(Boolean);
  const reference =
    named instanceof Special ? named.result : context.application.configurations[0]?.repository;
  const node = reference instanceof Reference ? reference.read()?.node : undefined;
  const klass = node && ts.isClassLike(node) ? classOf(site.evaluator, node) : undefined;
  const base = new Repository(manager, meta);
  if (!klass) return base;
  const typeArguments = new Map(
    klass.node.typeParameters
      ?.slice(0, 1)
      .map((parameter) => [parameter, given(entities.typeOf(meta))]),
  );
  const instance = assumeInstance(
    new Unknown(`the repository of ${meta.className}`, site.node),
    klass,
    site,
    { kind: 'object', node: klass.node, typeArguments },
  );
  instance.base = base;
  return instance;
}
