import * as vscode from 'vscode';

const SCHEME = 'orm-lens';
const SQL = vscode.Uri.from({ scheme: SCHEME, path: '/Query.sql' });
const CHANGES = vscode.Uri.from({ scheme: SCHEME, path: '/Changes.md' });

/** Read-only pages beside the code. Each shows what was last asked for. */
export class Documents implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly texts = new Map([
    [SQL.path, '-- Run "ORM Lens: Show SQL of This Query" to see a query here.\n'],
    [CHANGES.path, 'Run **ORM Lens: Review My Changes** to see a report here.\n'],
  ]);
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    onDidChange: this.changed.event,
    provideTextDocumentContent: ({ path }) => this.texts.get(path),
  });

  async showSql(script: string): Promise<void> {
    this.set(SQL, script);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true, preview: true };
    await vscode.window.showTextDocument(SQL, options);
  }

  async showChanges(markdown: string): Promise<void> {
    this.set(CHANGES, markdown);
    await vscode.commands.executeCommand('markdown.showPreviewToSide', CHANGES);
  }

  dispose(): void {
    this.registration.dispose();
  }

  private set(uri: vscode.Uri, text: string): void {
    this.texts.set(uri.path, text);
    this.changed.fire(uri);
  }
}
