import type * as vscode from 'vscode';
import {
  LanguageClient,
  RevealOutputChannelOn,
  State,
  TransportKind,
} from 'vscode-languageclient/node';
import { distPath } from '../../server/dist-path';
import { LINKED_COMMANDS, type ServerConfiguration } from '../../server/model/protocol';
import { SOURCE_LANGUAGES } from '../editor';

export interface LanguageClientOptions {
  readonly log: vscode.LogOutputChannel;
  readonly configuration: () => ServerConfiguration;
  /** The server has ended and will not be started again by itself. */
  readonly onStopped: () => void;
}

/** The client starts a server that was killed again, up to four times in three minutes. */
export function createLanguageClient(options: LanguageClientOptions): LanguageClient {
  const { log } = options;
  const client = new LanguageClient(
    'ormLens',
    'ORM Lens',
    { module: distPath('language-server.js'), transport: TransportKind.ipc },
    {
      documentSelector: SOURCE_LANGUAGES.map((language) => ({ scheme: 'file', language })),
      initializationOptions: options.configuration,
      markdown: { isTrusted: { enabledCommands: Object.values(LINKED_COMMANDS) } },
      outputChannel: log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      // A trace would hold the passwords that requests carry.
      traceOutputChannel: { ...log, append: () => undefined, appendLine: () => undefined },
    },
  );
  client.onDidChangeState(() => {
    // A restart passes through Stopped within one turn.
    setImmediate(() => client.state === State.Stopped && options.onStopped());
  });
  return client;
}
