import type { ts } from 'ts-morph';
import type { Evaluator } from '../evaluator';
import {
  admits,
  alternativesOf,
  BOOLEAN,
  categoriesOf,
  isAlways,
  literalsOf,
  type Category,
} from '../types/type';
import { partsOf } from '../types/type-members';
import { embody } from '../values/embodiment';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import {
  ClassValue,
  Foreign,
  Instance,
  isPrimitive,
  own,
  type Primitive,
  type Value,
} from '../values/values';
import { lineageOf } from './classes';
import { toNumber, typeName, unknownTest } from './operators';

const ORDER: Readonly<Record<string, (left: number | string, right: number | string) => boolean>> =
  {
    '<': (left, right) => left < right,
    '<=': (left, right) => left <= right,
    '>': (left, right) => left > right,
    '>=': (left, right) => left >= right,
  };

/** `===`, `<` and their kin. With an unknown, the result is an unknown that knows what it asks. */
export function compare(
  evaluator: Evaluator,
  operator: string,
  first: Value,
  second: Value,
  node: ts.Node,
): Value {
  const [left, right] = [first, second].map((side) =>
    side instanceof Unknown && side.derivation ? (bySampleSize(side) ?? side) : side,
  );
  const order = own(ORDER, operator);
  if (order) return compareOrder(evaluator, order, left, right, node);
  const negated = operator.startsWith('!');
  const [subject, other] = right instanceof Unknown ? [right, left] : [left, right];
  if (subject === other) return !negated;
  if (subject instanceof Unknown && isPrimitive(other) && !hasHoles(other)) {
    // Where the type has both, `null` is a value of its own, and means something else than a missing one.
    const isOwnNull =
      other === null &&
      operator.length === 3 &&
      admits(subject.type, undefined) &&
      admits(subject.type, null);
    const equal = isOwnNull
      ? unknownTest(evaluator, node, { kind: 'equals', subject, value: null, negated: false })
      : equalsPrimitive(evaluator, subject, other, node);
    return negate(evaluator, equal, negated, node);
  }
  const isOpen =
    subject instanceof Unknown || ([left, right].some(hasHoles) && [left, right].every(Boolean));
  if (isOpen) return evaluator.unknown(node, BOOLEAN);
  const isLoose = operator.length === 2 && isPrimitive(left) && isPrimitive(right);
  // eslint-disable-next-line eqeqeq -- this is the user's own `==`
  return (isLoose && left == right) !== negated;
}

function compareOrder(
  evaluator: Evaluator,
  order: (left: number | string, right: number | string) => boolean,
  left: Value,
  right: Value,
  node: ts.Node,
): Value {
  if (![left, right].some((side) => side instanceof Unknown || hasHoles(side))) {
    return typeof left === 'string' && typeof right === 'string'
      ? order(left, right)
      : order(toNumber(left), toNumber(right));
  }
  const result = evaluator.unknown(node, BOOLEAN);
  const [subject, bound] = left instanceof Unknown ? [left, right] : [right, left];
  if (!(subject instanceof Unknown) || typeof bound !== 'number') return result;
  const at = (size: number): boolean =>
    subject === left ? order(size, bound) : order(bound, size);
  // `length > 0` and `length < 1` ask the same thing as `length` alone.
  if (isSize(subject) && at(0) !== at(1)) result.test = { kind: 'truthy', subject, negated: at(0) };
  // An ordinary value is small and positive, so `limit > 100` is false and `page >= 1` is true.
  result.likely = at(2);
  return result;
}

/** `index < list.length - 1` must agree with the few elements that the unknown list is given. */
function bySampleSize(value: Value): number | undefined {
  if (!(value instanceof Unknown)) return typeof value === 'number' ? value : undefined;
  if (isSize(value)) return value.parent?.of.elements.length || undefined;
  const operands = value.derivation?.operands.map(bySampleSize);
  const result = operands?.every((operand) => operand !== undefined)
    ? value.derivation?.apply(operands)
    : undefined;
  return typeof result === 'number' ? result : undefined;
}

function isSize(unknown: Unknown): boolean {
  return unknown.parent?.key === 'length' || unknown.parent?.key === 'size';
}

export function equalsPrimitive(
  evaluator: Evaluator,
  subject: Unknown,
  value: Primitive,
  node: ts.Node,
): Value {
  if (subject.typeOf && value === 'undefined')
    return equalsPrimitive(evaluator, subject.typeOf, undefined, node);
  if (subject.typeOf)
    return isOfCategory(
      evaluator,
      subject.typeOf,
      (category) => typeName(category) === value,
      node,
    );
  if (value === undefined || value === null)
    return unknownTest(evaluator, node, { kind: 'present', subject, negated: true });
  if (value === '' || (value === 0 && isSize(subject)))
    return unknownTest(evaluator, node, { kind: 'truthy', subject, negated: true });
  if (typeof value === 'boolean' && isAlways(subject.type, 'boolean')) {
    const test = subject.test ?? { kind: 'truthy', subject, negated: false };
    return unknownTest(evaluator, node, { ...test, negated: test.negated === value });
  }
  if (literalsOf(subject.type)?.includes(value) === false) return false;
  return unknownTest(evaluator, node, { kind: 'equals', subject, value, negated: false });
}

function negate(evaluator: Evaluator, result: Value, negated: boolean, node: ts.Node): Value {
  if (!negated) return result;
  if (!(result instanceof Unknown)) return !result;
  const test = result.test ?? { kind: 'truthy', subject: result, negated: false };
  if (!result.test) result.name = result.name.replace(/!=(=?)/, '==$1');
  return unknownTest(evaluator, node, { ...test, negated: !test.negated });
}

/** Answers `typeof` and `Array.isArray` from the declared type, as far as that goes. */
export function isOfCategory(
  evaluator: Evaluator,
  subject: Unknown,
  matches: (category: Category) => boolean,
  node: ts.Node,
): Value {
  const categories = categoriesOf(subject.type);
  if (!categories.includes('any') && !categories.some(matches)) return false;
  if (categories.every(matches))
    return unknownTest(evaluator, node, { kind: 'present', subject, negated: false });
  const result = evaluator.unknown(node, BOOLEAN);
  result.likely =
    categories[0] === 'any' ? !matches('function') : categories.slice(0, 1).some(matches);
  return result;
}

export function isInstanceOf(
  evaluator: Evaluator,
  value: Value,
  klass: Value,
  node: ts.Node,
): Value {
  const site = { evaluator, node };
  const actual = (value instanceof Unknown ? embody(value, site) : undefined) ?? value;
  if (actual instanceof Unknown) {
    const parts = [...partsOf(evaluator, actual.type)];
    const isDeclared =
      klass instanceof ClassValue &&
      parts.some((part) => part.kind === 'object' && part.node === klass.node);
    if (isDeclared && alternativesOf(actual.type).length === 1) return true;
    if (
      categoriesOf(actual.type).every(
        (category) => typeName(category) !== 'object' && category !== 'any',
      )
    )
      return false;
    const result = evaluator.unknown(node, BOOLEAN);
    result.likely =
      isDeclared ||
      (klass instanceof ClassValue ? isAlways(actual.type, 'any') : isAlways(actual.type, 'date'));
    return result;
  }
  if (klass instanceof Foreign)
    return (
      klass.hasInstance?.(actual instanceof Instance ? (actual.base ?? actual) : actual) ?? false
    );
  return (
    actual instanceof Instance &&
    lineageOf(evaluator, actual.klass).some((ancestor) => ancestor === klass)
  );
}
