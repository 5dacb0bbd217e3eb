import { isEqual, omit } from 'es-toolkit';
import { ts } from 'ts-morph';
import { isSameTree } from '../advisor/rewrites/syntax';
import { draftRewrite } from '../edits/rewrite-drafts';
import type { RewriteEditRequest } from '../model/analysis';
import { type Choices, choicesOf, type Query, type Statement } from '../model/query';
import type { Cursor, TextEdit } from '../model/source';
import type { CodeEdit } from '../model/suggestion';
import { loadSqlParser } from '../sql/parse';
import { nodeAt, offsetOf } from '../workspace/syntax';

export interface Code {
  syntaxOf(file: string): ts.SourceFile | undefined;
  queryAfter(edits: readonly TextEdit[], cursor: Cursor, choices: Choices): Promise<Query>;
}

/** The edit after which a call sends the rewritten statement, with the same parameters. */
export async function findRewriteEdit(
  { query, statement, sql }: RewriteEditRequest,
  code: Code,
): Promise<CodeEdit | undefined> {
  const { site, statements, complete } = query;
  const source = site && code.syntaxOf(site.span.file);
  const original = statements[statement];
  if (!site || !source || !original || !complete) return undefined;
  const parser = await loadSqlParser();
  const [[before], [after]] = [parser.parse(original.sql), parser.parse(sql)];
  if (!before || !after) return undefined;

  // A string outside the function may serve other queries, of which nothing is proven.
  const call = nodeAt(source, offsetOf(source, site.span.start));
  const home =
    ts.findAncestor(call, ts.isFunctionLike) ?? ts.findAncestor(call, ts.isStatement) ?? call;
  const cursor = { file: site.span.file, ...site.span.start };
  for (const edit of draftRewrite(home, { before, after }, parser)) {
    const edited = await code.queryAfter([edit], cursor, choicesOf(query));
    const sent = edited.statements[statement];
    const keepsCall =
      edited.complete && isEqual(edited.statements.map(valuesOf), statements.map(valuesOf));
    if (!sent || !keepsCall || !isSameTree(parser.parse(sent.sql), [after])) continue;
    const { start, end } = edit.span;
    return { ...edit, oldText: source.text.slice(offsetOf(source, start), offsetOf(source, end)) };
  }
  return undefined;
}

/** As JSON, which is what a request has become on its way. */
function valuesOf({ parameters }: Statement): string {
  return JSON.stringify(
    parameters.map((each) => (each.kind === 'unknown' ? omit(each, ['span']) : each)),
  );
}
