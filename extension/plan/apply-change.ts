import * as vscode from 'vscode';
import type { SourceChange } from '../../server/model/source';
import type { CodeEdit } from '../../server/model/suggestion';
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

/** The edit was checked against the source as it was explained, and holds for no other. */
export async function applyRewrite(edit: CodeEdit): Promise<void> {
  const document = await vscode.workspace.openTextDocument(vscode.Uri.file(edit.span.file));
  if (document.getText(rangeOf(edit.span)) !== edit.oldText) {
    throw new Error('The code has changed since this rewrite was found. Explain the query again.');
  }
  await applyChange({ title: 'Rewrite the query', edits: [edit] });
}
