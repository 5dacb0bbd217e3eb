import * as vscode from 'vscode';
import { nameOfTarget } from '../../server/model/connection';
import type { Graph } from '../../server/model/schema';
import { describeLibrary } from '../../server/orm/libraries';
import { addressOf } from '../connections/connections';
import type { Services } from '../services';

/** Shows where plans come from. It stays away from workspaces without an ORM. */
export function registerStatusBar({ server, connections }: Services): vscode.Disposable {
  let item: vscode.StatusBarItem | undefined;
  const update = (): void => {
    const { state } = server;
    if (state.kind === 'searching' || state.kind === 'no-orm') return;
    item ??= vscode.window.createStatusBarItem('ormLens.status', vscode.StatusBarAlignment.Left);
    item.name = 'ORM Lens';
    if (state.kind === 'failed') {
      item.text = '$(warning) ORM Lens';
      item.tooltip = `${state.message}\nClick to restart it.`;
      item.command = 'ormLens.restartServer';
      return item.show();
    }
    const connection = connections.active?.connection;
    const file = connections.offline.snapshot;
    const icon = state.kind === 'indexing' ? 'loading~spin' : 'database';
    const offline = nameOfTarget(file ? { kind: 'snapshot', file } : { kind: 'sandbox' });
    item.text = `$(${icon}) ORM Lens: ${connection?.name ?? offline}`;
    item.tooltip = [
      connection
        ? `ORM Lens takes plans from ${addressOf(connection) || connection.name}.`
        : `ORM Lens takes plans from ${file ? `the snapshot ${file}` : 'its sandbox, which holds generated rows'}.`,
      vscode.workspace.isTrusted
        ? 'Click to change that.'
        : 'Connections wait for workspace trust.',
      ...(state.kind === 'ready' ? librariesOf(state.graph) : ['Reading the workspace…']),
    ].join('\n');
    item.command = 'ormLens.connect';
    item.show();
  };
  return vscode.Disposable.from(
    new vscode.Disposable(() => item?.dispose()),
    server.onDidChangeState(update),
    connections.onDidChange(update),
    vscode.workspace.onDidGrantWorkspaceTrust(update),
  );
}

function librariesOf({ schemas }: Graph): string[] {
  return schemas.map(({ name, library }) => `${name}: ${describeLibrary(library)}`);
}
