import { createRequire } from 'node:module';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { distPath } from '../../server/dist-path';
import { applyGraphPatch } from '../../server/model/graph-patch';
import {
  InspectorError,
  type InspectControl,
  type ReviewControl,
} from '../../server/model/inspector';
import type {
  FailureData,
  NotificationsToClient,
  NotificationsToServer,
  RequestEnvelope,
  RequestParams,
  RequestResult,
  Requests,
  ServerConfiguration,
} from '../../server/model/protocol';
import type { Graph } from '../../server/model/schema';
import { messageOf } from '../../server/model/wording';
import type { Log } from '../log';

/** JSON-RPC's code for a request whose connection closed before the answer came. */
const CONNECTION_LOST = -32097;

export type WorkspaceState =
  | { readonly kind: 'searching' }
  | { readonly kind: 'no-orm' }
  | { readonly kind: 'indexing' }
  | { readonly kind: 'ready'; readonly graph: Graph }
  | { readonly kind: 'failed'; readonly message: string };

/** The language server as the extension sees it: typed requests, and the workspace's graph. */
export class LanguageServer {
  state: WorkspaceState = { kind: 'searching' };
  private readonly stateChanged = new vscode.EventEmitter<WorkspaceState>();
  readonly onDidChangeState = this.stateChanged.event;

  private readonly sourceChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeSource = this.sourceChanged.event;

  private client?: LanguageClient;
  private readonly controls = new Map<number, InspectControl & ReviewControl>();
  private lastRequestId = 0;

  constructor(
    private readonly log: Log,
    private readonly configuration: () => ServerConfiguration,
  ) {}

  get graph(): Graph | undefined {
    return this.state.kind === 'ready' ? this.state.graph : undefined;
  }

  /** Does nothing where the server is running. */
  async start(): Promise<LanguageClient> {
    const client = (this.client ??= this.createClient());
    await client.start();
    return client;
  }

  async stop(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    await client?.dispose().catch((error) => this.log.warn(messageOf(error)));
  }

  reportNoOrm(): void {
    if (!this.client) this.setState({ kind: 'no-orm' });
  }

  configure(): void {
    const method: keyof NotificationsToServer = 'ormLens/configure';
    this.client?.sendNotification(method, this.configuration()).catch((error) => {
      this.log.warn(`The new settings wait for the next start: ${messageOf(error)}`);
    });
  }

  /** Starts the server if need be, and waits until it has read the workspace. */
  async awaitGraph(): Promise<Graph> {
    await this.start();
    while (this.state.kind === 'indexing') {
      await new Promise<void>((resolve) => {
        const subscription = this.onDidChangeState(() => {
          subscription.dispose();
          resolve();
        });
      });
    }
    if (this.state.kind === 'ready') return this.state.graph;
    throw new Error('The workspace could not be read. The ORM Lens output says why.');
  }

  /** Rejects with a `CancellationError` as soon as the signal is aborted. */
  async request<Method extends keyof Requests>(
    method: Method,
    params: RequestParams<Method>,
    control: InspectControl & ReviewControl = {},
  ): Promise<RequestResult<Method>> {
    const client = await this.start();
    if (control.signal?.aborted) throw new vscode.CancellationError();

    const envelope: RequestEnvelope<typeof params> = { id: ++this.lastRequestId, params };
    const cancellation = new vscode.CancellationTokenSource();
    this.controls.set(envelope.id, control);
    try {
      return await new Promise((resolve, reject) => {
        control.signal?.addEventListener('abort', () => {
          cancellation.cancel();
          reject(new vscode.CancellationError());
        });
        client
          .sendRequest<RequestResult<Method>>(method, envelope, cancellation.token)
          .then(resolve, (error) => reject(plainError(error)));
      });
    } finally {
      this.controls.delete(envelope.id);
      cancellation.dispose();
    }
  }

  private createClient(): LanguageClient {
    const bundle: typeof import('./language-client') = createRequire(__filename)(
      distPath('language-client.js'),
    );
    const client = bundle.createLanguageClient({
      log: this.log.channel,
      configuration: this.configuration,
      onStopped: () => {
        if (this.client !== client) return;
        this.client = undefined;
        this.setState({ kind: 'failed', message: 'The ORM Lens server has stopped.' });
      },
    });
    const on = <Method extends keyof NotificationsToClient>(
      method: Method,
      handle: (params: NotificationsToClient[Method]) => void,
    ): void => {
      // A server that is being replaced may still speak.
      client.onNotification(method, (params) => this.client === client && handle(params));
    };

    on('ormLens/graphChanged', (patch) =>
      this.setState({ kind: 'ready', graph: applyGraphPatch(this.graph, patch) }),
    );
    on('ormLens/graphFailed', ({ message }) => this.setState({ kind: 'failed', message }));
    on('ormLens/progress', ({ id, message, fraction }) =>
      this.controls.get(id)?.onProgress?.(message, fraction),
    );
    on('ormLens/plans', ({ id, inspection }) => this.controls.get(id)?.onPlans?.(inspection));
    on('ormLens/reviewSoFar', ({ id, review }) => this.controls.get(id)?.onReview?.(() => review));
    on('ormLens/sourceChanged', () => this.sourceChanged.fire());

    this.log.info('Starting the language server.');
    this.setState({ kind: 'indexing' });
    return client;
  }

  private setState(state: WorkspaceState): void {
    this.state = state;
    this.stateChanged.fire(state);
  }
}

function plainError(error: Error & { code?: number; data?: FailureData }): Error {
  if (error.code === CONNECTION_LOST) return new Error('The ORM Lens server ended. Try again.');
  return error.data?.reason ? new InspectorError(error.data.reason, error.message) : error;
}
