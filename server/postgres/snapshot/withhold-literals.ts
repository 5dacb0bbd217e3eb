import type { SqlParser } from '../../sql/parse';

const COMMENT = /^(--|\/\*)/;
const LITERAL = /^([a-z]|u&)?'|^\$[^$\d]*\w*\$|^\.?\d/i;
/** As in `ORDER BY 1, 2` and `varchar(255)`. */
const PLACE_OR_LENGTH = /^(by|[(,]) \d{1,3}$/i;
/** What pg_stat_statements writes for the rest of a list, from Postgres 18 on. */
const MORE_OF_A_LIST = '/*, ... */';

/**
 * A statement of pg_stat_statements without its comments, and without the values that Postgres now
 * and then leaves in. Undefined where its text cannot be told apart, as when it was cut short.
 */
export function withholdLiterals(sql: string, parser: SqlParser): string | undefined {
  let tokens: ReturnType<SqlParser['scan']>;
  try {
    tokens = parser.scan(sql);
  } catch {
    return undefined;
  }
  let last = Math.max(0, ...tokens.map(({ text }) => Number(/^\$(\d+)$/.exec(text)?.[1] ?? 0)));
  let result = '';
  let end = 0;
  for (const [at, { text, start }] of tokens.entries()) {
    const isValue = LITERAL.test(text) && !PLACE_OR_LENGTH.test(`${tokens[at - 1]?.text} ${text}`);
    const isComment = COMMENT.test(text) && text !== MORE_OF_A_LIST;
    if (start > end) result += ' ';
    result += isValue ? `$${++last}` : isComment ? ' ' : text;
    end = start + text.length;
  }
  return result.trim();
}
