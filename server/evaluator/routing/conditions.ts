import { ts } from 'ts-morph';
import { chainStart, descendants, identifiersIn, perNode, unwrap } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { itemsOf } from '../values/lists';
import type { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import type { Wish } from './assumptions';
import { offerOtherArms } from './other-arms';

/**
 * Decides an `if` or a `?:`. The way to the cursor comes first, then known values, then the user's
 * switches. Failing those, guard clauses are passed and optional work is done.
 */
export function chooseBranch(
  evaluator: Evaluator,
  condition: ts.Expression,
  whenTrue: ts.Node,
  whenFalse: ts.Node | undefined,
  scope: Scope,
): boolean {
  const wish = wishFor(evaluator, condition, whenTrue, whenFalse);
  const { decisions } = evaluator.assumptions;
  const decided = decisions.length;
  const outcome = isTrue(evaluator, condition, scope, wish);
  if (wish?.because !== 'route') {
    offerOtherArms(evaluator, decisions.slice(decided), outcome ? whenFalse : undefined, scope);
    return outcome;
  }
  if (outcome !== wish.outcome) evaluator.route.detours.push(condition);
  return wish.outcome;
}

/** Evaluates a condition, passing the wish down to the unknowns in it. */
export function isTrue(
  evaluator: Evaluator,
  condition: ts.Expression,
  scope: Scope,
  wish?: Wish,
): boolean {
  const node = ts.isParenthesizedExpression(condition) ? condition.expression : condition;
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    return !isTrue(evaluator, node.operand, scope, wish && { ...wish, outcome: !wish.outcome });
  }
  const operator = ts.isBinaryExpression(node) ? node.operatorToken.kind : undefined;
  const isAnd = operator === ts.SyntaxKind.AmpersandAmpersandToken;
  if (!ts.isBinaryExpression(node) || (!isAnd && operator !== ts.SyntaxKind.BarBarToken)) {
    const outcome = evaluator.assumptions.isTruthy(evaluator.evaluate(node, scope), node, wish);
    if (wish?.because === 'route' && outcome !== wish.outcome)
      fillEmptyLists(evaluator, node, scope);
    return outcome;
  }
  const mustGoOn = evaluator.route.leadsThrough(node.right);
  // Where either side would do, leave it to the right one: `list && !list.length` keeps its list.
  const leftWish: Wish | undefined = mustGoOn
    ? { outcome: isAnd, because: 'route' }
    : wish?.outcome === isAnd
      ? wish
      : undefined;
  const left = isTrue(evaluator, node.left, scope, leftWish);
  return left === isAnd || mustGoOn ? isTrue(evaluator, node.right, scope, wish) : left;
}

/** Past `if (!ids.length) return`, the list has elements, even where none was seen to go in. */
function fillEmptyLists(evaluator: Evaluator, condition: ts.Expression, scope: Scope): void {
  const accesses = [condition, ...descendants(condition, ts.isExpression)].filter(
    ts.isPropertyAccessExpression,
  );
  for (const { name, expression } of accesses) {
    const isPlainPath = /^[\w$.?!]+$/.test(expression.getText());
    const list = name.text === 'length' && isPlainPath && evaluator.evaluate(expression, scope);
    if (!Array.isArray(list) || list.length) continue;
    list.push(...itemsOf(evaluator, new Unknown(expression.getText(), expression), expression));
  }
}

function wishFor(
  evaluator: Evaluator,
  condition: ts.Expression,
  whenTrue: ts.Node,
  whenFalse: ts.Node | undefined,
): Wish | undefined {
  const { route } = evaluator;
  if (route.leadsThrough(whenTrue)) return { outcome: true, because: 'route' };
  if (route.leadsThrough(whenFalse)) return { outcome: false, because: 'route' };

  const [trueExit, falseExit] = [exitOf(whenTrue), exitOf(whenFalse)];
  const exit = trueExit ?? falseExit;
  if (!exit) return whenFalse ? undefined : { outcome: true, because: 'filter' };
  if (trueExit && falseExit) {
    const throws = [trueExit, falseExit].map((statement) => ts.isThrowStatement(statement));
    return throws[0] === throws[1] ? undefined : { outcome: !throws[0], because: 'guard' };
  }
  if (cutsOffGoal(evaluator, exit)) return { outcome: !trueExit, because: 'route' };
  if (isOnlyWayToResult(exit)) return { outcome: exit === trueExit, because: 'filter' };
  return usesWhatItTests(exit, condition) ? undefined : { outcome: !trueExit, because: 'guard' };
}

/** Whether a goal cannot be reached past an exit. A `throw` goes by the `catch` that it leads to. */
export function cutsOffGoal(evaluator: Evaluator, exit: ts.Statement): boolean {
  const left = constructLeftBy(exit);
  const next =
    ts.isThrowStatement(exit) && ts.isBlock(left)
      ? exitOf((left.parent as ts.TryStatement).catchClause?.block)
      : undefined;
  return (
    evaluator.route.isCutOffBy(exit, left) || (next !== undefined && cutsOffGoal(evaluator, next))
  );
}

export function exitOf(branch: ts.Node | undefined): ts.Statement | undefined {
  const last = branch && ts.isBlock(branch) ? branch.statements.at(-1) : branch;
  if (!last) return undefined;
  return ts.isReturnStatement(last) ||
    ts.isThrowStatement(last) ||
    ts.isBreakOrContinueStatement(last)
    ? last
    : undefined;
}

/** The function, loop, switch or `try` block that a `return`, `throw`, `break` or `continue` leaves. */
export function constructLeftBy(exit: ts.Statement): ts.Node {
  const isLeft = (node: ts.Node): boolean => {
    if (ts.isFunctionLike(node) || ts.isSourceFile(node)) return true;
    if (ts.isThrowStatement(exit))
      return (
        ts.isTryStatement(node.parent) && node.parent.tryBlock === node && catchGoesOn(node.parent)
      );
    if (!ts.isBreakOrContinueStatement(exit)) return false;
    if (exit.label) return ts.isLabeledStatement(node) && node.label.text === exit.label.text;
    return (
      ts.isIterationStatement(node, false) ||
      (ts.isBreakStatement(exit) && ts.isSwitchStatement(node))
    );
  };
  return ts.findAncestor(exit, isLeft) ?? exit;
}

/** Whether a `try` has a `catch` that does not throw in its turn. */
export function catchGoesOn({ catchClause }: ts.TryStatement): boolean {
  const exit = exitOf(catchClause?.block);
  return catchClause !== undefined && !(exit && ts.isThrowStatement(exit));
}

/** `if (user) return user; return null;` is no guard clause either: what follows it is the failure. */
const isOnlyWayToResult = perNode((exit: ts.Statement): boolean => {
  const givesNothing = (statement: ts.Statement | undefined): boolean =>
    statement !== undefined &&
    (ts.isThrowStatement(statement) ||
      (ts.isReturnStatement(statement) &&
        /^(?:null|undefined)$/.test(statement.expression?.getText() ?? 'undefined')));
  const { body } = constructLeftBy(exit) as ts.FunctionLikeDeclaration;
  return (
    ts.isReturnStatement(exit) &&
    !givesNothing(exit) &&
    body !== undefined &&
    ts.isBlock(body) &&
    givesNothing(body.statements.at(-1))
  );
});

/** `if (name) return builder.where(…, { name })` is an optional filter, and no guard clause. */
function usesWhatItTests(exit: ts.Statement, condition: ts.Expression): boolean {
  const result = ts.isReturnStatement(exit) && exit.expression && unwrap(exit.expression);
  if (!result || !(ts.isCallExpression(result) || ts.isObjectLiteralExpression(result)))
    return false;
  const tested = chainStart(ts.isBinaryExpression(condition) ? condition.left : condition);
  return ts.isIdentifier(tested) && identifiersIn(result).has(tested.text);
}
