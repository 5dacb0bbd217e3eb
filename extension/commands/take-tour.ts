import * as vscode from 'vscode';

export async function takeTour(): Promise<void> {
  await vscode.commands.executeCommand(
    'workbench.action.openWalkthrough',
    'orm-lens.orm-lens#ormLens.gettingStarted',
  );
}
