import type { Candidate } from '../../../adapter/injection/choice';
import { partsOf } from '../../../evaluator/types/type-members';
import type { PackageType } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Closure, Found, Value } from '../../../evaluator/values/values';
import { ALAPA_BUILT_INS } from '../alapa/preset';
import { TYPEORM } from '../copies';
import type { Internal } from '../internal';
import { Builder } from './builder';
import { extensionsWith, receiversOf } from './extensions';
import { Manager, methodNamed } from './manager';
import { injectorExport, MANAGER_TYPES, REPOSITORY_TYPES, typeormExport } from './package-exports';
import { Repository } from './repository';
import { TypeormSession } from './typeorm-session';
import { callAsManager, isRepositoryOrBuilder } from './unknown-receivers';

/** Lets the user's code run against real repositories and builders. */
export class TypeormHost extends TypeormSession {
  readonly manager: Manager = new Manager(this);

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

  originMatters({ package: from, name }: PackageType): 'provider' | undefined {
    return from === TYPEORM && REPOSITORY_TYPES.test(name) ? 'provider' : undefined;
  }

  extendedWith(unknown: Unknown, member: string, site: CallSite): Candidate[] {
    const plain = [...partsOf(this.evaluator, unknown.type)]
      .map((part) => (part.kind === 'package' ? this.embody(part) : undefined))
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

  protected repositoryFor(metadata: Internal): Repository {
    return new Repository(this, metadata);
  }
}
