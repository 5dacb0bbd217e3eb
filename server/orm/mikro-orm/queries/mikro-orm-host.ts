import { dependencyOf } from '../../../adapter/injection/dependency';
import { problemAt } from '../../../adapter/source-places';
import { isLogging } from '../../../evaluator/effects/harmless-calls';
import { alternativesOf, type PackageType, type Type } from '../../../evaluator/types/type';
import { partsOf } from '../../../evaluator/types/type-members';
import { embody } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Instance,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { CORE } from '../packages';
import { Context } from './context';
import { changeCollection, placeOfCollection } from './entity-values';
import { loadCollection, loadOnto } from './loading';
import { Manager } from './manager';
import { MikroOrmSession } from './mikro-orm-session';
import {
  entityMethod,
  MANAGER_TYPE,
  mikroOrmExport,
  Orm,
  ORM_TYPE,
  REPOSITORY_TYPE,
} from './package-exports';
import { repositoryFor } from './repository';
import { ENTITY_TERMINALS, RELATION_TERMINALS } from './vocabulary';

const COLLECTION_READER =
  /^(?:contains|count|is(?:Empty|Initialized|Dirty)|getIdentifiers|toArray)$/;
const MANAGER_NAME = /(?:^|\.)_?(?:em|entityManager)$/;

/** Lets the user's code run against managers, repositories and builders that note their calls for the real MikroORM. */
export class MikroOrmHost extends MikroOrmSession {
  /** The manager of the request, which all that is injected shares. */
  readonly manager: Manager = new Manager(new Context(this));

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return packageName === CORE
      ? mikroOrmExport(this.manager, name)
      : super.packageExport(packageName, name, site);
  }

  embody({ package: from, name, typeArguments: [entity] }: PackageType, site: CallSite): Value {
    if (from !== CORE) return undefined;
    if (MANAGER_TYPE.test(name)) return this.manager;
    if (ORM_TYPE.test(name)) return new Orm(this.manager);
    const meta = REPOSITORY_TYPE.test(name) && entity && this.entities.ofType(entity);
    return meta ? repositoryFor(this.manager, meta, site) : undefined;
  }

  originMatters(): undefined {
    return undefined;
  }

  callUnknown(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    const isOwn = (part: Type): boolean =>
      isOwnType(part) && /Repository$|QueryBuilder$/.test(part.name);
    if (this.stuck.has(receiver) || [...partsOf(this.evaluator, receiver.type)].some(isOwn)) {
      if (method === 'getEntityManager') return { value: this.manager };
      const message = `\`${receiver.name}\` is a repository or builder from elsewhere, and no caller tells which.`;
      return { value: this.block(site, message, receiver) };
    }
    return (
      this.callOnEntities(receiver, method, args, site) ??
      this.callAsManager(receiver, method, args, site)
    );
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    if (!this.isFlushing) return undefined;
    if (mayUseManager(callee)) this.unfollowed.push(site.node);
    // A manager that was never used is still an unknown, and would not notice that it is handed over.
    for (const unknown of unknownsIn(args))
      if (alternativesOf(unknown.type).some(isOwnType)) embody(unknown, site);
    return undefined;
  }

  onMember(receiver: Unknown | Instance, name: string): void {
    if (
      !(receiver instanceof Unknown) ||
      (name !== '$' && !this.isFlushing) ||
      !this.entities.heldBy(receiver)
    )
      return;
    receiver.isWatched ||= this.isFlushing;
    // A loaded reference or collection is taken for what it holds.
    if (name === '$') receiver.members.set(name, receiver);
  }

  /** The methods of a collection, of a reference, and of `BaseEntity`. */
  private callOnEntities(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    const place = placeOfCollection(this, receiver);
    const holder = place?.owner ?? receiver;
    const origin = holder instanceof Unknown ? this.entities.originOf(holder) : undefined;
    const context = origin?.context instanceof Context ? origin.context : this.manager.context;
    if (place && RELATION_TERMINALS.test(method))
      return { value: loadCollection(context, receiver, place, method, args, site) };
    if (place && /^(?:add|set|remove(?:All)?)$/.test(method))
      return { value: void changeCollection(this, place, method, args, site) };
    if (place && /^(?:get|getItems)$/.test(method)) return { value: receiver };
    if (place)
      return COLLECTION_READER.test(method)
        ? { value: site.evaluator.unknown(site.node) }
        : undefined;
    if (!this.entities.of(receiver)) return undefined;
    if (/^(?:get|getEntity|unwrap)$/.test(method)) return { value: receiver };
    if (method.startsWith('load') && RELATION_TERMINALS.test(method))
      return { value: loadOnto(context, method, [receiver, ...args], site) };
    const own = entityMethod(context, method, () => receiver);
    return own && { value: site.evaluator.call(own.value, args, site.node) };
  }

  /** A receiver of no known type is told by its name, or by its being given an entity. The guess is noted. */
  private callAsManager(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    if (alternativesOf(receiver.type).some(({ kind }) => kind !== 'any')) return undefined;
    const [first] = args;
    const takesEntity =
      ENTITY_TERMINALS.test(method) ||
      /^(?:getRepository|createQueryBuilder|qb|create)$/.test(method);
    const isGivenEntity =
      takesEntity &&
      typeof first === 'object' &&
      !(first instanceof Unknown) &&
      this.entities.named(first);
    const call =
      isGivenEntity || MANAGER_NAME.test(receiver.name) ? this.manager.method(method) : undefined;
    if (!call) return void this.untyped.add(site.node);
    const message = `\`${receiver.name}\` is taken to be MikroORM's entity manager, by how it is used.`;
    this.guessed.set(site.node, problemAt(site.node, message, 'assumption'));
    return { value: call(args, site) };
  }
}

/** Whether a call that cannot be followed goes to a service, which may have been given the manager. */
function mayUseManager({ parent }: Unknown): boolean {
  if (!parent?.key || isLogging(parent.key)) return false;
  return (
    alternativesOf(parent.of.type)[0]?.kind === 'object' && dependencyOf(parent.of) !== undefined
  );
}

function isOwnType(type: Type): type is PackageType {
  return type.kind === 'package' && type.package === CORE;
}

function unknownsIn(value: Value, depth = 0): Unknown[] {
  if (value instanceof Unknown) return [value];
  const inner =
    value instanceof ObjectValue
      ? value.members
      : value instanceof Map || value instanceof Set || Array.isArray(value)
        ? value
        : [];
  return depth > 4 ? [] : [...inner.values()].flatMap((item) => unknownsIn(item, depth + 1));
}
