import * as vscode from 'vscode';
import type { SourceChange } from '../../server/model/source';
import { rangeOf, showSource, showSpan } from '../editor';

/** Makes the change as one undo step, and shows it. */
export async function applyChange({ title, edits, newFiles = [] }: SourceChange): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  for (const { file, text } of newFiles) {
    edit.createFile(vscode.Uri.file(file), { contents: Buffer.from(text) });
  }
  for (const { span, newText } of edits) {
    edit.replace(vscode.Uri.file(span.file), rangeOf(span), newText);
  }

  // Shown first, or VS Code would open the edited file on top of the panel.
  const lastEdit = edits.at(-1);
  if (lastEdit) await showSpan(lastEdit.span);
  if (!(await vscode.workspace.applyEdit(edit))) {
    throw new Error(`"${title}" could not be applied. Check that the files are writable.`);
  }
  for (const { file } of newFiles) await showSource(file);
}
