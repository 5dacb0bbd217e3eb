import { ts } from 'ts-morph';
import type { TextEdit } from '../model/source';
import { descendants, spanBetween } from '../workspace/syntax';

/** How a file is written, so that what is added looks like the rest. */
export interface CodeStyle {
  readonly quote: '"' | "'";
  readonly indent: string;
  readonly newline: string;
  readonly semicolon: string;
}

export function parseSource(file: string, text: string): ts.SourceFile {
  return ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
}

export function styleOf(source: ts.SourceFile): CodeStyle {
  const [firstString] = descendants(source, ts.isStringLiteral);
  const simple = source.statements.find(
    (statement) => ts.isImportDeclaration(statement) || ts.isVariableStatement(statement),
  );
  return {
    quote: firstString?.getText().startsWith('"') ? '"' : "'",
    // A line that starts with `*` is inside a comment.
    indent: /^(\t| +)[^\s*]/m.exec(source.text)?.[1] ?? '  ',
    newline: source.text.includes('\r\n') ? '\r\n' : '\n',
    semicolon: simple && !simple.getText().endsWith(';') ? '' : ';',
  };
}

/** A literal that holds exactly `text`. Text with the style's quote in it gets a template. */
export function stringLiteral(text: string, { quote }: CodeStyle): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\(.)/g, (escape, character: string) => (character === '"' ? '"' : escape))
    .replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
  if (!text.includes(quote)) return `${quote}${escaped}${quote}`;
  return `\`${escaped.replace(/`|\$\{/g, '\\$&')}\``;
}

export function insertAt(source: ts.SourceFile, offset: number, newText: string): TextEdit {
  return { span: spanBetween(source, offset, offset), newText };
}

/** Replaces a node, or its text from `start` on, or up to `end`. */
export function replacement(
  node: ts.Node,
  newText: string,
  { start = node.getStart(), end = node.end }: { start?: number; end?: number } = {},
): TextEdit {
  return { span: spanBetween(node.getSourceFile(), start, end), newText };
}

/** A line break and the node's indentation if it starts a line, else a space. */
export function separatorBefore(node: ts.Node): string {
  const before = node.getSourceFile().text.slice(node.pos, node.getStart());
  return /\r?\n[ \t]*$/.exec(before)?.[0] ?? ' ';
}

/** Adds an item to a comma-separated list, before `items[position]` or at the end. */
export function insertIntoList(
  source: ts.SourceFile,
  items: ts.NodeArray<ts.Node>,
  text: string,
  position = items.length,
): TextEdit {
  const next = items[position];
  if (next) return insertAt(source, next.getStart(), `${text},${separatorBefore(next)}`);
  const last = items.at(-1);
  if (!last) return insertAt(source, items.pos, text);
  if (!items.hasTrailingComma)
    return insertAt(source, last.end, `,${separatorBefore(last)}${text}`);
  // A comment after the last comma stays with its item.
  const end = ts.getTrailingCommentRanges(source.text, items.end)?.at(-1)?.end ?? items.end;
  const separator = separatorBefore(last);
  return insertAt(source, separator === ' ' ? items.end : end, `${separator}${text},`);
}

/** Takes out a node and the blank space after it, so that what follows moves into its place. */
export function removal(node: ts.Node): TextEdit {
  const source = node.getSourceFile();
  const blank = /\s*/y;
  blank.lastIndex = node.end;
  blank.test(source.text);
  return { span: spanBetween(source, node.getStart(), blank.lastIndex), newText: '' };
}
