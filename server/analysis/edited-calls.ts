import { ts } from 'ts-morph';
import { conjunctsOf } from '../advisor/rewrites/syntax';
import type { ExplainedCall, LibraryEdits } from '../edits/library-edits';
import { applyEdits } from '../edits/text-edits';
import type { EditedCall } from '../model/analysis';
import { choicesFor, choicesOf, cursorOn, type Query } from '../model/query';
import type { TextEdit } from '../model/source';
import type { CodeEdit } from '../model/suggestion';
import { loadSqlParser } from '../sql/parse';
import { findNodes } from '../sql/tree';
import { offsetOf, spanBetween } from '../workspace/syntax';
import type { Code } from './rewrite-edit';

/** The library's drafts for a call that, evaluated again, send what they are meant to in every branch. */
export async function findEditedCalls(
  call: ExplainedCall,
  { draftCalls }: LibraryEdits,
  code: Pick<Code, 'queryAfter'>,
): Promise<EditedCall[]> {
  const { query, terminal, branches } = call;
  const { site, complete } = query;
  if (!site || !complete) return [];
  const edited: EditedCall[] = [];
  for (const { edits, isMetBy, ...words } of draftCalls?.(call) ?? []) {
    const parser = await loadSqlParser();
    const conditionsIn = (sql: string): number =>
      findNodes(parser.parse(sql), 'SelectStmt').flatMap((each) => conjunctsOf(each.whereClause))
        .length;
    const tried = async ({
      query: before,
      values,
    }: (typeof branches)[number]): Promise<Query | undefined> => {
      const after = await code.queryAfter(
        edits,
        cursorOn(site),
        choicesFor({ ...before, values }, choicesOf(query)),
      );
      return after.complete && isMetBy(after, before, conditionsIn) ? after : undefined;
    };
    let after = await tried({ query, values: {} });
    for (const branch of branches) after &&= (await tried(branch)) && after;
    if (after)
      edited.push({ ...words, query: after, edit: asOneEdit(terminal.getSourceFile(), edits) });
  }
  return edited;
}

/** Whole lines, so that it reads as a preview. */
function asOneEdit(source: ts.SourceFile, edits: readonly TextEdit[]): CodeEdit {
  const { text } = source;
  const line = Math.min(...edits.map(({ span }) => span.start.line));
  const start = offsetOf(source, { line, column: 1 });
  const end = source.getLineEndOfPosition(
    Math.max(...edits.map(({ span }) => offsetOf(source, span.end))),
  );
  const edited = applyEdits(text, edits);
  return {
    span: spanBetween(source, start, end),
    oldText: text.slice(start, end),
    newText: edited.slice(start, edited.length - (text.length - end)),
  };
}
