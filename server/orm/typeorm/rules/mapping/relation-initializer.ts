import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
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

      const { initializer } = property;
      const arrays = [
        ...(initializer && isArrayWithoutArguments(initializer) ? [initializer] : []),
        ...constructorAssignments(property).filter(({ right }) => isArrayWithoutArguments(right)),
      ];
      if (!arrays.length) continue;

      // Without constructors, TypeORM's own entities never get the array.
      const mild = project.mentions(/entitySkipConstructor:\s*true/);
      const effect = mild
        ? 'Saving a new object with the key of a stored row would detach its related rows'
        : 'TypeORM refuses to start with it';
      const message = `"${relation.property}" starts out as an array. ${effect}: leave it unset.`;
      for (const array of arrays) {
        const isRemovable = array === initializer && !isUsedAsArray(relation.property, project);
        const fix = isRemovable ? removeInitializer(property) : undefined;
        yield { message, span: spanOf(array), fix, mild };
      }
    }
  },
};

/** Code that takes the array for granted, as `order.items.push(item)` does, would throw without it. */
function isUsedAsArray(name: string, project: CheckedProject): boolean {
  const access = `\\.${name.replaceAll('$', '\\$')}\\b!?`;
  const uses = `${access}\\s*[.[]|(?:\\.\\.\\.|\\bof\\s+)[\\w$.]+${access}`;
  return project.mentions(new RegExp(uses));
}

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
