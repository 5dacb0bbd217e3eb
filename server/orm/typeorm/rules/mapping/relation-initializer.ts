import { ts } from 'ts-morph';
import type { Rule } from '../../../../checks/rule';
import { insertAt } from '../../../../edits/code-style';
import type { SourceChange } from '../../../../model/source';
import { spanBetween, spanOf, unwrap } from '../../../../workspace/syntax';
import { constructorOf, propertyAt } from '../support/members';
import { isToMany } from '../support/relations';

export const relationInitializer: Rule = {
  id: 'relation-initializer',
  severity: 'error',
  summary: 'A to-many relation starts out as an array.',
  *check(project) {
    for (const [relation] of project.declaredRelations()) {
      if (!isToMany(relation) || !relation.persisted) continue;
      const property = propertyAt(project, relation.span);
      if (!property) continue;

      const message =
        `"${relation.property}" starts out as an array, so an entity that was loaded without it ` +
        'seems to have no related rows, and saving it would detach them all. Leave it unset.';
      if (property.initializer && isArrayWithoutArguments(property.initializer)) {
        yield { message, span: spanOf(property.initializer), fix: removeInitializer(property) };
      }
      for (const assignment of constructorAssignments(property)) {
        if (isArrayWithoutArguments(assignment.right)) yield { message, span: spanOf(assignment) };
      }
    }
  },
};

/** TypeORM passes a constructor nothing, so `items ?? []` is an array too. */
function isArrayWithoutArguments(value: ts.Expression): boolean {
  const node = unwrap(value);
  if (ts.isBinaryExpression(node)) {
    return (
      ['??', '||'].includes(node.operatorToken.getText()) && isArrayWithoutArguments(node.right)
    );
  }
  const isMade = ts.isNewExpression(node) || ts.isCallExpression(node);
  return ts.isArrayLiteralExpression(node) || (isMade && node.expression.getText() === 'Array');
}

/** Only the unconditional ones: under `if (input)`, TypeORM's own call does not get there. */
function constructorAssignments(property: ts.PropertyDeclaration): ts.BinaryExpression[] {
  const statements = [...(constructorOf(property.parent)?.body?.statements ?? [])];
  const guard = statements.findIndex(
    (statement) => ts.isIfStatement(statement) && /\breturn\b/.test(statement.getText()),
  );
  return (guard < 0 ? statements : statements.slice(0, guard))
    .filter(ts.isExpressionStatement)
    .map(({ expression }) => expression)
    .filter(ts.isBinaryExpression)
    .filter(({ left }) => left.getText() === `this.${property.name.getText()}`);
}

/** `items: Item[] = []` becomes `items!: Item[]`. Without an annotation the type would be lost. */
function removeInitializer(property: ts.PropertyDeclaration): SourceChange | undefined {
  const { name, type, initializer, questionToken } = property;
  if (!type || !initializer) return undefined;
  const source = property.getSourceFile();
  const assertion = insertAt(source, name.end, '!');
  return {
    title: 'Remove the initializer',
    edits: [
      ...(questionToken ? [] : [assertion]),
      { span: spanBetween(source, type.end, initializer.end), newText: '' },
    ],
  };
}
