import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { nameOf } from '../../../../workspace/syntax';
import { decoratorNamed, propertyAt } from '../support/members';

export const numberColumnIsString: Rule = {
  id: 'number-column-is-string',
  severity: 'warning',
  summary: 'A bigint or decimal column is typed as a number, but is loaded as a string.',
  *check(project) {
    for (const [entity, app] of project.entities()) {
      const table = app.table(entity.table);
      if (app.schema.dialect !== 'postgres') continue;
      for (const { property, column: name, span } of entity.fields) {
        const column = table?.columns.find((candidate) => candidate.name === name);
        const parser = column && !column.array && PARSERS.get(column.type);
        const declaration = parser && project.isChecked(span) && propertyAt(project, span);
        if (!declaration || !isPlainNumber(declaration) || project.mentions(parser)) continue;
        const message =
          `"${property}" is typed as a number, but the driver gives a ${column.type} as a string, ` +
          'so + joins it and === fails. Type it as a string, or add a transformer.';
        const isConverted = declaration.parent.getText().includes('@AfterLoad');
        yield {
          message,
          span,
          mild: isConverted || column.primary || !isUsedAsNumber(property, project),
        };
      }
    }
  },
};

/** Each type, with the signs that a project has the driver parse it. */
const PARSERS = new Map([
  ['bigint', /setTypeParser\(\s*(20\b|[^,]*INT8)|parseInt8/],
  ['numeric', /setTypeParser\(\s*(1700\b|[^,]*NUMERIC)/],
]);

/** The uses that go wrong for a string. Any other arithmetic converts it. */
function isUsedAsNumber(property: string, project: CheckedProject): boolean {
  const read = `\\.${property.replace(/\W/g, '\\$&')}\\b`;
  const after = String.raw`!?(\s*\+[^+]|\s*[=!]==\s*\d|\??\.toFixed\()`;
  return project.mentions(new RegExp(String.raw`${read}${after}|[\w)]\s*\+=?\s*[\w.]+${read}`));
}

/** A wrapper, or options from elsewhere, may bring a transformer along. */
function isPlainNumber(property: ts.PropertyDeclaration): boolean {
  const decorator = ['Column', 'PrimaryColumn', 'PrimaryGeneratedColumn']
    .map((name) => decoratorNamed(property, name))
    .find(Boolean)?.expression;
  const isSpeltOut = (argument: ts.Node): boolean =>
    ts.isStringLiteralLike(argument) ||
    (ts.isObjectLiteralExpression(argument) &&
      argument.properties.every(
        (option) => !ts.isSpreadAssignment(option) && nameOf(option) !== 'transformer',
      ));
  return (
    /^number(\s*\|\s*(null|undefined))*$/.test(property.type?.getText() ?? '') &&
    decorator !== undefined &&
    ts.isCallExpression(decorator) &&
    decorator.arguments.every(isSpeltOut)
  );
}
