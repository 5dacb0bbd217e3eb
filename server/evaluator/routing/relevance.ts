import { ts } from 'ts-morph';
import {
  chainStart,
  contains,
  descendants,
  isAccess,
  perNode,
  unwrap,
} from '../../workspace/syntax';
import { isAssignment } from '../syntax/modules';
import type { Decision } from './assumptions';

/** A statement or declaration, with the names that it may change and those that it reads. */
interface Step {
  readonly node: ts.Node;
  readonly writes: readonly string[];
  readonly reads: readonly string[];
}

/**
 * The decisions that can have shaped the given calls. A long function decides much that has nothing
 * to do with its query, so each function on the way is sliced backwards from its calls, by name.
 */
export function decisionsShaping<Made extends Pick<Decision, 'node' | 'path'>>(
  calls: ReadonlySet<ts.Node>,
  decisions: readonly Made[],
): Made[] {
  const slices = new Map<ts.Node, ts.Node[]>();
  for (const home of new Set([...calls].filter((call) => !ts.isClassLike(call)).map(homeOf))) {
    slices.set(
      home,
      sliceOf(
        home,
        [...calls].filter((call) => homeOf(call) === home),
      ),
    );
  }
  return decisions.filter(({ node, path }) => {
    // In a function that touches no builder, all depends on whether its result is used.
    const place = [...path, node].findLast((candidate) => slices.has(homeOf(candidate)));
    if (!place) return true;
    const branching = ts.findAncestor(
      place,
      (outer) =>
        ts.isIfStatement(outer) || ts.isSwitchStatement(outer) || (ts.isStatement(outer) && 'quit'),
    );
    return slices
      .get(homeOf(place))
      ?.some(
        (step) => contains(step, place) || (branching !== undefined && contains(branching, step)),
      );
  });
}

/** The outermost function around a node: callbacks share its variables. */
export function homeOf(node: ts.Node): ts.Node {
  let home: ts.Node | undefined;
  for (let outer = node; !ts.isSourceFile(outer); outer = outer.parent)
    if (ts.isFunctionLike(outer)) home = outer;
  return home ?? node.getSourceFile();
}

function sliceOf(home: ts.Node, calls: readonly ts.Node[]): ts.Node[] {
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
  }
  return [...slice];
}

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
      ? namesIn(chainStart(expression.left))
      : changedBy(unwrap(expression.right));
  if (ts.isDeleteExpression(expression)) return namesIn(chainStart(expression.expression));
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

function namesIn(node: ts.Node): string[] {
  const identifiers = ts.isIdentifier(node) ? [node] : descendants(node, ts.isIdentifier);
  const isVariable = (name: ts.Identifier): boolean =>
    !(
      (ts.isPropertyAccessExpression(name.parent) || ts.isPropertyAssignment(name.parent)) &&
      name.parent.name === name
    );
  return identifiers.filter(isVariable).map(({ text }) => text);
}
