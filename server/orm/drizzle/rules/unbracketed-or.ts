import { ts } from 'ts-morph';
import type { Report, Rule } from '../../../checks/rule';
import { alternativesIn, PASTED } from '../../../checks/support/sql-text';
import { insertAt } from '../../../edits/code-style';
import { calleeName, descendants, homeOf, spanOf, unwrap } from '../../../workspace/syntax';

export const unbracketedOr: Rule = {
  id: 'unbracketed-or',
  severity: 'warning',
  summary: 'An OR escapes the conditions beside it.',
  *check(project) {
    const places = [...project.queries()].flatMap(
      ([{ complete, span }]) => (complete && project.nodeAt(span)) || [],
    );
    for (const home of new Set(places.map(homeOf))) {
      for (const call of descendants(home, ts.isCallExpression)) {
        const name = calleeName(call)?.text;
        if (name === 'not' || (name === 'and' && call.arguments.length > 1))
          yield* call.arguments.flatMap((condition) => bareOrIn(unwrap(condition), name));
      }
    }
  },
};

function bareOrIn(condition: ts.Expression, operator: string): Report[] {
  if (!ts.isTaggedTemplateExpression(condition) || calleeName(condition)?.text !== 'sql') return [];
  const { template } = condition;
  const pieces = ts.isTemplateExpression(template)
    ? [template.head, ...template.templateSpans.map(({ literal }) => literal)]
    : [template];
  const text = pieces.map((piece) => piece.text).join(PASTED);
  if (alternativesIn(text).length < 2) return [];
  const source = template.getSourceFile();
  const edits = [
    insertAt(source, template.getStart() + 1, '('),
    insertAt(source, template.end - 1, ')'),
  ];
  return [
    {
      message: `Drizzle puts no parentheses around a template, so this OR escapes the ${operator}() around it.`,
      span: spanOf(condition),
      // A closing bracket would end up inside a comment.
      fix: text.includes('--') ? undefined : { title: 'Put it in parentheses', edits },
    },
  ];
}
