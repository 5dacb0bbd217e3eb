import * as vscode from 'vscode';
import type { Services } from '../services';

export async function showRules({ extensionUri }: Services): Promise<void> {
  const page = vscode.Uri.joinPath(extensionUri, 'docs', 'rules.md');
  await vscode.commands.executeCommand('markdown.showPreviewToSide', page);
}
