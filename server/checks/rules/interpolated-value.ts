import type { QueryFacts, TextFacts, UnknownFacts } from '../../model/facts';
import type { Span } from '../../model/source';
import { excerpt } from '../../workspace/syntax';
import type { CheckedProject, Idiom } from '../checked-project';
import type { Report, Rule } from '../rule';
import { PASTED } from '../support/sql-text';

export const interpolatedValue: Rule = {
  id: 'interpolated-value',
  severity: 'warning',
  summary: 'A run-time value is pasted into SQL text.',
  *check(project) {
    for (const [query, { idiom }] of project.queries()) {
      for (const { value, isQuoted } of query.pastedTexts.flatMap(pastedValues))
        yield report(value, isQuoted, query, project, idiom);
    }
  },
};

function report(
  value: UnknownFacts,
  isQuoted: boolean,
  query: QueryFacts,
  project: CheckedProject,
  idiom: Idiom,
): Report {
  const textAt = (span: Span | undefined): string =>
    (span && project.nodeAt(span)?.getText()) ?? '';
  const expression = value.at && project.nodeAt(value.at);
  const canInject =
    ['string', 'list', 'other'].includes(value.category) && !HARMLESS_TEXT.test(value.name);
  // Bare text of an unknown type may be a column, or a subquery that another builder made.
  const isSurelyValue = isQuoted || value.category !== 'other';
  const isEscaped = ESCAPES.test(textAt(value.at)) || ESCAPES.test(textAt(value.origin));
  const risk = isEscaped
    ? 'It is only as safe as its escaping'
    : canInject
      ? 'A quote in it changes the statement'
      : 'It is not escaped';
  return {
    message: `${expression ? excerpt(expression) : value.name} is pasted into the SQL text. ${risk}: pass it as a parameter.`,
    span: value.at ?? query.span,
    fix: isSurelyValue && !isEscaped ? idiom.makeParameter?.(value, query, project) : undefined,
    mild: !canInject || !isSurelyValue || isEscaped || takesNoParameters(query),
  };
}

/** Elsewhere, pasted text is a name or a clause, which no parameter can stand for. */
const BEFORE_VALUE = /([^->]>|[=<]|\b(I?LIKE|BETWEEN|LIMIT|OFFSET|(IN|ANY|VALUES)\s*\())\s*$/i;

const REST_OF_ALIAS = new RegExp(`^[\\w${PASTED}]*\\.`);

/** Text that is made from a date or a number has no quote in it. */
const HARMLESS_TEXT = /\.to(ISOString|DateString|UTCString|Fixed)\(\d*\)$/;

/** As a parameter, such a value would be matched with its escapes. */
const ESCAPES = /\.replace(All)?\(\s*(\/[^/]*|["`]\\?|'\\)'|\b\w*(escape|sanitize|quote)\w*\(/i;

/** DDL and scripts, whose values are mostly the application's own settings. */
function takesNoParameters({ sql: [text = ''] }: QueryFacts): boolean {
  return /^\s*(CREATE|ALTER|DROP|GRANT|COMMENT|DO)\b/i.test(text);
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
