import { ts } from 'ts-morph';
import { Prototype } from '../../../evaluator/decorators';
import { valueOfResolved } from '../../../evaluator/modules';
import type { PackageType, Type } from '../../../evaluator/type';
import { resolveDeclaredType } from '../../../evaluator/type-resolver';
import {
  ClassValue,
  Foreign,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values';
import { append } from '../../../model/group-by';
import type { Resolved } from '../../../workspace/names';
import type { Workspace } from '../../../workspace/workspace';
import { BaseHost } from '../../base-host';
import { ALAPA_BUILT_INS } from '../../presets/alapa';
import { TYPEORM } from '../../redirects';
import { AlapaModel } from '../alapa/model';

const DECORATOR =
  /^(?:(?:Child|View)?Entity|\w*Column|(?:One|Many)To(?:One|Many)|JoinTable|Relation(?:Id|Count)|TableInheritance|Tree(?:Parent|Children)?|Index|Unique|Check|Exclusion|Generated|ForeignKey)$/;

/** A decorator of TypeORM's that the user's code has applied. */
export interface DecoratorCall {
  readonly decorator: string;
  readonly args: readonly Value[];
  readonly property?: string;
  readonly node: ts.Node;
}

/** Stands in for TypeORM while entities are read: its decorators only note how they were called. */
export class DecoratorHost extends BaseHost {
  readonly calls = new Map<ClassValue, DecoratorCall[]>();
  /** The decorator in the source that is being applied. */
  current: ts.Node | undefined;

  constructor(
    private readonly workspace: Workspace,
    env: Readonly<Record<string, string>>,
  ) {
    super(env);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName === ALAPA_BUILT_INS && name === 'Model')
      return { value: new AlapaModel(this.packageExport(TYPEORM, 'Entity', site)?.value) };
    if (packageName !== TYPEORM) {
      const declared =
        ts.isCallExpression(site.node.parent) && site.node.parent.expression === site.node
          ? undefined
          : this.installedDeclaration(packageName, name, site.node);
      const isEnum = declared?.kind === 'declaration' && ts.isEnumDeclaration(declared.node);
      return isEnum
        ? { value: valueOfResolved(site.evaluator, declared, site.node) }
        : super.packageExport(packageName, name, site);
    }
    if (name === 'BaseEntity') return { value: ACTIVE_RECORD };
    if (name === 'EntitySchema') return { value: ENTITY_SCHEMA_CLASS };
    return DECORATOR.test(name)
      ? { value: new NativeFunction((args) => this.decorator(name, args)) }
      : undefined;
  }

  /** A column's type can be an enum or alias of an installed package, which its typings declare. */
  override packageType(type: PackageType, site?: CallSite): Type | undefined {
    const known = super.packageType(type);
    if (known || !site || type.package === TYPEORM) return known;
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

class Marker extends Foreign {}

export const ACTIVE_RECORD: Foreign = new Marker();

/** What `new EntitySchema(options)` gives. */
export class EntitySchemaValue extends Foreign {
  constructor(
    readonly options: Value,
    readonly node: ts.Node,
  ) {
    super();
  }

  override member(name: string): Found {
    return name === 'options' ? { value: this.options } : undefined;
  }
}

export const ENTITY_SCHEMA_CLASS: Foreign = new (class extends Foreign {
  override construct([options]: Value[], { node }: CallSite): Value {
    return new EntitySchemaValue(options, node);
  }
})();
