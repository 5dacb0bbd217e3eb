/** Stands for a run-time piece in the text of an argument. */
export const PASTED = '\uFFFC';

const ENCLOSED = /"[^"]*"|\([^()]*\)|\bCASE\b(?:(?!\bCASE\b)[^()])*?\bEND\b/gi;

/** SQL with its string literals and comments blanked out, at the same length. */
export function withoutLiterals(sql: string): string {
  return sql.replace(/'[^']*'|--.*|\/\*[^]*?\*\//g, (text) => ' '.repeat(text.length));
}

/** The pieces of a condition between the ORs that no parentheses enclose. */
export function alternativesIn(condition: string): string[] {
  let outermost = withoutLiterals(condition);
  for (let before = ''; before !== outermost;) {
    before = outermost;
    outermost = before.replace(ENCLOSED, (text) => ' '.repeat(text.length));
  }
  const cuts = [...outermost.matchAll(/(?<![\w.:])OR(?![\w.])/gi)].map(({ index }) => index);
  return [-2, ...cuts].map((cut, at) => condition.slice(cut + 'OR'.length, cuts[at]));
}
