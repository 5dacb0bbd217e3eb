import {
  CodeActionKind,
  CodeLensRefreshRequest,
  type Connection,
  DidChangeWatchedFilesNotification,
  type ServerCapabilities,
  type TextDocumentPositionParams,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { distPath } from '../dist-path';
import { diffGraphs } from '../model/graph-patch';
import type { NotificationsToServer, ServerConfiguration } from '../model/protocol';
import type { Graph } from '../model/schema';
import type { Cursor } from '../model/source';
import { messageOf } from '../model/wording';
import { answerRequests, notify } from './custom-messages';
import { codeLenses } from './features/code-lens';
import { completion, TRIGGER_CHARACTERS } from './features/completion';
import { definition } from './features/definition';
import { Diagnostics } from './features/diagnostics';
import { hover } from './features/hover';
import { references } from './features/property-uses';
import { quickFixes } from './features/quick-fixes';
import { changedPaths, WATCHERS } from './features/watched-files';
import { Inspectors } from './inspectors';
import { toCursor, toFile } from './positions';
import { requestHandlers } from './request-handlers';
import { Session } from './session';

const ANALYSIS_TIMEOUT_MS = 30_000;

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
  codeLensProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

export function serve(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  documents.listen(connection);

  connection.onInitialize(({ initializationOptions }) => {
    const session = startSession(connection, initializationOptions as ServerConfiguration);
    followChanges(connection, documents, session);
    provideFeatures(connection, session);

    const inspectors = new Inspectors(() => session.configuration);
    answerRequests(connection, requestHandlers(session, inspectors));
    connection.onShutdown(() => inspectors.dispose());
    return { capabilities: CAPABILITIES };
  });
  connection.listen();
}

function startSession(connection: Connection, configuration: ServerConfiguration): Session {
  const diagnostics = new Diagnostics(
    connection,
    (file) => session.lastSnapshot(file),
    (file) => session.workspaceFindings.in(file),
  );
  const logError = (error: unknown): void =>
    connection.console.error((error instanceof Error && error.stack) || messageOf(error));
  let lastSent: Graph | undefined;

  const session: Session = new Session(
    configuration,
    {
      script: distPath('analysis-worker.js'),
      timeoutMs: ANALYSIS_TIMEOUT_MS,
      log: (message) => connection.console.warn(message),
    },
    {
      graphChanged(graph) {
        const patch = diffGraphs(lastSent, graph);
        lastSent = graph;
        if (!patch) return;
        notify(connection, 'ormLens/graphChanged', patch);
        diagnostics.setGraph(graph);
        refreshLenses(connection);
      },
      graphFailed(error) {
        lastSent = undefined;
        logError(error);
        notify(connection, 'ormLens/graphFailed', { message: messageOf(error) });
      },
      fileSettled: (file) => diagnostics.publish(file),
      sourceChanged: () => notify(connection, 'ormLens/sourceChanged', {}),
      failed: logError,
    },
  );
  return session;
}

function followChanges(
  connection: Connection,
  documents: TextDocuments<TextDocument>,
  session: Session,
): void {
  connection.onInitialized(() => {
    void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers: WATCHERS });
    session.refreshSoon();
  });
  documents.onDidChangeContent(({ document }) => {
    const file = toFile(document.uri);
    if (!file.includes('/node_modules/')) session.setText(file, document.getText());
  });
  documents.onDidClose(({ document }) => session.close(toFile(document.uri)));
  connection.onDidChangeWatchedFiles(({ changes }) => {
    const paths = changedPaths(changes);
    if (paths.length > 0) session.filesChanged(paths);
  });
  connection.onNotification(
    'ormLens/configure' satisfies keyof NotificationsToServer,
    (configuration: NotificationsToServer['ormLens/configure']) => {
      session.configure(configuration);
      refreshLenses(connection);
    },
  );
}

function provideFeatures(connection: Connection, session: Session): void {
  const cursorOf = ({ textDocument, position }: TextDocumentPositionParams): Cursor =>
    toCursor(toFile(textDocument.uri), position);

  connection.onHover((params) => hover(session, cursorOf(params)));
  connection.onDefinition((params) => definition(session, cursorOf(params)));
  connection.onReferences((params) =>
    references(session, cursorOf(params), params.context.includeDeclaration),
  );
  connection.onCompletion((params) => completion(session, cursorOf(params)));
  connection.onCodeLens(({ textDocument }) => codeLenses(session, toFile(textDocument.uri)));
  connection.onCodeAction(({ textDocument, range }) =>
    quickFixes(session, toFile(textDocument.uri), range),
  );
}

function refreshLenses(connection: Connection): void {
  // It fails only while the editor is closing.
  connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
}
