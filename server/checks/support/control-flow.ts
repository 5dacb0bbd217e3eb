import { ts } from 'ts-morph';
import { calleeName } from '../../workspace/syntax';

/** The node itself, then each that holds it. */
export function ancestorsOf(node: ts.Node | undefined): ts.Node[] {
  const ancestors: ts.Node[] = [];
  for (let outer = node; outer && !ts.isSourceFile(outer); outer = outer.parent)
    ancestors.push(outer);
  return ancestors;
}

/** The statement of a loop, or the callback of `forEach` and its kin. */
export function isLoopBody(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isIterationStatement(parent, false)) return parent.statement === node;
  return (
    ts.isFunctionLike(node) &&
    ts.isCallExpression(parent) &&
    /^(?:forEach|each|map|flatMap|reduce)$/.test(calleeName(parent)?.text ?? '')
  );
}

/** The condition that decides whether a node runs, where its parent has one. */
export function conditionOf(node: ts.Node): ts.Expression | undefined {
  const { parent } = node;
  if (ts.isCaseOrDefaultClause(node)) return node.parent.parent.expression;
  if (ts.isIfStatement(parent) && parent.expression !== node) return parent.expression;
  if (ts.isConditionalExpression(parent) && parent.condition !== node) return parent.condition;
  const isRight = ts.isBinaryExpression(parent) && parent.right === node;
  return isRight && /\?\?|&&|\|\|/.test(parent.operatorToken.getText()) ? parent.left : undefined;
}

/** The conditions that one node is under, and another is not. */
export function conditionsApart(
  node: ts.Node | undefined,
  other: ts.Node | undefined,
): ts.Expression[] {
  const shared = ancestorsOf(other);
  return ancestorsOf(node)
    .filter((outer) => !shared.includes(outer))
    .flatMap((outer) => conditionOf(outer) ?? []);
}

/** `if (size > 0)` and `if (size <= 0)` test one value, so what evaluation joined may never meet. */
export function mayExcludeEachOther(
  left: ts.Node | undefined,
  right: ts.Node | undefined,
): boolean {
  const testedFor = (node: ts.Node | undefined, other: ts.Node | undefined): string[] =>
    conditionsApart(node, other).flatMap(
      (condition) => condition.getText().match(/(?<![\w$.'"])[A-Za-z_$][\w$.?]*/g) ?? [],
    );
  const tested = testedFor(left, right).filter((name) => !KEYWORD.test(name));
  return testedFor(right, left).some((name) => tested.includes(name));
}

const KEYWORD = /^(?:undefined|null|true|false|typeof|in|instanceof|is[A-Z]\w*|Array\.isArray)$/;

export function alwaysLeaves(statement: ts.Statement | undefined): boolean {
  if (!statement) return false;
  if (ts.isBlock(statement)) return alwaysLeaves(statement.statements.at(-1));
  return (
    ts.isReturnStatement(statement) ||
    ts.isThrowStatement(statement) ||
    ts.isBreakOrContinueStatement(statement)
  );
}
