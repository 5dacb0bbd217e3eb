import { ts } from 'ts-morph';
import type { Type } from '../../../evaluator/types/type';
import { Injection } from '../../../evaluator/values/embodiment';
import {
  Foreign,
  Instance,
  Namespace,
  NativeFunction,
  ownMember,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { LibraryValue } from '../library-value';
import { declarationExport } from '../mapping/declarations';
import type { Context } from './context';
import { assign, newCollection, referenceTo } from './entity-values';
import { loadOnto } from './loading';
import { Manager } from './manager';
import { Repository, repositoryFor } from './repository';

export const MANAGER_TYPE = /^(?:Sql|PostgreSql)?EntityManager$/;
export const REPOSITORY_TYPE = /^(?:Sql)?EntityRepository$/;
export const ORM_TYPE = /^(?:PostgreSql)?MikroORM$/;

/** What `import { name } from '@mikro-orm/…'` gives while a query is evaluated. `manager` is that of the request. */
export function mikroOrmExport(manager: Manager, name: string): Found {
  const { context } = manager;
  const { session } = context;
  const method = (call: NativeFunction['call']): Found => ({ value: new NativeFunction(call) });
  const inContext = new NativeFunction(([, work], { evaluator, node }) =>
    evaluator.call(work, [], node),
  );
  const same = new NativeFunction(([entity]) => entity);
  const reference: NativeFunction['call'] = ([target, key], site) => {
    const meta = key === undefined ? undefined : session.entities.named(target);
    return meta ? referenceTo(context, meta, key, site) : key === undefined ? target : key;
  };

  if (LibraryValue.isFragment(name)) return { value: new LibraryValue([name], session.fragments) };
  if (REPOSITORY_TYPE.test(name)) return { value: new RepositoryClass(manager) };
  if (ORM_TYPE.test(name)) return { value: new Orm(manager) };
  switch (name) {
    case 'InjectRepository':
    case 'getRepositoryToken':
      return method(
        ([target], site) =>
          new Injection(injectedRepository(manager, target, site), {
            word: 'getRepositoryToken',
            parts: [target],
          }),
      );
    case 'InjectEntityManager':
      return method(() => new Injection(manager));
    case 'InjectMikroORM':
      return method(() => new Injection(new Orm(manager)));
    case 'RequestContext':
      return {
        value: namespaceOf({
          getEntityManager: new NativeFunction(() => manager),
          create: inContext,
          createAsync: inContext,
        }),
      };
    case 'Reference':
      return {
        value: namespaceOf({
          create: same,
          unwrapReference: same,
          createFromPK: new NativeFunction(reference),
        }),
      };
    case 'ref':
    case 'rel':
      return method(reference);
    case 'wrap':
      return method(
        ([entity]) => new Namespace((member) => entityMethod(context, member, () => entity)),
      );
    case 'assign':
      return manager.member(name);
    case 'serialize':
      return method((_, { evaluator, node }) => evaluator.unknown(node));
    case 'BaseEntity':
      return { value: new BaseEntityClass(context) };
    case 'Collection':
      return { value: COLLECTION_CLASS };
    default:
      return declarationExport(() => session.context.built.mikroOrm.api, name);
  }
}

/** What `wrap()` and `BaseEntity` give an entity. */
export function entityMethod(
  context: Context,
  name: string,
  entityAt: (site: CallSite) => Value,
): Found {
  const method = (call: (entity: Value, args: Value[], site: CallSite) => Value): Found => ({
    value: new NativeFunction((args, site) => call(entityAt(site), args, site)),
  });
  if (name === 'assign')
    return method((entity, [data], site) => assign(context.session, entity, data, site));
  if (name === 'init' || name === 'populate')
    return method((entity, args, site) => loadOnto(context, name, [entity, ...args], site));
  if (name === 'toReference') return method((entity) => entity);
  return /^(?:to(?:Object|JSON|POJO)|serialize|isInitialized)$/.test(name)
    ? method((_, __, { evaluator, node }) => evaluator.unknown(node))
    : undefined;
}

/** The class `MikroORM`, and an instance of it. */
export class Orm extends Foreign {
  constructor(private readonly manager: Manager) {
    super();
  }

  override construct(): Value {
    return this;
  }

  override member(name: string): Found {
    const start = new NativeFunction(() => this);
    return ownMember({ em: this.manager, init: start, initSync: start }, name);
  }
}

/** Where the parameter has a class of the project's for its type, that tells more than the token. */
function injectedRepository(manager: Manager, target: Value, site: CallSite): Value {
  const meta = manager.context.session.entities.named(target);
  const declared = ts.isDecorator(site.node.parent)
    ? (site.node.parent.parent as ts.ParameterDeclaration).type
    : undefined;
  const repository = meta && repositoryFor(manager, meta, site);
  const isPlain = !declared || /EntityRepository\b|^any$/.test(declared.getText());
  return repository instanceof Instance || isPlain ? repository : undefined;
}

class RepositoryClass extends Foreign {
  constructor(private readonly manager: Manager) {
    super();
  }

  override construct([em, target]: Value[]): Value {
    return new Repository(
      em instanceof Manager ? em : this.manager,
      this.manager.context.session.entities.named(target),
    );
  }

  /** The entity comes from `super(em, User)` or from `extends EntityRepository<User>`. */
  override inherit(_child: Instance, [type]: Type[], [em, target]: Value[]): Foreign {
    const { entities } = this.manager.context.session;
    return new Repository(
      em instanceof Manager ? em : this.manager,
      entities.named(target) ?? (type && entities.ofType(type)),
    );
  }
}

class BaseEntityClass extends Foreign {
  constructor(private readonly context: Context) {
    super();
  }

  override inherit(child: Instance): Foreign {
    return new Namespace((name) => entityMethod(this.context, name, () => child));
  }
}

const COLLECTION_CLASS: Foreign = new (class extends Foreign {
  override construct([owner]: Value[], site: CallSite): Value {
    return newCollection(owner, site);
  }
})();

function namespaceOf(members: Readonly<Record<string, Value>>): Namespace {
  return new Namespace((name) => ownMember(members, name));
}
