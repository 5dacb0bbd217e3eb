import { alternativesOf, type PackageType } from '../../../evaluator/types/type';
import { embody } from '../../../evaluator/values/embodiment';
import type { Unknown } from '../../../evaluator/values/unknown';
import {
  isCallable,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { INSTANCE_NAME } from '../vocabulary';
import { KnexInstance } from './instance';
import { KnexSession } from './knex-session';

/** Lets the user's code run against builders that record their calls for real Knex. */
export class KnexHost extends KnexSession {
  readonly instance: KnexInstance = new KnexInstance(this);

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName !== 'knex' || !/^(?:default|[kK]nex)$/.test(name))
      return super.packageExport(packageName, name, site);
    const create = (): Value => this.instance;
    const factory = new NativeFunction(create);
    return { value: new NativeFunction(create, { knex: factory, default: factory }) };
  }

  /** Packages that inject Knex, such as `nestjs-knex`, export its type again. */
  embody({ package: from, name }: PackageType): Value {
    const isInstance = from.includes('knex') && /^(?:Knex|Transaction|default)$/.test(name);
    return isInstance ? this.instance : undefined;
  }

  callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    const isInstance =
      embody(callee, site) === this.instance ||
      (isNamedLikeInstance(callee) && args.length === 1 && !isCallable(args[0]));
    return isInstance ? { value: this.instance.call(args, site) } : undefined;
  }

  onUnknownMember(receiver: Unknown, name: string): void {
    const isTelling = /^(?:raw|ref|fn|select|from|table|with|insert|transaction)$/.test(name);
    if (isTelling && isNamedLikeInstance(receiver)) receiver.embodiment = { value: this.instance };
  }
}

/** In JavaScript, an instance that is passed in has nothing but its name. */
function isNamedLikeInstance({ name, type }: Unknown): boolean {
  return INSTANCE_NAME.test(name) && alternativesOf(type).every(({ kind }) => kind === 'any');
}
