import * as vscode from 'vscode';
import { LanguageServer } from './client/language-server';
import { Connections } from './connections/connections';
import { OfflinePlanning } from './connections/offline-planning';
import { Secrets } from './connections/secrets';
import { Log } from './log';
import { PlanPanel } from './plan/plan-panel';
import { readConfiguration } from './settings';
import { SlowQueries } from './slow-queries/slow-queries';
import { RememberedChoices } from './storage/remembered-choices';
import { WorkspaceStorage } from './storage/workspace-storage';
import { Diagrams } from './views/diagrams';
import { Documents } from './views/documents';

/** What commands work with. */
export interface Services {
  readonly extensionUri: vscode.Uri;
  readonly log: Log;
  readonly server: LanguageServer;
  readonly connections: Connections;
  readonly choices: RememberedChoices;
  readonly slowQueries: SlowQueries;
  readonly diagrams: Diagrams;
  readonly planPanel: PlanPanel;
  readonly reviewPanel: PlanPanel;
  readonly documents: Documents;
}

export function createServices(context: vscode.ExtensionContext): Services {
  const { extensionUri } = context;
  const log = new Log();
  const storage = new WorkspaceStorage(context.workspaceState, (message) => log.warn(message));
  const choices = new RememberedChoices(storage, () => server.configure());
  const slowQueries = new SlowQueries(() => server.configure());
  const server: LanguageServer = new LanguageServer(log, () => ({
    ...readConfiguration(context, choices.all()),
    loads: slowQueries.loads,
  }));
  const offline = new OfflinePlanning(storage, () =>
    server.request('ormLens/planningSettings', {}),
  );
  const connections = new Connections(storage, new Secrets(context.secrets), offline);
  const diagrams = new Diagrams(extensionUri, server, storage);
  const reviewPanel = new PlanPanel(extensionUri, server, connections);
  const planPanel = new PlanPanel(extensionUri, server, connections, reviewPanel);
  const documents = new Documents();

  context.subscriptions.push(
    log,
    slowQueries,
    diagrams,
    planPanel,
    reviewPanel,
    documents,
    server.onDidChangeState(() => {
      // Whatever needs the settings reads them again, and reports a failure.
      if (server.state.kind === 'ready') connections.refresh().catch(() => undefined);
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.configure()),
    vscode.workspace.onDidChangeWorkspaceFolders(() => server.configure()),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration('ormLens')) server.configure();
    }),
  );
  return {
    extensionUri,
    log,
    server,
    connections,
    choices,
    slowQueries,
    diagrams,
    planPanel,
    reviewPanel,
    documents,
  };
}
