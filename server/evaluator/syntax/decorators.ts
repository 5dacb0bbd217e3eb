import { ts } from 'ts-morph';
import { decoratorsOf, hasModifier, membersByName } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { alternativesOf, categoriesOf, type Category } from '../types/type';
import { resolveType } from '../types/type-resolver';
import type { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import { Foreign, type ClassValue, type Found, type Value } from '../values/values';
import { propertyKey } from './expressions';

/** What a property decorator is given as its target. */
export class Prototype extends Foreign {
  constructor(readonly klass: ClassValue) {
    super();
  }

  override member(name: string): Found {
    return { value: name === 'constructor' ? this.klass : undefined };
  }
}

const prototypes = new WeakMap<ClassValue, Prototype>();

export function prototypeOf(klass: ClassValue): Prototype {
  const prototype = prototypes.get(klass) ?? new Prototype(klass);
  prototypes.set(klass, prototype);
  return prototype;
}

/**
 * Applies the decorators of a class or member as TypeScript does: evaluated from the top, applied
 * from the bottom. `around` wraps each one, and gets back the unknown if it could not be followed.
 */
export function applyDecorators(
  evaluator: Evaluator,
  klass: ClassValue,
  node: ts.ClassLikeDeclaration | ts.ClassElement,
  around: (decorator: ts.Decorator, apply: () => Unknown | undefined) => void,
): void {
  const decorators = decoratorsOf(node);
  if (!decorators.length) return;
  const target = hasModifier(node, ts.SyntaxKind.StaticKeyword) ? klass : prototypeOf(klass);
  const args: Value[] =
    ts.isClassLike(node) || !node.name
      ? [klass]
      : [target, propertyKey(evaluator, node.name, klass.scope)];
  for (const decorator of decorators.reverse()) {
    around(decorator, () =>
      evaluator.attempt(decorator.expression, () => {
        const value = evaluateDecorator(evaluator, decorator, klass.scope);
        if (value instanceof Unknown) return value;
        const result = evaluator.call(value, args, decorator);
        return result instanceof Unknown && result.reason ? result : undefined;
      }),
    );
  }
}

/** The arguments of a decorator that cannot be followed are left alone: they may name many more files. */
export function evaluateDecorator(
  evaluator: Evaluator,
  { expression }: ts.Decorator,
  scope: Scope,
): Value {
  const factory =
    ts.isCallExpression(expression) && ts.isIdentifier(expression.expression)
      ? evaluator.evaluate(expression.expression, scope)
      : undefined;
  return factory instanceof Unknown ? factory : evaluator.evaluate(expression, scope);
}

/** Of a getter and its setter, TypeScript takes the type from the setter. */
export function memberNamed(klass: ClassValue, name: Value): ts.ClassElement | undefined {
  const members = (typeof name === 'string' && membersByName(klass.node).get(name)) || [];
  return members.find(ts.isSetAccessor) ?? members[0];
}

export type DesignType =
  | 'String'
  | 'Number'
  | 'Boolean'
  | 'BigInt'
  | 'Date'
  | 'Buffer'
  | 'Array'
  | 'Function'
  | 'Promise'
  | 'Object';

const DESIGN_TYPES: Readonly<Record<Category, DesignType>> = {
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
  date: 'Date',
  buffer: 'Buffer',
  list: 'Array',
  function: 'Function',
  object: 'Object',
  any: 'Object',
};

/**
 * The `design:type` that TypeScript emits for a member when strictNullChecks is off. `nullable`
 * tells that with it on, the union with null or undefined gives `Object` instead.
 */
export function designTypeOf(
  evaluator: Evaluator,
  klass: ClassValue,
  member: ts.ClassElement,
): { name: DesignType; nullable: boolean } {
  const { type: node } = ts.isSetAccessor(member)
    ? (member.parameters[0] ?? {})
    : (member as ts.PropertyDeclaration);
  if (!node) return { name: 'Object', nullable: false };
  // By syntax, which spares resolving the many relation targets.
  if (ts.isArrayTypeNode(node)) return { name: 'Array', nullable: false };
  const type = resolveType(evaluator, node, klass.scope.typeArguments);
  const members = type.kind === 'union' ? type.members : [type];
  if (members.some(({ kind }) => kind === 'promise')) return { name: 'Promise', nullable: false };
  const [only = 'any', ...others] = categoriesOf(type);
  return {
    name: others.length ? 'Object' : DESIGN_TYPES[only],
    nullable: alternativesOf(type).length < members.length,
  };
}
