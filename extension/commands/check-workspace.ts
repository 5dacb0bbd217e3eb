import * as vscode from 'vscode';
import { count } from '../../server/model/wording';
import { withCancellableProgress } from '../feedback';
import type { Services } from '../services';

export async function checkWorkspace({ server }: Services): Promise<void> {
  const { findings, files } = await withCancellableProgress('Checking the workspace', (control) =>
    server.request('ormLens/checkWorkspace', {}, control),
  );
  if (findings) await vscode.commands.executeCommand('workbench.actions.view.problems');
  const found = findings
    ? `${count(findings, 'problem')} in ${count(files, 'file')}`
    : 'no problems';
  void vscode.window.showInformationMessage(`ORM Lens found ${found}.`);
}
