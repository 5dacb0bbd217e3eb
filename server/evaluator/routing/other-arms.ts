import { ts } from 'ts-morph';
import { descendants, perNode } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import type { Scope } from '../values/scope';
import type { Unknown } from '../values/unknown';
import { isPrimitive, type Primitive } from '../values/values';
import type { Decision } from './assumptions';
import { isTrue } from './conditions';

/**
 * Lists the switches that a decision has made unreachable: the other values that the function compares
 * an unknown with, and the rest of an `else if`. Otherwise each would show only once the first is off.
 */
export function offerOtherArms(
  evaluator: Evaluator,
  decided: readonly Decision[],
  next: ts.Node | undefined,
  scope: Scope,
): void {
  const { assumptions, host } = evaluator;
  if (!host.doubtsData || !decided.length) return;
  // The host knows that one, as it does the kind of database.
  const isGuessed = (subject: Unknown, value: Primitive): boolean =>
    host.guess?.({ kind: 'equals', subject, value, negated: false }) !== undefined;
  for (const { subject, value, on, node } of decided) {
    const around = ts.findAncestor(node, ts.isFunctionLike);
    const comparisons =
      on &&
      value !== undefined &&
      around &&
      !subject.isEnvironmentVariable &&
      !isGuessed(subject, value)
        ? comparisonsIn(around)
        : [];
    const written = comparisons.find(({ place }) => place === node)?.subject;
    for (const { subject: text, constant, place } of comparisons) {
      const other = text === written ? evaluator.evaluate(constant, scope) : undefined;
      if (isPrimitive(other) && other !== undefined && other !== value)
        assumptions.offer(subject, other, place);
    }
  }
  for (let arm = nextArm(next); arm && isPlain(arm.condition); arm = nextArm(arm.otherwise)) {
    const { condition, otherwise } = arm;
    assumptions.peek(() =>
      isTrue(
        evaluator,
        condition,
        scope,
        otherwise ? undefined : { outcome: true, because: 'filter' },
      ),
    );
  }
}

function nextArm(
  node: ts.Node | undefined,
): { condition: ts.Expression; otherwise: ts.Node | undefined } | undefined {
  if (!node) return undefined;
  if (ts.isIfStatement(node)) return { condition: node.expression, otherwise: node.elseStatement };
  if (ts.isParenthesizedExpression(node)) return nextArm(node.expression);
  return ts.isConditionalExpression(node)
    ? { condition: node.condition, otherwise: node.whenFalse }
    : undefined;
}

/** It calls and assigns nothing, so that asking changes nothing. */
function isPlain(condition: ts.Expression): boolean {
  return !/[\w)\]]\(|\bawait\b|\+\+|--|[^=!<>]=[^=]/.test(condition.getText());
}

interface Comparison {
  /** As it is written. */
  readonly subject: string;
  readonly constant: ts.Expression;
  readonly place: ts.Node;
}

const comparisonsIn = perNode((code: ts.Node): Comparison[] => {
  const isConstant = (node: ts.Expression): boolean =>
    ts.isLiteralExpression(node) || /^[A-Z][\w$]*(?:\.[\w$]+)?$/.test(node.getText());
  const isCandidate = (node: ts.Node): node is ts.BinaryExpression | ts.CaseClause =>
    ts.isCaseClause(node) ||
    (ts.isBinaryExpression(node) && /^[=!]==?$/.test(node.operatorToken.getText()));
  return descendants(code, isCandidate)
    .map((node): Comparison =>
      ts.isCaseClause(node)
        ? {
            subject: node.parent.parent.expression.getText(),
            constant: node.expression,
            place: node.expression,
          }
        : { subject: node.left.getText(), constant: node.right, place: node },
    )
    .filter(({ constant }) => isConstant(constant));
});
