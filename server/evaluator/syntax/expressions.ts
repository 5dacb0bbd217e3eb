import { ts } from 'ts-morph';
import { isAccess, unwrap } from '../../workspace/syntax';
import { alter } from '../effects/doubt';
import { suspend } from '../effects/interruptions';
import type { Evaluator } from '../evaluator';
import { chooseBranch } from '../routing/conditions';
import { writtenType } from '../types/type-resolver';
import { removeMember, spreadInto } from '../values/entries';
import { itemsOf } from '../values/lists';
import { getComputedMember } from '../values/members';
import type { Scope } from '../values/scope';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import {
  Closure,
  Foreign,
  Getter,
  ObjectValue,
  type FunctionNode,
  type Value,
} from '../values/values';
import { evaluateCall } from './calls';
import { createClass, superMember } from './classes';
import { lookUp } from './modules';
import { evaluateBinary, evaluateUnary, typeOfOperator } from './operators';

export function evaluateExpression(evaluator: Evaluator, node: ts.Expression, scope: Scope): Value {
  if (ts.isIdentifier(node))
    return node.text === 'undefined' ? undefined : lookUp(evaluator, node.text, scope, node);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (isAccess(node)) return evaluateAccess(evaluator, node, scope).value;
  if (ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node))
    return evaluateCall(evaluator, node, scope);
  if (ts.isObjectLiteralExpression(node)) return evaluateObject(evaluator, node, scope);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node))
    return createClosure(evaluator, node, scope);
  if (ts.isBinaryExpression(node)) return evaluateBinary(evaluator, node, scope);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isArrayLiteralExpression(node)) return evaluateArray(evaluator, node, scope);
  if (ts.isTemplateExpression(node)) return evaluateTemplate(evaluator, node, scope);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return evaluateUnary(evaluator, node, scope);
  if (ts.isConditionalExpression(node)) {
    const isTrue = chooseBranch(evaluator, node.condition, node.whenTrue, node.whenFalse, scope);
    return evaluator.evaluate(isTrue ? node.whenTrue : node.whenFalse, scope);
  }
  if (ts.isAwaitExpression(node)) {
    const value = awaited(evaluator, evaluator.evaluate(node.expression, scope), node);
    suspend(evaluator);
    return value;
  }
  if (ts.isAssertionExpression(node)) {
    const value = evaluator.evaluate(node.expression, scope);
    if (value instanceof Unknown)
      value.refine(writtenType(evaluator, node.type, scope.typeArguments));
    return value;
  }
  if (
    ts.isParenthesizedExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  ) {
    return evaluator.evaluate(node.expression, scope);
  }
  if (ts.isNonNullExpression(node)) {
    const value = evaluator.evaluate(node.expression, scope);
    if (value instanceof Unknown && !value.answers.has('present'))
      value.answers.set('present', { on: true, forced: true });
    return value;
  }
  return evaluateRare(evaluator, node, scope);
}

function evaluateRare(evaluator: Evaluator, node: ts.Expression, scope: Scope): Value {
  if (node.kind === ts.SyntaxKind.ThisKeyword) return scope.self ?? evaluator.unknown(node);
  if (node.kind === ts.SyntaxKind.TrueKeyword) return true;
  if (node.kind === ts.SyntaxKind.FalseKeyword) return false;
  if (node.kind === ts.SyntaxKind.NullKeyword) return null;
  if (ts.isOmittedExpression(node)) return undefined;
  if (ts.isClassExpression(node)) return createClass(evaluator, node, scope);
  if (ts.isTypeOfExpression(node))
    return typeOfOperator(evaluator, evaluator.evaluate(node.expression, scope), node);
  if (ts.isVoidExpression(node)) return void evaluator.evaluate(node.expression, scope);
  if (ts.isYieldExpression(node) && node.expression) {
    const [value, frame] = [evaluator.evaluate(node.expression, scope), evaluator.frames.at(-1)];
    if (frame) frame.yielded ??= node.asteriskToken ? itemsOf(evaluator, value, node, 1)[0] : value;
  }
  if (ts.isDeleteExpression(node)) return evaluateDelete(evaluator, unwrap(node.expression), scope);
  try {
    if (ts.isBigIntLiteral(node)) return BigInt(node.text.slice(0, -1));
    if (ts.isRegularExpressionLiteral(node)) {
      const end = node.text.lastIndexOf('/');
      return new RegExp(node.text.slice(1, end), node.text.slice(end + 1));
    }
  } catch {
    // A half-typed literal is as unknown as any other broken code.
  }
  return evaluator.unknown(node);
}

/** `a.b` or `a[b]`, with the receiver that a call would pass as `this`. */
export function evaluateAccess(
  evaluator: Evaluator,
  node: ts.PropertyAccessExpression | ts.ElementAccessExpression,
  scope: Scope,
): { receiver: Value; value: Value } {
  if (node.expression.kind === ts.SyntaxKind.SuperKeyword && ts.isPropertyAccessExpression(node)) {
    return { receiver: scope.self, value: superMember(node.name.text, scope, { evaluator, node }) };
  }
  const receiver = evaluator.evaluate(node.expression, scope);
  const isAbsent = receiver === undefined || receiver === null;
  if (isAbsent && ts.isOptionalChain(node)) return { receiver, value: undefined };
  if (ts.isPropertyAccessExpression(node))
    return { receiver, value: evaluator.member(receiver, node.name.text, node) };
  return {
    receiver,
    value: getComputedMember(receiver, evaluator.evaluate(node.argumentExpression, scope), {
      evaluator,
      node,
    }),
  };
}

export function awaited(evaluator: Evaluator, value: Value, node: ts.Node): Value {
  return value instanceof Foreign && value.awaited ? value.awaited({ evaluator, node }) : value;
}

export function propertyKey(evaluator: Evaluator, name: ts.PropertyName, scope: Scope): string {
  if (!ts.isComputedPropertyName(name)) return name.text;
  return evaluator.holes.stringify(evaluator.evaluate(name.expression, scope), name.expression);
}

export function evaluateList(
  evaluator: Evaluator,
  nodes: readonly ts.Expression[],
  scope: Scope,
): Value[] {
  const values: Value[] = [];
  for (const node of nodes) {
    const items = ts.isSpreadElement(node)
      ? itemsOf(evaluator, evaluator.evaluate(node.expression, scope), node)
      : [evaluator.evaluate(node, scope)];
    evaluator.budget.allocate(items.length > 1 ? values.length + items.length : 0);
    for (const item of items) values.push(item);
  }
  return values;
}

function createClosure(evaluator: Evaluator, node: FunctionNode, scope: Scope): Closure {
  const closure = new Closure(node, scope);
  if (evaluator.route.leadsThrough(node)) evaluator.route.entrances.push(closure);
  return closure;
}

function evaluateArray(evaluator: Evaluator, node: ts.ArrayLiteralExpression, scope: Scope): Value {
  const [only] = node.elements;
  if (node.elements.length !== 1 || !only || !ts.isSpreadElement(only))
    return evaluateList(evaluator, node.elements, scope);
  const source = evaluator.evaluate(only.expression, scope);
  return source instanceof Unknown ? source : itemsOf(evaluator, source, only);
}

function evaluateObject(
  evaluator: Evaluator,
  node: ts.ObjectLiteralExpression,
  scope: Scope,
): ObjectValue {
  const object = new ObjectValue();
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      spreadInto(evaluator, object, evaluator.evaluate(property.expression, scope), property);
      continue;
    }
    const key = propertyKey(evaluator, property.name, scope);
    if (ts.isSetAccessor(property)) {
      (object.setters ??= new Map()).set(key, createClosure(evaluator, property, scope));
      continue;
    }
    const value = ts.isFunctionLike(property)
      ? createClosure(evaluator, property, scope)
      : evaluator.evaluate(
          ts.isPropertyAssignment(property) ? property.initializer : property.name,
          scope,
        );
    if (value instanceof Closure) value.likelyThis ??= object;
    if (value instanceof Unknown && value.tag) evaluator.route.watch(value, key, property);

    object.members.set(
      key,
      ts.isGetAccessor(property)
        ? new Getter(() => evaluator.call(value, [], property, object))
        : value,
    );
  }
  return object;
}

function evaluateTemplate(evaluator: Evaluator, node: ts.TemplateExpression, scope: Scope): string {
  let text = node.head.text;
  for (const { expression, literal } of node.templateSpans) {
    text +=
      evaluator.holes.stringify(evaluator.evaluate(expression, scope), expression) + literal.text;
    evaluator.budget.allocate(text.length);
  }
  return text;
}

function evaluateDelete(evaluator: Evaluator, target: ts.Expression, scope: Scope): boolean {
  if (!isAccess(target)) return true;
  const object = evaluator.evaluate(target.expression, scope);
  const key = ts.isPropertyAccessExpression(target)
    ? target.name.text
    : evaluator.holes.stringify(evaluator.evaluate(target.argumentExpression, scope));
  evaluator.change(object, target, key);
  if (hasHoles(key))
    alter(
      evaluator,
      { target: object },
      { node: target, reason: 'a member is deleted whose name is not known' },
    );
  else if (object instanceof ObjectValue) removeMember(object, key);
  else if (object instanceof Unknown) object.members.set(key, undefined);
  return true;
}
