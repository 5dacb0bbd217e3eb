import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { callAt } from '../../../../checks/support/queries';
import { insertAt } from '../../../../edits/code-style';
import type { CallFacts, QueryFacts } from '../../../../model/facts';
import { descendants, homeOf, isMemberName } from '../../../../workspace/syntax';
import { conditionPosition, sqlTextsOf } from '../support/calls';
import { withoutLiterals } from '../../../../checks/support/sql-text';
import { bindingsOf } from './unknown-property/parameters';

export const listParameter: Rule = {
  id: 'list-parameter',
  severity: 'warning',
  summary: 'A list in IN (…) is not spread, or is empty.',
  *check(project) {
    for (const [{ calls }] of [...project.queries(), ...project.sent()]) {
      const values = new Map(calls.flatMap(bindingsOf));
      for (const call of calls) {
        for (const { text } of sqlTextsOf(call)) {
          for (const [, spread, name = ''] of withoutLiterals(text).matchAll(IN_LIST)) {
            const value = values.get(name);
            const isList =
              value?.kind === 'list' || (value?.kind === 'unknown' && value.category === 'list');
            if (isList && !spread) yield notSpread(name, call, project);
            else if (value?.kind === 'list' && !value.items.length)
              yield* empty(name, call, project);
          }
        }
      }
    }
  },
};

const IN_LIST = /\bIN\s*\(\s*:(\.\.\.)?(\w+)\s*\)/gi;

function notSpread(name: string, call: CallFacts, project: CheckedProject): Report {
  const message = `Postgres gets the list :${name} as one value, which it refuses or never matches. Write :...${name}.`;
  const text = callAt(project, call)?.arguments[conditionPosition(call) ?? 0];
  const place = new RegExp(`\\bIN\\s*\\(\\s*:(?=${name}\\s*\\))`, 'i').exec(text?.getText() ?? '');
  if (!text || !place) return { message, span: call.span };
  const edit = insertAt(
    text.getSourceFile(),
    text.getStart() + place.index + place[0].length,
    '...',
  );
  const outline = ({ sql }: QueryFacts): string => sql.join().replace(/\$\d+(, \$\d+)*/g, '$');
  const holds = (before: QueryFacts, after: QueryFacts): boolean =>
    outline(before) === outline(after);
  return {
    message,
    span: call.span,
    fix: { title: `Change to :...${name}`, edits: [edit], intent: { call, holds } },
  };
}

/** Only a `[]` that the source spells out: a list that evaluation left empty may be filled at run time. */
function* empty(name: string, call: CallFacts, project: CheckedProject): Generator<Report> {
  const span = [...call.via, call.span].findLast((at) => {
    const given = callAt(project, { span: at })?.arguments ?? [];
    return given
      .flatMap((argument) => [argument, ...descendants(argument, ts.isExpression)])
      .some(isAlwaysEmpty);
  });
  const message = `The list :${name} is empty here, and Postgres refuses IN (). Test its length first, or write = ANY(:${name}).`;
  if (span) yield { message, span };
}

/** `[]`, or a constant that is given it and is named only once more. */
function isAlwaysEmpty(node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node)) return !node.elements.length;
  if (!ts.isIdentifier(node) || isMemberName(node)) return false;
  const namesakes = descendants(homeOf(node), ts.isIdentifier).filter(
    (each) => each.text === node.text && !isMemberName(each),
  );
  const declaration = namesakes[0]?.parent;
  const value =
    declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return (
    namesakes.length === 2 &&
    value !== undefined &&
    ts.isArrayLiteralExpression(value) &&
    !value.elements.length
  );
}
