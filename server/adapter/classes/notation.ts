import type { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import type { DesignType } from '../../evaluator/syntax/decorators';
import type { PackageType, Type } from '../../evaluator/types/type';
import type { ClassValue, Found, Value } from '../../evaluator/values/values';
import type { CompilerOptions } from '../../workspace/compiler-options';
import type { Workspace } from '../../workspace/workspace';
import type { Argument, Decoration, Mapping, Options, Reference } from './mapping';

/** How one library's users declare entities. With it, this folder finds and reads them. */
export interface Notation {
  /** The package that its decorators come from, once forks have been redirected to it. */
  readonly package: string;
  /** The exports whose calls are noted. */
  readonly decorators: RegExp;
  /** Those that make a class an entity. */
  readonly tableDecorators: ReadonlySet<string>;
  /** The function that declares an entity as `new EntitySchema(…)` does. */
  readonly schemaFunction?: string;

  /** Whether a file is part of the library's own source. */
  isLibraryFile(workspace: Workspace, file: string): boolean;
  /** What an export other than a decorator is while classes are read, such as a base class. */
  packageExport(packageName: string, name: string, decorator: (name: string) => Value): Found;
  packageType(type: PackageType): Type | undefined;

  readArguments(call: DecoratorCall, context: ArgumentContext): Argument[];
  /** A property's `design:type`, if the decorator looks at it. */
  designTypeFor(
    call: DecoratorCall,
    args: readonly Argument[],
    context: ClassContext,
  ): DesignType | undefined;
  /** What else the library learns from a class itself, such as a property's initial value. */
  factsFor?(call: DecoratorCall, context: ClassContext & ArgumentContext): Options | undefined;

  /** The name that the code gives an entity's table. */
  tableNameOf(entity: Mapping): string | undefined;
  /** The entity whose table it shares by inheritance. */
  tableOwnerOf(entity: Mapping): Mapping | undefined;
  /** The class that an EntitySchema maps. */
  classOf(entity: Mapping): Reference | undefined;
  embeddedBy(decoration: Decoration): Reference | undefined;
  /** The entities that a decoration points at, as they are written. */
  targetsOf(decoration: Decoration): Argument[];
}

/** One of the library's decorators that the user's code has applied. */
export interface DecoratorCall {
  readonly decorator: string;
  readonly args: readonly Value[];
  readonly property?: string;
  readonly node: ts.Node;
}

export interface ArgumentContext {
  readonly evaluator: Evaluator;
  readonly node: ts.Node;
  referenceTo(klass: ClassValue): Reference;
  report(message: string): void;
}

export interface ClassContext {
  readonly evaluator: Evaluator;
  readonly compilerOptions: CompilerOptions;
  readonly klass: ClassValue;
  /** All of the library's decorators on the class. */
  readonly calls: readonly DecoratorCall[];
  report(message: string): void;
}
