import * as vscode from 'vscode';
import { offerAgentServer } from './agent-server';
import { startWhenOrmIsFound } from './client/start-when-orm-is-found';
import { registerCommands } from './commands';
import { registerRename } from './rename';
import { createServices, type Services } from './services';
import { registerEntityTree } from './views/entity-tree';
import { registerStatusBar } from './views/status-bar';

let services: Services | undefined;

/** Only registers things. The language client and the server wait until there is work for them. */
export function activate(context: vscode.ExtensionContext): void {
  services = createServices(context);
  context.subscriptions.push(
    registerCommands(services),
    registerEntityTree(services.server),
    registerRename(services.server),
    registerStatusBar(services),
    offerAgentServer(services.server),
    startWhenOrmIsFound(services.server),
  );
}

export async function deactivate(): Promise<void> {
  await services?.server.stop();
}
