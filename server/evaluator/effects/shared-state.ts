import { ts } from 'ts-morph';
import { boundNames, declarationsOf } from '../../workspace/declarations';
import {
  contains,
  descendants,
  excerpt,
  isAccess,
  nameOf,
  perNode,
  unwrap,
} from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import type { Doubt } from '../values/unknown';
import { Instance, ObjectValue, type Value } from '../values/values';
import { alter } from './doubt';
import { isWritten } from './handed';
import { isContainer } from './reach';

const CHANGES_COLLECTION = /^(?:push|unshift|pop|shift|splice|set|add|delete|clear)$/;

/** A list or an object in a field holds whatever the class's other methods have put there since. */
export function doubtField(
  evaluator: Evaluator,
  field: ts.PropertyDeclaration,
  value: Value,
): void {
  if (!isData(evaluator, value)) return;
  const isField = (node: ts.Expression): boolean =>
    ts.isPropertyAccessExpression(node) &&
    node.name.text === nameOf(field) &&
    !isAccess(node.expression);
  const change = changesIn(field.parent).find(
    ({ node, targets }) =>
      targets.some(isField) &&
      !ts.findAncestor(node, ts.isConstructorDeclaration) &&
      !isRunning(evaluator, node),
  );
  if (change) alter(evaluator, { target: value }, changedAt(change.node));
}

/** The same for a top-level variable and its file's functions. An empty one that is exported is filled elsewhere. */
export function doubtVariable(
  evaluator: Evaluator,
  declaration: ts.VariableDeclaration,
  name: string,
  value: Value,
): void {
  if (!isData(evaluator, value)) return;
  const change = changesIn(declaration.getSourceFile()).find(
    ({ node, targets }) =>
      targets.some((target) => ts.isIdentifier(target) && target.text === name) &&
      ts.findAncestor(node, ts.isFunctionLike) &&
      !isShadowed(name, node),
  );
  const size = value instanceof ObjectValue ? value.members.size : [...value].length;
  const isExported = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export;
  if (change) alter(evaluator, { target: value }, changedAt(change.node));
  else if (!size && isExported && !(value instanceof Instance))
    alter(
      evaluator,
      { target: value },
      { node: declaration, reason: `other files may fill \`${name}\`` },
    );
}

function isData(
  evaluator: Evaluator,
  value: Value,
): value is ObjectValue | Value[] | Map<Value, Value> | Set<Value> {
  return (
    evaluator.host.doubtsData === true &&
    isContainer(value) &&
    !(value instanceof Instance && value.standsFor)
  );
}

/** What the running functions do is evaluated, and needs no doubt. */
function isRunning({ frames }: Evaluator, node: ts.Node): boolean {
  return frames.some(({ callee }) => contains(callee, node));
}

function isShadowed(name: string, use: ts.Node): boolean {
  const declares = (node: ts.Node): boolean =>
    ts.isBlock(node)
      ? declarationsOf(node).value.has(name)
      : ts.isFunctionLike(node) &&
        node.parameters.some((parameter) => boundNames(parameter.name).includes(name));
  return ts.findAncestor(use, declares) !== undefined;
}

function changedAt(node: ts.Node): Doubt {
  return { node, reason: `\`${excerpt(node)}\` may have changed it` };
}

/** Each change within a list, an object or a collection, with the expressions that it is reached through. */
const changesIn = perNode((code: ts.Node): { node: ts.Node; targets: ts.Expression[] }[] =>
  descendants(code, isAccess).flatMap((access) => {
    const { parent } = access;
    const isCalled = ts.isCallExpression(parent) && parent.expression === access;
    const isAssignInto = isCalled && access.getText() === 'Object.assign';
    if (
      !isAssignInto &&
      !(isCalled ? CHANGES_COLLECTION.test(nameOf(access) ?? '') : isWritten(access))
    )
      return [];
    const targets: ts.Expression[] = [];
    for (
      let inner = isAssignInto ? parent.arguments[0] : access.expression;
      inner;
      inner = isAccess(inner) ? inner.expression : undefined
    )
      targets.push((inner = unwrap(inner)));
    return [{ node: parent, targets }];
  }),
);
