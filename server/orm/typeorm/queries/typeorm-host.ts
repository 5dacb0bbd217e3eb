import type { Candidate } from '../../../adapter/injection/choice';
import { partsOf } from '../../../evaluator/types/type-members';
import type { PackageType } from '../../../evaluator/types/type';
import { dependencyOf } from '../../../adapter/injection/dependency';
import { embody } from '../../../evaluator/values/embodiment';
import { decoratorsOf } from '../../../workspace/syntax';
import type { Origin } from '../rival-sources';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  Instance,
  type CallSite,
  type Closure,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { ALAPA_BUILT_INS } from '../alapa/preset';
import { TYPEORM } from '../copies';
import type { Internal } from '../internal';
import { Builder } from './builder';
import { extensionsWith, receiversOf } from './extensions';
import { Manager, methodNamed } from './manager';
import { injectorExport, MANAGER_TYPES, REPOSITORY_TYPES, typeormExport } from './package-exports';
import { paginateBuiltIn } from './paginate-support';
import { PAGINATE_BUILT_INS } from '../presets/nestjs-paginate';
import { Repository } from './repository';
import { TypeormSession } from './typeorm-session';
import { callAsManager, isRepositoryOrBuilder } from './unknown-receivers';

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
    if (
      /^(?:save|remove|softRemove)$/.test(method) &&
      !args.length &&
      this.metadataOfInstance(receiver)
    )
      return call([receiver]);
    return callAsManager(this, receiver, method, args, site);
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
