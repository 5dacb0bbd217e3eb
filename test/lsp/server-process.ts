import { fork } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import {
  createMessageConnection,
  type Diagnostic,
  type FileChangeType,
  IPCMessageReader,
  IPCMessageWriter,
} from 'vscode-languageserver/node';
import { distPath } from '../../server/dist-path';
import { toFile, toUri } from '../../server/lsp/positions';
import { applyGraphPatch, type GraphPatch } from '../../server/model/graph-patch';
import type { ServerConfiguration } from '../../server/model/protocol';
import type { Graph } from '../../server/model/schema';

/** The built language server in a process of its own, driven as an editor drives it. */
export class ServerProcess {
  graph?: Graph;
  readonly patches: GraphPatch[] = [];
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly connection;
  private readonly child = fork(distPath('language-server.js'), ['--node-ipc'], { execArgv: [] });
  private readonly texts = new Map<string, string>();
  private version = 0;

  constructor(private configuration: ServerConfiguration) {
    const { child } = this;
    this.connection = createMessageConnection(
      new IPCMessageReader(child),
      new IPCMessageWriter(child),
    );
    this.connection.onRequest(() => null);
    this.connection.onNotification('ormLens/graphChanged', (patch: GraphPatch) => {
      this.patches.push(patch);
      this.graph = applyGraphPatch(this.graph, patch);
    });
    this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
      this.diagnostics.set(toFile(uri), diagnostics);
    });
    this.connection.onNotification('window/logMessage', ({ message }) => console.error(message));
    this.connection.listen();
  }

  /** Resolves once the workspace has been read. */
  async start() {
    const initializationOptions = this.configuration;
    await this.connection.sendRequest('initialize', { capabilities: {}, initializationOptions });
    await this.connection.sendNotification('initialized', {});
    while (!this.graph) await delay(20);
  }

  configure(changes: Partial<ServerConfiguration>) {
    this.configuration = { ...this.configuration, ...changes };
    return this.connection.sendNotification('ormLens/configure', this.configuration);
  }

  /** Opens the file if it is not open. */
  setText(file: string, text: string) {
    const textDocument = { uri: toUri(file), version: ++this.version };
    const isOpen = this.texts.has(file);
    this.texts.set(file, text);
    return isOpen
      ? this.connection.sendNotification('textDocument/didChange', {
          textDocument,
          contentChanges: [{ text }],
        })
      : this.connection.sendNotification('textDocument/didOpen', {
          textDocument: { ...textDocument, languageId: 'typescript', text },
        });
  }

  /** What the editor's file watcher would say. */
  tellOfChanges(type: FileChangeType, files: string[]) {
    const changes = files.map((file) => ({ uri: toUri(file), type }));
    return this.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  }

  /** The place that `marked` shows in an open file: `'user$0Id'`. */
  positionOf(file: string, marked: string) {
    const text = this.texts.get(file) ?? '';
    const offset = text.indexOf(marked.replace('$0', ''));
    if (offset < 0) throw new Error(`${file} does not hold ${marked}`);
    const lines = text.slice(0, offset + marked.indexOf('$0')).split('\n');
    return { line: lines.length - 1, character: lines.at(-1)?.length ?? 0 };
  }

  /** `ask('hover', file, 'user$0Id')` sends `textDocument/hover`. */
  ask(feature: string, file: string, marked = '$0'): Promise<any> {
    const position = this.positionOf(file, marked);
    return this.connection.sendRequest(`textDocument/${feature}`, {
      textDocument: { uri: toUri(file) },
      position,
      range: { start: position, end: position },
      context: { diagnostics: [] },
    });
  }

  request(method: string, params: unknown): Promise<any> {
    return this.connection.sendRequest(`ormLens/${method}`, { id: 1, params });
  }

  stop() {
    this.connection.dispose();
    this.child.kill();
  }
}

export function configurationFor(root: string): ServerConfiguration {
  return {
    analysis: { roots: [root], trusted: false },
    inspector: {},
    codeLens: true,
    choices: {},
  };
}
