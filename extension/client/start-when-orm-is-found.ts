import * as vscode from 'vscode';
import { fileOf, SOURCE_LANGUAGES, workspaceRoots } from '../editor';
import { reportingErrors } from '../feedback';
import { importsOrm, usesOrm } from './find-orm';
import type { LanguageServer } from './language-server';

const SETTLE_MS = 500;

/** Looks now, and again whenever an ORM may have been added, until the server has started. */
export function startWhenOrmIsFound(server: LanguageServer): vscode.Disposable {
  let watching: vscode.Disposable | undefined;
  let isOver = false;
  const start = (): Promise<void> => reportingErrors(() => server.start());
  const search = async (): Promise<void> => {
    const found = await Promise.all(workspaceRoots().map(usesOrm));
    if (isOver) return;
    if (found.includes(true) || vscode.workspace.textDocuments.some(isOrmSource)) return start();
    watching ??= watchForOrm(search, start);
    server.reportNoOrm();
  };
  const searching = vscode.Disposable.from(
    server.onDidChangeState(({ kind }) => kind === 'indexing' && searching.dispose()),
    new vscode.Disposable(() => {
      isOver = true;
      watching?.dispose();
    }),
  );
  setTimeout(search);
  return searching;
}

function watchForOrm(search: () => unknown, start: () => unknown): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const searchSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(search, SETTLE_MS);
  };
  const startFor = (document: vscode.TextDocument): unknown => isOrmSource(document) && start();
  const manifests = vscode.workspace.createFileSystemWatcher('**/package.json');
  return vscode.Disposable.from(
    manifests,
    manifests.onDidCreate(searchSoon),
    manifests.onDidChange(searchSoon),
    vscode.workspace.onDidChangeWorkspaceFolders(searchSoon),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidSaveTextDocument(startFor),
    new vscode.Disposable(() => clearTimeout(timer)),
  );
}

function isOrmSource(document: vscode.TextDocument): boolean {
  return (
    SOURCE_LANGUAGES.includes(document.languageId) &&
    fileOf(document.uri)?.includes('/node_modules/') === false &&
    vscode.workspace.getWorkspaceFolder(document.uri) !== undefined &&
    importsOrm(document.getText())
  );
}
