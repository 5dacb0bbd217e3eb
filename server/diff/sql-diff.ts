import { structuredPatch } from 'diff';
import type { PlannedSide, QueryChange } from '../model/changes';
import { formatSql } from '../sql/format';

const CONTEXT_LINES = 2;
/** More than four lines in a row that come or go together, and each only name a column. */
const COLUMN_LINES =
  /^((([-+]) +)[\w".]+(?: AS [\w".]+)?,\n)((?:\2[\w".]+(?: AS [\w".]+)?,\n){4,})/gim;

/** A query's SQL as the lines of a unified diff, for people to read. Unchanged stretches shrink to `…`. */
export function sqlDiff({ before, after }: QueryChange, mostLines: number): string[] {
  const { hunks } = structuredPatch('', '', textOf(before), textOf(after), '', '', {
    context: CONTEXT_LINES,
  });
  const lines = hunks
    .flatMap(({ oldStart, lines }) => [...(oldStart > 1 ? [' …'] : []), ...lines])
    .join('\n')
    .replace(COLUMN_LINES, (_, first: string, start: string, _sign, rest: string) => {
      return `${first}${start}… ${rest.split('\n').length - 1} more columns\n`;
    })
    .split('\n')
    .filter(Boolean);
  if (lines.length <= mostLines) return lines;
  // The conditions come last, and matter most.
  const [head, tail] = [Math.floor(mostLines / 3), Math.ceil((mostLines * 2) / 3)];
  const gap = ` … ${lines.length - head - tail} more lines`;
  return [...lines.slice(0, head), gap, ...lines.slice(-tail)];
}

function textOf(side: PlannedSide | undefined): string {
  const texts = (side?.statements ?? []).map(({ sql }) => formatSql(withSingleBrackets(sql)));
  return texts.map((text) => `${text};\n`).join('');
}

/** An ORM wraps a condition in one pair of brackets for each level of its options, and each would get two lines. */
function withSingleBrackets(sql: string): string {
  const open: number[] = [];
  const doubled = new Set<number>();
  let last = { start: NaN, end: NaN };
  for (const { 0: token, index } of sql.matchAll(/'[^']*'|"[^"]*"|[()]/g)) {
    if (token === '(') open.push(index);
    if (token !== ')') continue;
    const start = open.pop() ?? NaN;
    const isCondition = /(?:\(|\b(?:WHERE|AND|OR|ON|NOT) )$/i.test(
      sql.slice(Math.max(start - 7, 0), start),
    );
    if (isCondition && last.start === start + 1 && last.end === index - 1)
      doubled.add(start).add(index);
    last = { start, end: index };
  }
  return sql.replace(/[()]/g, (bracket, index: number) => (doubled.has(index) ? '' : bracket));
}
