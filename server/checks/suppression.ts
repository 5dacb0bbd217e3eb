import { ts } from 'ts-morph';
import type { Point } from '../model/source';
import { nodeAt, offsetOf } from '../workspace/syntax';

const MARKER = 'orm-lens-ignore';
const DIRECTIVE = /(?:\/\/|\/\*+|--)\s*orm-lens-ignore(-file)?(?![\w-])(.*?)(?:\s--\s|\*\/|$)/gm;

/**
 * Whether a comment such as `// orm-lens-ignore n-plus-one -- three rows at most` covers a point.
 * It covers its own line and, where it stands alone, the next line and all of the statement or
 * member that starts there. `orm-lens-ignore-file` covers the file. With no rule it names them all.
 */
export function isSuppressed(rule: string, at: Point, source: ts.SourceFile | undefined): boolean {
  if (!source?.text.includes(MARKER)) return false;
  const offset = offsetOf(source, at);
  const nearby = [...linesAround(source, at.line), ...commentsOnAncestors(source, offset)];
  return (
    directivesIn(nearby.join('\n')).some(({ rules }) => covers(rules, rule)) ||
    directivesIn(source.text).some(({ rules, wholeFile }) => wholeFile && covers(rules, rule))
  );
}

function directivesIn(text: string): { rules: string[]; wholeFile: boolean }[] {
  return [...text.matchAll(DIRECTIVE)].map(([, file, names = '']) => ({
    rules: names.match(/\w[\w-]*/g) ?? [],
    wholeFile: file !== undefined,
  }));
}

function covers(named: readonly string[], rule: string): boolean {
  return named.length === 0 || named.includes(rule);
}

/** The line itself, and the comment lines right above it. */
function linesAround(source: ts.SourceFile, line: number): string[] {
  const starts = source.getLineStarts();
  const textOf = (number: number): string => source.text.slice(starts[number - 1], starts[number]);
  const lines = [textOf(line)];
  for (let above = line - 1; above > 0 && /^\s*(?:\/[/*]|--)/.test(textOf(above)); above--) {
    lines.push(textOf(above));
  }
  return lines;
}

function commentsOnAncestors(source: ts.SourceFile, offset: number): string[] {
  const comments: string[] = [];
  for (let node = nodeAt(source, offset); node !== source; node = node.parent) {
    for (const { pos, end } of ts.getLeadingCommentRanges(source.text, node.pos) ?? []) {
      comments.push(source.text.slice(pos, end));
    }
  }
  return comments;
}
