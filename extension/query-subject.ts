import * as vscode from 'vscode';
import type { QuerySubject } from '../server/model/protocol';
import { cursorIn, fileOf } from './editor';

/** The first word of a statement, after any comments, and not a variable such as `update.set`. */
const STATEMENT_START =
  /^(?:\s|\(|--[^\n]*\n|\/\*[\s\S]*?\*\/)*(?:select|with|insert|update|delete|merge|values|table|set)\s+[^\s.=]/i;
const QUOTED = /^(['"`])([\s\S]*)\1$/;

/** What a lens or link passed. From a menu or key, the selected SQL or else the cursor. */
export function querySubject(argument: QuerySubject | vscode.Uri | undefined): QuerySubject {
  if (argument && 'kind' in argument) return argument;
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('Put the cursor on a query first, or select some SQL.');

  const { document, selection } = editor;
  const file = fileOf(document.uri);
  const cursor = cursorIn(editor);
  const selected = document.getText(selection).trim().replace(QUOTED, '$2');
  // A template with `${…}` in it is not yet SQL, but the call around it can be evaluated.
  const isSql = cursor
    ? STATEMENT_START.test(selected) && !selected.includes('${')
    : selected !== '';

  if (isSql) return { kind: 'sql', sql: selected, file };
  if (cursor) return { kind: 'cursor', cursor };
  if (document.languageId === 'sql') return { kind: 'sql', sql: document.getText(), file };
  throw new Error('Put the cursor on a query in a saved source file, or select some SQL.');
}
