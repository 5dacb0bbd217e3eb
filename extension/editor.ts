/* Between VS Code's editors and the model's paths and spans. */
import * as vscode from 'vscode';
import { type Cursor, normalizePath, type Point, type Span } from '../server/model/source';

export const SOURCE_LANGUAGES = ['typescript', 'typescriptreact', 'javascript', 'javascriptreact'];

type ShowOptions = vscode.TextDocumentShowOptions;

export function workspaceRoots(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => fileOf(uri) ?? []);
}

export function fileOf(uri: vscode.Uri): string | undefined {
  return uri.scheme === 'file' ? normalizePath(uri.fsPath) : undefined;
}

/** Missing where the editor shows no source file. */
export function cursorIn(editor: vscode.TextEditor | undefined): Cursor | undefined {
  const file = editor && fileOf(editor.document.uri);
  if (!file || !SOURCE_LANGUAGES.includes(editor.document.languageId)) return undefined;
  const { line, character } = editor.selection.start;
  return { file, line: line + 1, column: character + 1 };
}

export function rangeOf({ start, end }: Span): vscode.Range {
  return new vscode.Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);
}

export function spanOf(uri: vscode.Uri, { start, end }: vscode.Range): Span {
  const pointOf = ({ line, character }: vscode.Position): Point => ({
    line: line + 1,
    column: character + 1,
  });
  return { file: normalizePath(uri.fsPath), start: pointOf(start), end: pointOf(end) };
}

/** Opens it among the text editors, so that the diagram or plan that led there stays in view. */
export async function showSource(file: string, options: ShowOptions = {}): Promise<void> {
  const editors = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn);
  const editor = editors.find(({ document }) => fileOf(document.uri) === file) ?? editors[0];
  const isWebviewInFront =
    vscode.window.tabGroups.activeTabGroup.activeTab?.input instanceof vscode.TabInputWebview;
  const viewColumn =
    editor?.viewColumn ?? (isWebviewInFront ? vscode.ViewColumn.Beside : undefined);
  await vscode.window.showTextDocument(vscode.Uri.file(file), { viewColumn, ...options });
}

export function showSpan(span: Span, options: ShowOptions = {}): Promise<void> {
  const { start } = rangeOf(span);
  return showSource(span.file, { ...options, selection: new vscode.Range(start, start) });
}
