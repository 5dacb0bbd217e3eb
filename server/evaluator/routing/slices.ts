import { ts } from 'ts-morph';
import { boundNames } from '../../workspace/declarations';
import {
  chainStart,
  contains,
  descendants,
  isAccess,
  isAssignment,
  perNode,
  unwrap,
} from '../../workspace/syntax';
import { isWritten } from '../effects/handed';
import { constructLeftBy } from './conditions';

/** A statement or declaration, with the names that it may change and those that it reads. */
interface Step {
  readonly node: ts.Node;
  readonly writes: readonly string[];
  readonly reads: readonly string[];
}

/** The calls, and the statements of their function that lead up to them, by the names that they share. */
export function sliceOf(home: ts.Node, calls: readonly ts.Node[]): ts.Node[] {
  // A call that only leads to others, such as `transaction(callback)`, says nothing of its own.
  const isWrapper = (call: ts.Node): boolean =>
    ts.isCallExpression(call) &&
    call.arguments.some(
      (argument) => ts.isFunctionLike(argument) && calls.some((other) => contains(argument, other)),
    );
  const innermost = calls.filter(
    (call) => !isWrapper(call) && !ts.isFunctionLike(call) && !ts.isClassLike(call),
  );
  const names = new Set(innermost.flatMap(namesIn));
  const slice = new Set<ts.Node>(innermost);
  for (let size = -1; size !== slice.size;) {
    size = slice.size;
    for (const { node, writes, reads } of stepsIn(home)) {
      if (slice.has(node) || !writes.some((name) => names.has(name))) continue;
      slice.add(node);
      for (const name of reads) names.add(name);
    }
    for (const { head, body } of headsIn(home)) {
      // What leads to all of the calls is the way to the query, and no part of it.
      const governs =
        !slice.has(head) &&
        [...slice].some((step) => contains(body, step)) &&
        !innermost.every((call) => contains(body, call));
      const binds = !slice.has(head) && namesBoundBy(body).some((name) => names.has(name));
      if (!governs && !binds) continue;
      slice.add(head);
      for (const name of namesIn(head)) names.add(name);
    }
  }
  const steps = [...slice];
  return [...steps, ...exitsIn(home).filter((exit) => steps.some((step) => maySkip(exit, step)))];
}

function maySkip(exit: ts.Statement, step: ts.Node): boolean {
  const isLater = step.pos >= exit.end || ts.isBreakStatement(exit);
  return isLater && contains(affectedBy(exit), step);
}

/** The code that goes differently when an exit is taken: for a `throw`, the `catch` too. */
export function affectedBy(exit: ts.Statement): ts.Node {
  const left = constructLeftBy(exit);
  return ts.isBlock(left) ? left.parent : left;
}

export const exitsIn = perNode((home: ts.Node) =>
  descendants(
    home,
    (node): node is ts.Statement =>
      ts.isReturnStatement(node) ||
      ts.isBreakOrContinueStatement(node) ||
      (ts.isThrowStatement(node) && ts.findAncestor(node, ts.isTryStatement) !== undefined),
  ),
);

const stepsIn = perNode((home: ts.Node): Step[] =>
  descendants(
    home,
    (node): node is ts.Node =>
      ts.isVariableDeclaration(node) ||
      ts.isExpressionStatement(node) ||
      ts.isReturnStatement(node),
  ).map((node) => {
    const value = ts.isVariableDeclaration(node)
      ? node.initializer
      : (node as ts.ExpressionStatement | ts.ReturnStatement).expression;
    // What is awaited comes from outside, whatever went into asking for it.
    const reads = value && !/\bawait\b/.test(value.getText()) ? namesIn(value) : [];
    return {
      node,
      reads,

      writes: ts.isVariableDeclaration(node)
        ? namesIn(node.name)
        : value
          ? changedBy(unwrap(value))
          : [],
    };
  }),
);

function changedBy(expression: ts.Expression): string[] {
  if (ts.isBinaryExpression(expression))
    return isAssignment(expression.operatorToken.kind)
      ? namesIn(rootOf(expression.left))
      : changedBy(unwrap(expression.right));
  if (ts.isConditionalExpression(expression))
    return [expression.whenTrue, expression.whenFalse].map(unwrap).flatMap(changedBy);
  if (ts.isPrefixUnaryExpression(expression) || ts.isPostfixUnaryExpression(expression))
    return isWritten(expression.operand) ? namesIn(rootOf(expression.operand)) : [];
  if (ts.isDeleteExpression(expression)) return namesIn(rootOf(expression.expression));
  if (!ts.isCallExpression(expression)) return ts.isIdentifier(expression) ? [expression.text] : [];
  const receiver = isAccess(expression.expression) ? namesIn(chainStart(expression)) : [];
  return [
    ...receiver,
    ...expression.arguments
      .slice(0, 1)
      .filter(ts.isIdentifier)
      .map(({ text }) => text),
  ];
}

/** The variable or the field of `this` that a target starts from. */
function rootOf(target: ts.Expression): ts.Node {
  const start = chainStart(target);
  return start.kind === ts.SyntaxKind.ThisKeyword ? start.parent : start;
}

/** The variables in a node, and its fields as `this.name`. */
function namesIn(node: ts.Node): string[] {
  const identifiers = ts.isIdentifier(node) ? [node] : descendants(node, ts.isIdentifier);
  return identifiers.flatMap((name) => {
    const { parent } = name;
    const isKey =
      (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) &&
      parent.name === name;
    if (!isKey) return name.text;
    return ts.isPropertyAccessExpression(parent) &&
      parent.expression.kind === ts.SyntaxKind.ThisKeyword
      ? `this.${name.text}`
      : [];
  });
}

/** What decides whether and with what a piece of code runs: a condition, a loop's list, a callback's receiver. */
const headsIn = perNode((home: ts.Node): { head: ts.Node; body: ts.Node }[] =>
  descendants(home, (node): node is ts.Node => node !== home).flatMap((node) => {
    if (
      ts.isIfStatement(node) ||
      ts.isSwitchStatement(node) ||
      ts.isForOfStatement(node) ||
      ts.isForInStatement(node)
    )
      return /\bawait\b/.test(node.expression.getText())
        ? []
        : { head: node.expression, body: node };
    const isCallback = ts.isFunctionLike(node) && ts.isCallExpression(node.parent);
    const call = isCallback ? (node.parent as ts.CallExpression) : undefined;
    const list = call && (call.arguments[0] === node ? call.expression : call.arguments[0]);
    return list && /(?:[eE]ach|[mM]ap|reduce|some|every|forOwn)$/.test(call.expression.getText())
      ? { head: list, body: node }
      : [];
  }),
);

function namesBoundBy(body: ts.Node): string[] {
  if (ts.isFunctionLike(body)) return body.parameters.flatMap(({ name }) => boundNames(name));
  return ts.isForOfStatement(body) || ts.isForInStatement(body) ? namesIn(body.initializer) : [];
}
