import { ts } from 'ts-morph';
import { isAccess, unwrap } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { memberNamesOf } from '../types/type-members';
import { writtenType } from '../types/type-resolver';
import { removeMember, spreadInto } from '../values/entries';
import { itemsOf } from '../values/lists';
import { setMember } from '../values/members';
import type { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import { Foreign, ObjectValue, type Value } from '../values/values';
import { propertyKey } from './expressions';
import { scopeDeclaring } from './modules';
import { orDefault } from './operators';

export function declareVariable(
  evaluator: Evaluator,
  node: ts.VariableDeclaration,
  scope: Scope,
): void {
  const value = node.initializer && evaluator.evaluate(node.initializer, scope);
  if (node.type && value instanceof Unknown)
    value.refine(writtenType(evaluator, node.type, scope.typeArguments));
  bind(evaluator, node.name, value, scope);
}

/** Gives values to the names of a declaration or parameter. */
export function bind(evaluator: Evaluator, name: ts.BindingName, value: Value, scope: Scope): void {
  if (ts.isIdentifier(name)) {
    if (value instanceof Unknown && value.nameless)
      Object.assign(value, { name: name.text, nameless: false });
    evaluator.route.watch(value, name.text, name);
    evaluator.changes.name(value);
    scope.variables.set(name.text, value);
    return;
  }
  const taken: string[] = [];
  name.elements.forEach((element, index) => {
    if (!ts.isBindingElement(element)) return;
    let part: Value;
    if (element.dotDotDotToken) {
      part = ts.isArrayBindingPattern(name)
        ? itemsOf(evaluator, value, element).slice(index)
        : restOf(evaluator, value, taken, element);
    } else {
      const key = ts.isArrayBindingPattern(name)
        ? String(index)
        : propertyKey(evaluator, element.propertyName ?? (element.name as ts.Identifier), scope);
      taken.push(key);
      part = evaluator.member(value, key, element.name);
    }
    const { initializer } = element;
    bind(
      evaluator,
      element.name,
      initializer ? orDefault(evaluator, part, initializer, scope) : part,
      scope,
    );
  });
}

function restOf(
  evaluator: Evaluator,
  value: Value,
  taken: readonly string[],
  node: ts.BindingElement,
): Value {
  const isOpen = value instanceof Unknown && !memberNamesOf(evaluator, value.type);
  if (isOpen || value instanceof Foreign) return isOpen ? value : evaluator.unknown(node.name);
  const rest = new ObjectValue();
  spreadInto(evaluator, rest, value, node);
  for (const key of taken) removeMember(rest, key);
  return rest;
}

/** Stores a value in what stands left of `=`. */
export function assign(
  evaluator: Evaluator,
  expression: ts.Expression,
  value: Value,
  scope: Scope,
): void {
  const target = unwrap(expression);
  if (ts.isIdentifier(target)) {
    const owner = scopeDeclaring(evaluator, target.text, scope, target) ?? scope;
    // `query = query.where(…)` leaves the variable as it is.
    if (owner.variables.get(target.text) === value) evaluator.effects++;
    else evaluator.change(owner, target, target.text);
    if (!owner.parent) evaluator.changes.publish(value);
    bind(evaluator, target, value, owner);
  } else if (isAccess(target)) {
    const receiver = evaluator.evaluate(target.expression, scope);
    const key = ts.isPropertyAccessExpression(target)
      ? target.name.text
      : evaluator.holes.stringify(
          evaluator.evaluate(target.argumentExpression, scope),
          target.argumentExpression,
        );
    setMember(receiver, key, value, { evaluator, node: target });
  } else if (ts.isArrayLiteralExpression(target)) {
    target.elements.forEach((element, index) => {
      assign(evaluator, element, evaluator.member(value, String(index), element), scope);
    });
  } else if (ts.isObjectLiteralExpression(target)) {
    for (const property of target.properties) {
      if (!ts.isShorthandPropertyAssignment(property) && !ts.isPropertyAssignment(property))
        continue;
      const part = evaluator.member(value, propertyKey(evaluator, property.name, scope), property);
      assign(
        evaluator,
        ts.isPropertyAssignment(property) ? property.initializer : property.name,
        part,
        scope,
      );
    }
  }
}
