import { deparseSync } from 'pgsql-deparser';
import { ts } from 'ts-morph';
import { allOf, conjunctsOf, isSameTree, mapTree } from '../advisor/rewrites/syntax';
import type { TextEdit } from '../model/source';
import type { Node, SqlParser } from '../sql/parse';
import { findNodes, nodeAs } from '../sql/tree';
import { descendants, spanOf } from '../workspace/syntax';
import { stringLiteral, styleOf } from './code-style';

/** A statement as it is, and as it is to become. */
export interface Trees {
  readonly before: Node;
  readonly after: Node;
}

/** Quoted text, which stays, or a placeholder in one of the spellings that libraries take. */
const PLACEHOLDER = /('(?:[^']|'')*'|"(?:[^"]|"")*"|::)|\$\d+|:\w+|\?/g;

/**
 * Edits of one string each that may turn one statement into the other: the whole SQL, or one
 * condition's text. They are guesses, and none may be offered before the edited source is evaluated.
 */
export function draftRewrite(home: ts.Node, trees: Trees, parser: SqlParser): TextEdit[] {
  return descendants(home, ts.isStringLiteralLike).flatMap((literal) => {
    const spellings: string[] = [];
    const sql = literal.text.replace(
      PLACEHOLDER,
      (found, kept?: string) => kept ?? `$${spellings.push(found)}`,
    );
    const whole = parsed(sql, parser);
    const condition = nodeAs(parsed(`SELECT WHERE ${sql}`, parser), 'SelectStmt')?.whereClause;
    const changes = [
      ...(whole ? [trees] : []),
      ...conditionChanges(conjunctsOf(condition).length, trees),
    ];
    return changes
      .filter(({ before }) => isSameTree(outlineOf(before), outlineOf(whole ?? condition)))
      .map((change) => ({
        span: spanOf(literal),
        newText: literalFor(change, spellings, literal),
      }));
  });
}

function parsed(sql: string, parser: SqlParser): Node | undefined {
  try {
    const [tree, ...more] = parser.parse(sql);
    return more.length === 0 ? tree : undefined;
  } catch {
    return undefined;
  }
}

/** A library renames columns and numbers parameters, and leaves the rest as it is. */
function outlineOf(tree: Node | undefined): unknown {
  return mapTree(tree, (node) => ('ColumnRef' in node || 'ParamRef' in node ? {} : undefined));
}

/** Each run of `length` conjuncts that holds all that changes in a WHERE, with what it becomes. */
function conditionChanges(length: number, trees: Trees): Trees[] {
  const [olds, news] = [trees.before, trees.after].map((tree) =>
    [
      ...findNodes(tree, 'DeleteStmt'),
      ...findNodes(tree, 'UpdateStmt'),
      ...findNodes(tree, 'SelectStmt'),
    ].map(({ whereClause }) => conjunctsOf(whereClause)),
  );
  const changed = olds?.findIndex((conjuncts, at) => !isSameTree(conjuncts, news?.[at])) ?? -1;
  const [old = [], next = []] = [olds?.[changed], news?.[changed]];
  return old.flatMap((_, start) => {
    const behind = old.length - start - length;
    const before = allOf(old.slice(start, start + length));
    const after = allOf(next.slice(start, next.length - behind));
    const keepsRest =
      isSameTree(old.slice(0, start), next.slice(0, start)) &&
      isSameTree(old.slice(start + length), next.slice(next.length - behind));
    return behind >= 0 && before && after && keepsRest ? { before, after } : [];
  });
}

/** `spellings` are the string's own placeholders, in the order in which they stand. */
function literalFor(
  { before, after }: Trees,
  spellings: readonly string[],
  literal: ts.StringLiteralLike,
): string {
  const numbers = findNodes(before, 'ParamRef')
    .toSorted((left, right) => (left.location ?? 0) - (right.location ?? 0))
    .map(({ number }) => `$${number}`);
  const isLong = literal.getText().includes('\n');
  const sql = deparseSync(after, { pretty: isLong }).replace(
    PLACEHOLDER,
    (found, kept?: string) => kept ?? spellings[numbers.indexOf(found)] ?? found,
  );
  const style = styleOf(literal.getSourceFile());
  if (!isLong) return stringLiteral(sql, style);
  const margin = /\n([ \t]*)\S/.exec(literal.text)?.[1] ?? '';
  const lines = sql.replace(/[`\\]|\$\{/g, '\\$&').split('\n');
  return `\`${lines.map((line) => style.newline + margin + line).join('')}\``;
}
