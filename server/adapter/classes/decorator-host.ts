import { ts } from 'ts-morph';
import { Prototype } from '../../evaluator/syntax/decorators';
import { valueOfResolved } from '../../evaluator/syntax/modules';
import type { PackageType, Type } from '../../evaluator/types/type';
import { resolveDeclaredType } from '../../evaluator/types/type-resolver';
import {
  ClassValue,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import { append } from '../../model/group-by';
import type { Resolved } from '../../workspace/names';
import type { Workspace } from '../../workspace/workspace';
import { BaseHost } from '../base-host';
import type { DecoratorCall, Notation } from './notation';

/** Stands in for the library while entities are read: its decorators only note how they were called. */
export class DecoratorHost extends BaseHost {
  readonly calls = new Map<ClassValue, DecoratorCall[]>();
  /** The decorator in the source that is being applied. */
  current: ts.Node | undefined;

  constructor(
    private readonly workspace: Workspace,
    env: Readonly<Record<string, string>>,
    private readonly notation: Notation,
  ) {
    super(env, notation.packageType);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    const { notation } = this;
    const decorator = (named: string): Value =>
      new NativeFunction((args) => this.decorator(named, args));
    const special = notation.packageExport(packageName, name, decorator);
    if (special) return special;
    if (packageName === notation.package)
      return notation.decorators.test(name) ? { value: decorator(name) } : undefined;

    const isCalled =
      ts.isCallExpression(site.node.parent) && site.node.parent.expression === site.node;
    const declared = isCalled ? undefined : this.installedDeclaration(packageName, name, site.node);
    return declared?.kind === 'declaration' && ts.isEnumDeclaration(declared.node)
      ? { value: valueOfResolved(site.evaluator, declared, site.node) }
      : super.packageExport(packageName, name, site);
  }

  /** A column's type can be an enum or alias of an installed package, which its typings declare. */
  override packageType(type: PackageType, site?: CallSite): Type | undefined {
    const known = super.packageType(type);
    if (known || !site || type.package === this.notation.package) return known;
    const declared = this.installedDeclaration(type.package, type.name, site.node);
    return declared?.kind === 'declaration'
      ? resolveDeclaredType(site.evaluator, declared.node)
      : undefined;
  }

  private installedDeclaration(
    packageName: string,
    name: string,
    node: ts.Node,
  ): Resolved | undefined {
    const file = this.workspace.typingsOf(packageName, node.getSourceFile().fileName);
    return file === undefined
      ? undefined
      : this.workspace.names.member({ kind: 'file', file }, name, 'type');
  }

  private decorator(decorator: string, args: Value[]): Value {
    return new NativeFunction(([target, property], { node }) => {
      const klass = target instanceof Prototype ? target.klass : target;
      if (!(klass instanceof ClassValue)) return undefined;
      const call = {
        decorator,
        args,
        property: typeof property === 'string' ? property : undefined,
        node: this.current ?? node,
      };
      append(this.calls, klass, call);
      return undefined;
    });
  }
}
