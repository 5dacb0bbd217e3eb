import * as vscode from 'vscode';
import type { QuerySubject } from '../server/model/protocol';
import { cursorIn, fileOf } from './editor';
import { sqlInSelection, unquoted } from './sql-selection';

/** What a lens or link passed. From a menu or key, the selected SQL or else the cursor. */
export function querySubject(argument: QuerySubject | vscode.Uri | undefined): QuerySubject {
  if (argument && 'kind' in argument) return argument;
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('Put the cursor on a query first, or select some SQL.');

  const { document, selection } = editor;
  const file = fileOf(document.uri);
  const cursor = cursorIn(editor);
  const selected = document.getText(selection);
  const sql = cursor ? sqlInSelection(selected) : unquoted(selected);

  if (sql) return { kind: 'sql', sql, file };
  if (cursor) return { kind: 'cursor', cursor };
  if (document.languageId === 'sql') return { kind: 'sql', sql: document.getText(), file };
  throw new Error('Put the cursor on a query in a saved source file, or select some SQL.');
}
