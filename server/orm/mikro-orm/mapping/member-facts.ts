import { ts } from 'ts-morph';
import { type Argument, type Options, type Reference } from '../../../adapter/classes/mapping';
import type {
  ArgumentContext,
  ClassContext,
  DecoratorCall,
} from '../../../adapter/classes/notation';
import type { Evaluator } from '../../../evaluator/evaluator';
import { classOf, instantiate } from '../../../evaluator/syntax/classes';
import { designTypeOf, memberNamed, type DesignType } from '../../../evaluator/syntax/decorators';
import {
  admits,
  alternativesOf,
  categoriesOf,
  literalsOf,
  type Type,
} from '../../../evaluator/types/type';
import { typeOfValue, widen } from '../../../evaluator/types/type-members';
import { resolveType } from '../../../evaluator/types/type-resolver';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import { isPrimitive, type ClassValue, type Value } from '../../../evaluator/values/values';
import { excerpt } from '../../../workspace/syntax';
import { isRelation, SCALAR } from './decorations';

/** What MikroORM finds out of a property by making an instance, or by reading its annotation. */
export interface MemberFacts extends Options {
  /** The initial value, where it is the same each time. */
  readonly initial?: Argument;
  /** Else what kind of value it is. */
  readonly initialType?: string;
  /** The annotation, as the ts-morph provider gives it. */
  readonly type?: string;
  readonly isOptional?: boolean;
  readonly isList?: boolean;
  readonly isReference?: boolean;
  readonly items?: readonly Argument[];
  /** The class that the annotation of a relation names. */
  readonly target?: Reference;
  readonly form?: 'method' | 'accessor';
}

const TYPE_NAMES: Readonly<Record<string, string>> = { date: 'Date', buffer: 'Buffer' };
const WRAPPED = /\b(?:Scalar|Entity)?Ref(?:erence)?</;

export function memberFactsOf(
  { decorator, property }: DecoratorCall,
  { evaluator, klass, referenceTo }: ClassContext & ArgumentContext,
): MemberFacts | undefined {
  const isScalar = SCALAR.test(decorator);
  const member = isScalar || isRelation(decorator) ? memberNamed(klass, property) : undefined;
  if (!member || property === undefined) return undefined;
  if (ts.isMethodDeclaration(member)) return { form: 'method' };

  const { questionToken, initializer } = member as ts.PropertyDeclaration;
  const annotation = annotationOf(member);
  const initial =
    ts.isPropertyDeclaration(member) && !decorator.endsWith('Many')
      ? initialValueOf(evaluator, klass, property)
      : undefined;
  const type = annotation
    ? resolveType(evaluator, annotation, klass.scope.typeArguments)
    : widen(typeOfValue(initial));
  const [present] = alternativesOf(type).flatMap(withoutMarkers);
  const element = present?.kind === 'list' ? present.of : type;
  const common: MemberFacts = {
    form: ts.isAccessor(member) ? 'accessor' : undefined,
    isOptional: questionToken !== undefined || admits(type, null) || admits(type, undefined),
    isReference: WRAPPED.test(annotation?.getText() ?? ''),
    isList: present?.kind === 'list' && !decorator.endsWith('Many'),
  };
  if (!isScalar) {
    const [target] = alternativesOf(element).flatMap(withoutMarkers);
    const node = target?.kind === 'object' && ts.isClassLike(target.node) ? target.node : undefined;
    const named = node && classOf(evaluator, node);
    return {
      ...common,
      initial: initial === null ? null : undefined,
      target: named && referenceTo(named),
    };
  }
  const isConstant = isPrimitive(initial) && !hasHoles(initial);
  return {
    ...common,
    initial: isConstant ? initial : undefined,
    initialType: isConstant ? undefined : kindOf(initial, type),
    type: typeNameOf(element, annotation ?? initializer) + (common.isList ? '[]' : ''),
    items: decorator === 'Enum' ? literalsOf(element) : undefined,
  };
}

/** The `design:type` that TypeScript emits for a column's property. */
export function designTypeFor(
  { decorator, property }: DecoratorCall,
  _args: readonly Argument[],
  { evaluator, compilerOptions, klass }: ClassContext,
): DesignType | undefined {
  const member = SCALAR.test(decorator) ? memberNamed(klass, property) : undefined;
  if (!member) return undefined;
  const annotation = annotationOf(member);
  // TypeScript gives `Object` for `number & Opt`, and for a date inside any marker.
  if (annotation && /&|<Date>/.test(annotation.getText()) && !ts.isArrayTypeNode(annotation))
    return 'Object';
  const { name, nullable } = designTypeOf(evaluator, klass, member);
  const { strict, strictNullChecks } = compilerOptions.forFile(klass.node.getSourceFile().fileName);
  return nullable && (strictNullChecks ?? strict) ? 'Object' : name;
}

/** Of `tags = new Collection<Tag>(this)`, it is `Tag`. */
function annotationOf(member: ts.ClassElement): ts.TypeNode | undefined {
  const { type, initializer } = (
    ts.isSetAccessor(member) ? (member.parameters[0] ?? {}) : member
  ) as ts.PropertyDeclaration;
  const isCollection =
    initializer &&
    ts.isNewExpression(initializer) &&
    /Collection$/.test(initializer.expression.getText());
  return type ?? (isCollection ? initializer.typeArguments?.[0] : undefined);
}

const instances = new WeakMap<ClassValue, Value>();

/** As a constructor without arguments leaves it. */
function initialValueOf(evaluator: Evaluator, klass: ClassValue, property: string): Value {
  const { node } = klass;
  const { decisions } = evaluator.assumptions;
  const decided = decisions.length;
  if (!instances.has(klass)) instances.set(klass, instantiate(klass, [], { evaluator, node }));
  const instance = instances.get(klass);
  const value =
    instance instanceof Unknown ? undefined : evaluator.member(instance, property, node);
  // What an initial value depends on shapes no table.
  decisions.length = decided;
  const isOwn =
    !(value instanceof Unknown) || value.node === undefined || !isInConstructor(value.node);
  return isOwn ? value : undefined;
}

/** `this.name = data.name` would throw without arguments, and MikroORM then infers nothing. */
function isInConstructor(node: ts.Node): boolean {
  return (
    ts.isPropertyAccessExpression(node) &&
    ts.findAncestor(node, ts.isConstructorDeclaration) !== undefined
  );
}

/** A value from a package, such as a UUID, is of the declared type, and else taken to be text. */
function kindOf(value: Value, declared: Type): string {
  if (Array.isArray(value)) return 'list';
  if (!(value instanceof Unknown)) return value instanceof Date ? 'date' : typeof value;
  const known = [value.type, ...alternativesOf(declared).flatMap(withoutMarkers)].flatMap(
    categoriesOf,
  );
  return known.find((category) => category !== 'any') ?? 'string';
}

function withoutMarkers(type: Type): readonly Type[] {
  return type.kind === 'intersection' ? type.members.flatMap(withoutMarkers) : [type];
}

function typeNameOf(type: Type, written: ts.Node | undefined): string {
  const parts = alternativesOf(type).flatMap(withoutMarkers);
  if (parts[0]?.kind === 'record') return 'json';
  const [category = 'any', ...others] = new Set(parts.flatMap(categoriesOf));
  if (others.length || category === 'any') return 'any';
  if (category !== 'object') return TYPE_NAMES[category] ?? category;
  return written && ts.isTypeReferenceNode(written) && !written.typeArguments
    ? excerpt(written)
    : 'any';
}
