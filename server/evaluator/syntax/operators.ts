import { ts } from 'ts-morph';
import { isAssignment, unwrap } from '../../workspace/syntax';
import { changeableFrom, valuesHandedIn } from '../effects/reach';
import type { Evaluator } from '../evaluator';
import { isTrue } from '../routing/conditions';
import { admits, BOOLEAN, categoriesOf, isAlways, NUMBER, STRING, type Type } from '../types/type';
import { typeOfValue, widen } from '../types/type-members';
import { embody } from '../values/embodiment';
import { entriesOf } from '../values/entries';
import type { Scope } from '../values/scope';
import { hasHoles } from '../values/text';
import { Unknown, type Test } from '../values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  isCallable,
  isPrimitive,
  ObjectValue,
  own,
  type Value,
} from '../values/values';
import { compare, isInstanceOf } from './comparisons';
import { assign } from './patterns';

const ARITHMETIC: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '**': (left, right) => left ** right,
  '&': (left, right) => left & right,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '<<': (left, right) => left << right,
  '>>': (left, right) => left >> right,
  '>>>': (left, right) => left >>> right,
};

export function evaluateBinary(
  evaluator: Evaluator,
  node: ts.BinaryExpression,
  scope: Scope,
): Value {
  const { kind } = node.operatorToken;
  const token = ts.tokenToString(kind) ?? '';
  if (!isAssignment(kind)) return applyOperator(evaluator, token, node, scope);
  const value =
    token === '='
      ? evaluator.evaluate(node.right, scope)
      : applyOperator(evaluator, token.slice(0, -1), node, scope);
  assign(evaluator, node.left, value, scope);
  return value;
}

function applyOperator(
  evaluator: Evaluator,
  operator: string,
  node: ts.BinaryExpression,
  scope: Scope,
): Value {
  if (operator === '&&' || operator === '||' || operator === '??')
    return evaluateLogical(evaluator, operator, node, scope);
  const left = evaluator.evaluate(node.left, scope);
  const right = evaluator.evaluate(node.right, scope);
  if (operator === ',') return right;
  if (operator === 'instanceof') return isInstanceOf(evaluator, left, right, node);
  if (operator === 'in') return hasKey(evaluator, right, left, node);
  if (operator === '+' && [left, right].some(isText)) {
    const text =
      evaluator.holes.stringify(left, node.left) + evaluator.holes.stringify(right, node.right);
    evaluator.budget.allocate(text.length);
    return text;
  }
  const calculate = own(ARITHMETIC, operator);
  if (!calculate) return compare(evaluator, operator, left, right, node);
  return derive(evaluator, node, NUMBER, [left, right], ([first, second]) =>
    calculate(toNumber(first), toNumber(second)),
  );
}

function isText(value: Value): boolean {
  return (
    typeof value === 'string' ||
    Array.isArray(value) ||
    (value instanceof Unknown && isAlways(value.type, 'string'))
  );
}

export function toNumber(value: Value): number {
  return isPrimitive(value) || value instanceof Date ? Number(value) : NaN;
}

/** Computes now if the operands are known. Otherwise the result remembers how to. */
export function derive(
  evaluator: Evaluator,
  node: ts.Node,
  type: Type,
  operands: readonly Value[],
  apply: (operands: Value[]) => Value,
): Value {
  if (!operands.some((operand) => operand instanceof Unknown || hasHoles(operand)))
    return apply([...operands]);
  const unknown = evaluator.unknown(node, type);
  unknown.derivation = { operands, apply };
  return unknown;
}

function evaluateLogical(
  evaluator: Evaluator,
  operator: '&&' | '||' | '??',
  node: ts.BinaryExpression,
  scope: Scope,
): Value {
  const { route, assumptions } = evaluator;
  const isAnd = operator === '&&';
  const isStatement =
    ts.isExpressionStatement(node.parent) && !isAssignment(node.operatorToken.kind);
  if (operator !== '??' && (isStatement || route.leadsThrough(node.right))) {
    const because = route.leadsThrough(node.right) ? 'route' : 'filter';
    const left = isTrue(evaluator, node.left, scope, { outcome: isAnd, because });
    return left === isAnd || because === 'route' ? evaluator.evaluate(node.right, scope) : left;
  }
  const left = evaluator.evaluate(node.left, scope);
  if (route.leadsThrough(node.right)) return evaluator.evaluate(node.right, scope);
  if (operator === '??') return orDefault(evaluator, left ?? undefined, node.right, scope);
  if (!isAnd && left instanceof Unknown && !isAlways(left.type, 'boolean'))
    return orDefault(evaluator, left, node.right, scope);
  const truthy = assumptions.isTruthy(
    left,
    node.left,
    isAnd ? { outcome: true, because: 'filter' } : undefined,
  );
  if (truthy === isAnd) return evaluator.evaluate(node.right, scope);
  return left instanceof Unknown && left.test ? truthy : assumptions.settle(left);
}

/** A value, or the default that the code gives it. An unknown stays one, and remembers the default. */
export function orDefault(
  evaluator: Evaluator,
  value: Value,
  initializer: ts.Expression,
  scope: Scope,
): Value {
  if (value === undefined || evaluator.route.leadsThrough(initializer))
    return evaluator.evaluate(initializer, scope);
  if (!(value instanceof Unknown) || evaluator.assumptions.isPresent(value)) return value;
  if (changesBuilder(evaluator, initializer, scope))
    return evaluator.assumptions.isTruthy(value, initializer.parent)
      ? value
      : evaluator.evaluate(initializer, scope);
  const fallback = evaluator.evaluate(initializer, scope);
  if (
    evaluator.assumptions.isSwitchedOff(value) &&
    !evaluator.assumptions.isTruthy(value, initializer.parent)
  )
    return fallback;
  const isUsable = (candidate: Value): boolean =>
    candidate instanceof Foreign || candidate instanceof Closure || candidate instanceof ClassValue;
  const site = { evaluator, node: initializer };
  const usable =
    isUsable(fallback) ||
    (fallback instanceof Unknown && embody(fallback, site) instanceof Foreign);
  if (usable && !isUsable(embody(value, site))) {
    // `manager ?? this.manager`: only the default can be worked with.
    return evaluator.assumptions.isTruthy(value, initializer.parent, {
      outcome: false,
      because: 'guard',
    })
      ? value
      : fallback;
  }
  if (fallback === undefined || fallback === null) return value;
  value.refine({ resolve: () => widen(typeOfValue(fallback)) });
  return value.withFallback(fallback);
}

/** As `name ?? query.where(…)` does, which must not be evaluated just to see the default. */
function changesBuilder(evaluator: Evaluator, code: ts.Expression, scope: Scope): boolean {
  if (!ts.isCallExpression(unwrap(code))) return false;
  return [...changeableFrom(evaluator, valuesHandedIn(code, scope))].some(
    (value) => value instanceof Foreign,
  );
}

export function evaluateUnary(
  evaluator: Evaluator,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
  scope: Scope,
): Value {
  const operand = evaluator.evaluate(node.operand, scope);
  const calculate = (apply: (value: number) => number): Value =>
    derive(evaluator, node, NUMBER, [operand], ([value]) => apply(toNumber(value)));
  switch (node.operator) {
    case ts.SyntaxKind.ExclamationToken: {
      if (!(operand instanceof Unknown)) return !operand;
      const test = operand.test ?? { kind: 'truthy', subject: operand, negated: false };
      return unknownTest(evaluator, node, { ...test, negated: !test.negated });
    }
    case ts.SyntaxKind.PlusToken:
      return calculate((value) => value);
    case ts.SyntaxKind.MinusToken:
      return calculate((value) => -value);
    case ts.SyntaxKind.TildeToken:
      return calculate((value) => ~value);
    default: {
      const next = calculate(
        (value) => value + (node.operator === ts.SyntaxKind.PlusPlusToken ? 1 : -1),
      );
      assign(evaluator, node.operand, next, scope);
      return ts.isPrefixUnaryExpression(node) ? next : operand;
    }
  }
}

export function unknownTest(evaluator: Evaluator, node: ts.Node, test: Test): Unknown {
  const unknown = evaluator.unknown(node, BOOLEAN);
  unknown.test = test;
  return unknown;
}

export function typeOfOperator(evaluator: Evaluator, value: Value, node: ts.Node): Value {
  if (isPrimitive(value)) return typeof value;
  if (!(value instanceof Unknown))
    return isCallable(value) || value instanceof ClassValue ? 'function' : 'object';
  const [only, ...others] = new Set(categoriesOf(value.type).map(typeName));
  const isCertain = only && only !== 'any' && !others.length && !admits(value.type, undefined);
  if (isCertain) return only;
  const unknown = evaluator.unknown(node, STRING);
  unknown.typeOf = value;
  return unknown;
}

/** What `typeof` says of a category. */
export function typeName(category: string): string {
  return ['date', 'buffer', 'list'].includes(category) ? 'object' : category;
}

export function hasKey(evaluator: Evaluator, object: Value, key: Value, node: ts.Node): Value {
  if (isPrimitive(key) && !hasHoles(key)) {
    const name = String(key);
    if (object instanceof Unknown) {
      const member = evaluator.member(object, name, node);
      return member instanceof Unknown
        ? unknownTest(evaluator, node, { kind: 'present', subject: member, negated: false })
        : member !== undefined;
    }
    const found = entriesOf(evaluator, object, node)?.some(([candidate]) => candidate === name);
    if (found || (found === false && !(object instanceof ObjectValue && object.spreads.length)))
      return found;
  }
  return evaluator.unknown(node, BOOLEAN);
}
