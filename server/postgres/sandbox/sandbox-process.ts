import { fork } from 'node:child_process';
import { distPath } from '../../dist-path';
import { InspectorError } from '../../model/inspector';
import type { Channel } from '../session';
import type { WorkerReply, WorkerRequest } from './worker-messages';

export interface Limits {
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

/**
 * PGlite cannot interrupt a statement, so a timeout or a cancel ends its process for good. A thread
 * would not do: when one ends, the allocator keeps most of its memory.
 */
export class SandboxProcess {
  private readonly worker = fork(distPath('sandbox', 'worker.js'), {
    // Its output must not end up in the CLI's JSON or the language server's messages.
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
    execArgv: [],
    // In the desktop editor, this program is Electron.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
  });
  private readonly gone = new Promise((resolve) =>
    this.worker.on('exit', resolve).on('error', resolve),
  );
  private waiting: { resolve(result: unknown): void; reject(reason: unknown): void } | undefined;
  private ended: { readonly reason: unknown } | undefined;
  private isStarting = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor() {
    this.worker.on('message', (reply: WorkerReply) => this.receive(reply));
    this.worker.on('error', (error: Error) => void this.stop(crashed(error.message)));
    this.worker.on('exit', () => void this.stop(crashed('its process ended')));
    // While a request is out, its timer keeps this process alive. An idle sandbox never does.
    this.worker.unref();
    this.worker.channel?.unref();
  }

  get isAlive(): boolean {
    return this.ended === undefined;
  }

  channel(limits: Limits): Channel {
    return {
      query: (sql, values = []) => this.send({ kind: 'query', sql, values }, limits),
      parameterTypes: (sql) => this.send({ kind: 'describe', sql }, limits),
    };
  }

  send<Result>(request: WorkerRequest, limits: Limits): Promise<Result> {
    const result = this.last.then(() => this.exchange(request, limits));
    this.last = result.catch(() => undefined);
    return result as Promise<Result>;
  }

  async stop(reason: unknown = crashed('it was closed')): Promise<void> {
    this.ended ??= { reason };
    this.waiting?.reject(this.ended.reason);
    this.worker.ref();
    this.worker.kill('SIGKILL');
    await this.gone;
  }

  private async exchange(request: WorkerRequest, { timeoutMs, signal }: Limits): Promise<unknown> {
    signal?.throwIfAborted();
    if (this.ended) throw this.ended.reason;
    this.isStarting = request.kind === 'start';
    const cancel = (): void => void this.stop(signal?.reason);
    const timer = setTimeout(() => void this.stop(timedOut(timeoutMs)), timeoutMs);
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.worker.send(request);
      });
    } finally {
      this.waiting = undefined;
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  private receive(reply: WorkerReply): void {
    if (reply.kind === 'done') return this.waiting?.resolve(reply.result);
    if (reply.severity !== 'ERROR' || this.isStarting)
      return void this.stop(crashed(reply.message));
    const { message, code, severity, hint } = reply;
    this.waiting?.reject(Object.assign(new Error(message), { code, severity, hint }));
  }
}

function crashed(cause: string): InspectorError {
  return new InspectorError('sandbox', `The sandbox stopped: ${cause}. Try again to restart it.`);
}

function timedOut(timeoutMs: number): InspectorError {
  return new InspectorError(
    'timeout',
    `The sandbox did not finish a statement in ${timeoutMs / 1000} s. Raise the statement timeout to wait longer.`,
  );
}
