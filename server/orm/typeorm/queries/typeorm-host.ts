import type { Candidate } from '../../../adapter/injection/choice';
import { dependencyOf } from '../../../adapter/injection/dependency';
import { isLogging } from '../../../evaluator/effects/harmless-calls';
import { alternativesOf, type PackageType } from '../../../evaluator/types/type';
import { partsOf } from '../../../evaluator/types/type-members';
import { embody } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Instance,
  ObjectValue,
  type CallSite,
  type Closure,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { decoratorsOf } from '../../../workspace/syntax';
import { ALAPA_BUILT_INS } from '../alapa/preset';
import { TYPEORM } from '../copies';
import type { Internal } from '../internal';
import { lazyPropertiesOf } from '../mapping/lazy-properties';
import type { Origin } from '../rival-sources';
import { Builder } from './builder';
import { extensionsWith, receiversOf } from './extensions';
import { readLazyRelation } from './lazy-relations';
import { Manager, methodNamed } from './manager';
import { injectorExport, MANAGER_TYPES, REPOSITORY_TYPES, typeormExport } from './package-exports';
import { paginateBuiltIn } from './paginate-support';
import { PAGINATE_BUILT_INS } from '../presets/nestjs-paginate';
import { Repository } from './repository';
import { TypeormSession } from './typeorm-session';
import { callAsManager, isRepositoryOrBuilder } from './unknown-receivers';
import { TYPEORM_VOCABULARY } from './vocabulary';
import { callActiveRecord, isActiveRecordMethod } from './writes/active-record';

/** Lets the user's code run against real repositories and builders. */
export class TypeormHost extends TypeormSession {
  readonly manager: Manager = new Manager(this);

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName === TYPEORM) return typeormExport(this, name);
    if (packageName === PAGINATE_BUILT_INS) return paginateBuiltIn(this, name);
    if (packageName === ALAPA_BUILT_INS && name === 'Model')
      return typeormExport(this, 'BaseEntity');
    return (
      (/typeorm/.test(packageName) ? injectorExport(this, name) : undefined) ??
      super.packageExport(packageName, name, site)
    );
  }

  embody(type: PackageType, _site: CallSite, unknown: Unknown): Value {
    if (type.package !== TYPEORM) return undefined;
    const manager = this.rivals ? new Manager(this, originOf(unknown), unknown) : this.manager;
    if (MANAGER_TYPES.test(type.name)) return manager;
    const [entity] = type.typeArguments;
    const metadata = REPOSITORY_TYPES.test(type.name) && entity && this.metadataOfType(entity);
    return metadata ? new Repository(this, metadata, manager) : undefined;
  }

  managerOf(value: Value, site: CallSite): Manager {
    if (!this.rivals) return this.manager;
    if (value instanceof Manager) return value;
    if (value instanceof Repository) return this.managerOf(value.manager, site);
    if (value instanceof Instance) return this.managerOf(value.base, site);
    if (!(value instanceof Unknown)) return this.manager;
    const embodiment = embody(value, site);
    return embodiment ? this.managerOf(embodiment, site) : new Manager(this, undefined, value);
  }

  originMatters({ package: from, name }: PackageType): 'provider' | 'anywhere' | undefined {
    if (from !== TYPEORM) return undefined;
    const isRepository = REPOSITORY_TYPES.test(name);
    if (this.rivals && (isRepository || MANAGER_TYPES.test(name))) return 'anywhere';
    return isRepository ? 'provider' : undefined;
  }

  extendedWith(unknown: Unknown, member: string, site: CallSite): Candidate[] {
    const plain = [...partsOf(this.evaluator, unknown.type)]
      .map((part) => (part.kind === 'package' ? this.embody(part, site, unknown) : undefined))
      .find((value) => value instanceof Repository);
    return plain ? extensionsWith(this.workspace, plain, member, site) : [];
  }

  receiversOf(method: Closure, site: CallSite): Candidate[] {
    return receiversOf(this.workspace, method, site);
  }

  callUnknown(receiver: Unknown, method: string, args: Value[], site: CallSite): Found {
    const call = (given: Value[]): Found => ({ value: methodNamed(method)?.(this, given, site) });
    if (this.stuck.has(receiver) || isRepositoryOrBuilder(this.evaluator, receiver)) {
      if (method === 'query' || method === 'sql') return call(args);
      const message = `\`${receiver.name}\` is a repository or builder from elsewhere, and no caller tells which.`;
      return { value: this.block(site, message, receiver) };
    }
    const asEntity =
      isActiveRecordMethod(method) && callActiveRecord(this, receiver, method, args, site);
    if (asEntity) return asEntity;
    return callAsManager(this, receiver, method, args, site);
  }

  callUnknownFunction(callee: Unknown, args: Value[], { node }: CallSite): Found {
    if (this.unfollowed && mayQuery(callee, args)) this.unfollowed.push(node);
    return undefined;
  }

  onMember(receiver: Unknown | Instance, name: string, site: CallSite): void {
    if (lazyPropertiesOf(this.graph).has(name)) readLazyRelation(this, receiver, name, site);
  }

  wrap(real: Internal): Builder {
    return new Builder(this, real);
  }

  protected repositoryFor(metadata: Internal, site: CallSite): Repository {
    return new Repository(this, metadata, this.managerOf(site.self, site));
  }
}

/** What Nest injects by type alone is its default data source. */
function originOf(unknown: Unknown): Origin {
  const dependency = dependencyOf(unknown);
  const isByType = dependency && !dependency.decorator && decoratorsOf(dependency.owner).length > 0;
  return isByType ? { kind: 'named', name: 'default' } : { kind: 'untold' };
}

/** Whether a call that cannot be followed is given the means to send a query, or looks like one. */
function mayQuery({ parent }: Unknown, args: readonly Value[]): boolean {
  const handed = args.flatMap((arg) =>
    arg instanceof ObjectValue ? [...arg.members.values()] : [arg],
  );
  if (handed.some((value) => value instanceof Manager || value instanceof Repository)) return true;
  if (!parent?.key) return false;
  const [type] = alternativesOf(parent.of.type);
  const isService = type?.kind === 'object' && dependencyOf(parent.of) !== undefined;
  return isLogging(parent.key)
    ? false
    : isService || (type?.kind === 'any' && TYPEORM_VOCABULARY.terminals.test(parent.key));
}
