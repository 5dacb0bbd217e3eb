import type { Rule } from '../../../../../checks/rule';
import type { CallFacts, UnknownFacts } from '../../../../../model/facts';
import { excerpt } from '../../../../../workspace/syntax';
import { PASTED, sqlTextsOf, type TextFacts } from '../../support/calls';
import { makeParameter } from './make-parameter';

export const interpolatedValue: Rule = {
  id: 'interpolated-value',
  severity: 'warning',
  summary: 'A run-time value is pasted into SQL text.',
  *check(project) {
    for (const [query] of project.queries()) {
      for (const call of query.calls) {
        for (const { value, isQuoted } of textsOf(call).flatMap(pastedValues)) {
          const expression = value.at && project.nodeAt(value.at);
          const name = expression ? excerpt(expression) : value.name;
          const canInject =
            ['string', 'list', 'other'].includes(value.category) && !HARMLESS_TEXT.test(value.name);
          // Bare text of an unknown type may be a column, or a subquery that another builder made.
          const isSurelyValue = isQuoted || value.category !== 'other';
          const isEscaped = [value.at, value.origin].some((span) =>
            ESCAPES.test((span && project.nodeAt(span)?.getText()) ?? ''),
          );
          const risk = isEscaped
            ? 'It is only as safe as its escaping'
            : canInject
              ? 'A quote in it changes the statement'
              : 'It is not escaped';
          yield {
            message: `${name} is pasted into the SQL text. ${risk}: pass it as a parameter.`,
            span: value.at ?? call.span,
            fix:
              isSurelyValue && !isEscaped ? makeParameter(value, call, query, project) : undefined,
            mild: !canInject || !isSurelyValue || isEscaped,
          };
        }
      }
    }
  },
};

/** Elsewhere, pasted text is a name or a clause, which no parameter can stand for. */
const BEFORE_VALUE = /([^->]>|[=<]|\b(I?LIKE|BETWEEN|LIMIT|OFFSET|(IN|ANY|VALUES)\s*\())\s*$/i;

const REST_OF_ALIAS = new RegExp(`^[\\w${PASTED}]*\\.`);

/** Text that is made from a date or a number has no quote in it. */
const HARMLESS_TEXT = /\.to(ISOString|DateString|UTCString|Fixed)\(\d*\)$/;

/** As a parameter, such a value would be matched with its escapes. */
const ESCAPES = /\.replace(All)?\(\s*(\/[^/]*|["`]\\?|'\\)'|\b\w*(escape|sanitize|quote)\w*\(/i;

function textsOf(call: CallFacts): TextFacts[] {
  const [first] = call.arguments;
  return call.method === 'query' && first?.kind === 'text' ? [first] : sqlTextsOf(call);
}

function pastedValues({ text, pasted }: TextFacts): { value: UnknownFacts; isQuoted: boolean }[] {
  const pieces = text.split(PASTED);
  return pasted.flatMap((value, at) => {
    const before = pieces.slice(0, at + 1).join(PASTED);
    const isQuoted = before.split("'").length % 2 === 0;
    const isAlias = !isQuoted && REST_OF_ALIAS.test(pieces.slice(at + 1).join(PASTED));
    return isQuoted || (BEFORE_VALUE.test(before) && !isAlias) ? [{ value, isQuoted }] : [];
  });
}
