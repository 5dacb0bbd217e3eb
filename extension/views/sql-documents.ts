import * as vscode from 'vscode';

const URI = vscode.Uri.from({ scheme: 'orm-lens', path: '/Query.sql' });

/** One read-only editor beside the code, showing the SQL that was last asked for. */
export class SqlDocuments implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private script = '-- Run "ORM Lens: Show SQL of This Query" to see a query here.\n';
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(URI.scheme, {
    onDidChange: this.changed.event,
    provideTextDocumentContent: () => this.script,
  });

  async show(script: string): Promise<void> {
    this.script = script;
    this.changed.fire(URI);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true, preview: true };
    await vscode.window.showTextDocument(URI, options);
  }

  dispose(): void {
    this.registration.dispose();
  }
}
