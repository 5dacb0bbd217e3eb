import { ts } from 'ts-morph';
import type { Rule } from '../../../../checks/rule';
import { descendants, isAccess, spanOf } from '../../../../workspace/syntax';
import { constructorOf } from '../support/members';

export const constructorNeedsArguments: Rule = {
  id: 'constructor-needs-arguments',
  severity: 'warning',
  summary: "An entity's constructor needs arguments, and TypeORM calls it with none.",
  *check(project) {
    for (const { name, span } of project.apps.flatMap(({ declarations }) => declarations)) {
      const declaration = project.isChecked(span) && project.nodeAt(span)?.parent;
      const found = declaration && ts.isClassLike(declaration) && constructorOf(declaration);
      if (!found) continue;
      const required = found.parameters.filter(isRequired);
      const throwing = required.find((parameter) => throwsWhenMissing(parameter, found));
      const parameter = throwing ?? required[0];
      if (!parameter) continue;

      const outcome = throwing ? 'reading from this one throws' : 'this one is undefined';
      const message =
        `TypeORM calls new ${name}() without arguments for each row that it loads, so ` +
        `${outcome}. Make it optional, or move it to a static factory method.`;
      yield {
        message,
        span: spanOf(parameter),
        mild: !throwing,
      };
    }
  },
};

function isRequired(parameter: ts.ParameterDeclaration): boolean {
  const { questionToken, initializer, dotDotDotToken, type } = parameter;
  const allowsUndefined = /\bundefined\b/.test(type?.getText() ?? '');
  return !questionToken && !initializer && !dotDotDotToken && !allowsUndefined;
}

function throwsWhenMissing(
  parameter: ts.ParameterDeclaration,
  found: ts.ConstructorDeclaration,
): boolean {
  if (!ts.isIdentifier(parameter.name)) return true;
  const isRead = (use: ts.Node): boolean =>
    isAccess(use.parent) && use.parent.expression === use && !use.parent.questionDotToken;
  return usesOf(parameter, found).some(isRead) && !isTested(parameter, found);
}

/** Whether the constructor allows for a missing argument, whatever its signature says. */
function isTested(parameter: ts.ParameterDeclaration, found: ts.ConstructorDeclaration): boolean {
  return usesOf(parameter, found).some(
    ({ parent }) =>
      ts.isIfStatement(parent) ||
      ts.isPrefixUnaryExpression(parent) ||
      ts.isConditionalExpression(parent) ||
      (ts.isBinaryExpression(parent) && parent.operatorToken.kind !== ts.SyntaxKind.EqualsToken),
  );
}

function usesOf(parameter: ts.ParameterDeclaration, found: ts.ConstructorDeclaration): ts.Node[] {
  return descendants(found, ts.isIdentifier).filter(
    (use) => use !== parameter.name && use.text === parameter.name.getText(),
  );
}
