import { alternativesOf, type PackageType } from '../../../evaluator/types/type';
import { embody } from '../../../evaluator/values/embodiment';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  isCallable,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { INSTANCE_NAME } from '../vocabulary';
import { KnexInstance } from './instance';
import { mapperExport } from '../mappers';
import { Spelling } from '../spelling';
import type { Trace } from '../../../adapter/queries/trace';
import { KnexSession, type InstanceOrigin } from './knex-session';

/** Lets the user's code run against builders that record their calls for real Knex. */
export class KnexHost extends KnexSession {
  readonly instance: KnexInstance = new KnexInstance(this);

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName !== 'knex' || !/^(?:default|[kK]nex)$/.test(name))
      return mapperExport(packageName, name) ?? super.packageExport(packageName, name, site);
    const create = ([options]: Value[], { evaluator, node }: CallSite): Value =>
      new KnexInstance(this, { spelling: Spelling.ofOptions(evaluator, options, node) });
    const factory = new NativeFunction(create);
    return { value: new NativeFunction(create, { knex: factory, default: factory }) };
  }

  embody(type: PackageType, _site: CallSite, unknown: Unknown): Value {
    return isInstanceType(type) ? new KnexInstance(this, { unknown }) : undefined;
  }

  originMatters(type: PackageType): 'anywhere' | undefined {
    return this.configuration.spellings.length > 1 && isInstanceType(type) ? 'anywhere' : undefined;
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    const embodiment = embody(callee, site);
    if (embodiment instanceof KnexInstance) return { value: embodiment.call(args, site) };
    return isNamedLikeInstance(callee) && args.length === 1 && !isCallable(args[0])
      ? { value: new KnexInstance(this, { unknown: callee }).call(args, site) }
      : undefined;
  }

  onMember(receiver: Value, name: string): void {
    if (!(receiver instanceof Unknown)) return;
    const isTelling = /^(?:raw|ref|fn|select|from|table|with|insert|transaction)$/.test(name);
    if (isTelling && isNamedLikeInstance(receiver))
      receiver.embodiment = { value: new KnexInstance(this, { unknown: receiver }) };
  }

  protected originOf({ connection }: Trace): InstanceOrigin {
    return connection instanceof KnexInstance ? connection.origin : {};
  }
}

/** Packages that inject Knex, such as `nestjs-knex`, export its type again. */
function isInstanceType({ package: from, name }: PackageType): boolean {
  return from.includes('knex') && /^(?:Knex|Transaction|default)$/.test(name);
}

/** In JavaScript, an instance that is passed in has nothing but its name. */
function isNamedLikeInstance({ name, type }: Unknown): boolean {
  return INSTANCE_NAME.test(name) && alternativesOf(type).every(({ kind }) => kind === 'any');
}
