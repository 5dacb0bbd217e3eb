import { ts } from 'ts-morph';
import { calleeName, unwrap } from '../../workspace/syntax';
import { alwaysLeaves, ancestorsOf } from './control-flow';

/**
 * Whether a test on the way to an expression says that it is neither null nor undefined. The evaluator
 * knows of plain tests. These are the ones that it cannot follow, such as `Number.isInteger(id)`.
 */
export function isRuledOut(value: ts.Expression): boolean {
  const path = pathOf(value);
  return ancestorsOf(value).some(
    (node) =>
      outcomesAround(node).some(([test, outcome]) => implies(test, outcome, path)) ||
      statementsBefore(node).some((statement) => guards(statement, path)),
  );
}

function outcomesAround(node: ts.Node): [test: ts.Expression, outcome: boolean][] {
  const { parent } = node;
  if (ts.isIfStatement(parent) && parent.expression !== node)
    return [[parent.expression, parent.thenStatement === node]];
  if (ts.isConditionalExpression(parent) && parent.condition !== node)
    return [[parent.condition, parent.whenTrue === node]];
  const operator =
    ts.isBinaryExpression(parent) && parent.right === node && parent.operatorToken.getText();
  return operator === '&&' || operator === '||'
    ? [[(parent as ts.BinaryExpression).left, operator === '&&']]
    : [];
}

function statementsBefore({ parent, pos }: ts.Node): ts.Statement[] {
  return ts.isBlock(parent) ? parent.statements.filter(({ end }) => end <= pos) : [];
}

function guards(statement: ts.Statement, path: string): boolean {
  if (ts.isIfStatement(statement))
    return alwaysLeaves(statement.thenStatement) && implies(statement.expression, false, path);
  const call = ts.isExpressionStatement(statement) && unwrap(statement.expression);
  const isAssertion = call && ts.isCallExpression(call) && ASSERTS.test(call.expression.getText());
  return Boolean(isAssertion && call.arguments.some((argument) => implies(argument, true, path)));
}

const ASSERTS = /(?:^|\.)(?:assert|ensure|require|validate|invariant)/;
const TESTS_FOR_ABSENCE = /^is(?:Nil|Null|Undefined|Empty|Blank|NaN)/;

function implies(condition: ts.Expression, outcome: boolean, path: string): boolean {
  const test = unwrap(condition);
  if (ts.isPrefixUnaryExpression(test) && test.operator === ts.SyntaxKind.ExclamationToken)
    return implies(test.operand, !outcome, path);
  if (ts.isBinaryExpression(test)) return comparisonImplies(test, outcome, path);
  if (reads(test, path)) return outcome;
  if (!ts.isCallExpression(test) || !test.arguments.some((argument) => reads(argument, path)))
    return false;
  return outcome !== TESTS_FOR_ABSENCE.test(calleeName(test)?.text ?? '');
}

function comparisonImplies(
  { left, operatorToken, right }: ts.BinaryExpression,
  outcome: boolean,
  path: string,
): boolean {
  const operator = operatorToken.getText();
  if (operator === '&&' || operator === '||') {
    const sides = [left, right].map((side) => implies(side, outcome, path));
    return outcome === (operator === '&&') ? sides.includes(true) : !sides.includes(false);
  }
  const other = reads(left, path) ? right : reads(right, path) ? left : undefined;
  if (!other) return false;
  if (!/^[=!]==?$/.test(operator)) return outcome;
  const isEqual = outcome === operator.startsWith('=');
  // `value !== null` leaves undefined.
  if (other.getText() === 'null') return !isEqual && operator.length === 2;
  return isEqual !== /^['"]?undefined['"]?$/.test(other.getText());
}

/** The value itself, its `typeof`, or what only a present value has, such as `name?.trim()`. */
function reads(expression: ts.Expression, path: string): boolean {
  const node = unwrap(expression);
  const text = pathOf(ts.isTypeOfExpression(node) ? node.expression : node);
  return text === path || text.startsWith(`${path}.`);
}

function pathOf(expression: ts.Expression): string {
  return expression.getText().replace(/[\s!]|\?(?=\.)/g, '');
}
