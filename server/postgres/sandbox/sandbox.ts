import { type Control, InspectorError } from '../../model/inspector';
import { loadSqlParser } from '../../sql/parse';
import type { Database } from '../database';
import { type Blueprint, createPlanner, type SandboxSchema } from './blueprint';
import { SandboxContents } from './sandbox-contents';
import { SandboxProcess } from './sandbox-process';
import { TemplateStore } from './template-store';
import { createSession } from '../session';
import { applySettings, statementTimeout } from '../settings';

const LABEL = 'Sandbox with generated rows';
const BUILD_TIMEOUT_MS = 120_000;
const IDLE_MS = 120_000;

export interface SandboxOptions {
  readonly cacheFolder?: string;
  readonly statementTimeoutMs?: number;
  /** How long it keeps its memory after the last use. */
  readonly idleMs?: number;
}

interface Running {
  readonly worker: SandboxProcess;
  readonly contents: SandboxContents;
  readonly version: string;
}

/**
 * An embedded Postgres, built from a schema and filled with generated rows. Its process starts on
 * demand. Whatever ends it (idleness, a timeout, a crash), the next use builds what it needs again.
 */
export class Sandbox {
  private readonly templates: TemplateStore;
  private worker: SandboxProcess | undefined;
  private running: Running | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;
  private isDisposed = false;

  constructor(private readonly options: SandboxOptions = {}) {
    this.templates = new TemplateStore(options.cacheFolder);
  }

  /** The database starts empty. `include` adds the tables that statements need. */
  async open(schema: SandboxSchema, control: Control = {}): Promise<Database> {
    const [{ version }, parser] = await Promise.all([
      this.exclusively(control, (running) => Promise.resolve(running)),
      loadSqlParser(),
    ]);
    const blueprintsFor = createPlanner(schema, parser);
    const included = new Map<string, Blueprint>();
    const provide = (
      running: Running,
      blueprints: Blueprint[],
      control: Control,
    ): Promise<string[]> =>
      running.contents.provide(
        running.worker.channel({ timeoutMs: BUILD_TIMEOUT_MS }),
        schema,
        blueprints,
        control,
      );

    return {
      source: { kind: 'sandbox', label: LABEL, version },
      tables: schema.tables,
      include: (statements, control = {}) => {
        const blueprints = blueprintsFor(statements);
        for (const blueprint of blueprints) included.set(blueprint.id, blueprint);
        return this.exclusively(control, (running) => provide(running, blueprints, control));
      },
      transaction: ({ access, settings, signal }, work) =>
        this.exclusively({ signal }, async (running) => {
          await provide(running, [...included.values()], { signal });
          const timeoutMs = statementTimeout(this.options.statementTimeoutMs);
          // A setting or a scratch change can give the same question another answer.
          const isPlain = access === 'read-only' && !settings?.length;
          const session = createSession(
            running.worker.channel({ timeoutMs, signal }),
            isPlain ? running.contents.answers : undefined,
          );
          try {
            await session.query(access === 'read-only' ? 'BEGIN READ ONLY' : 'BEGIN');
            // The sandbox has no roles, and no policies for which one would matter.
            await applySettings(
              session,
              settings?.filter(({ name }) => name.toLowerCase() !== 'role'),
            );
            return await work(session);
          } finally {
            const { worker } = running;
            if (worker.isAlive)
              await worker.channel({ timeoutMs: BUILD_TIMEOUT_MS }).query('ROLLBACK');
          }
        }),
      close: () => Promise.resolve(),
    };
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    clearTimeout(this.idleTimer);
    await this.worker?.stop();
  }

  /** There is one session, so uses take turns. A cancelled one does not wait for its turn. */
  private exclusively<Result>(
    control: Control,
    work: (running: Running) => Promise<Result>,
  ): Promise<Result> {
    const { signal } = control;
    const turn = this.queue.then(async () => {
      signal?.throwIfAborted();
      clearTimeout(this.idleTimer);
      try {
        if (!this.running?.worker.isAlive) this.running = await this.start(control);
        signal?.throwIfAborted();
        return await work(this.running);
      } finally {
        this.idleTimer = setTimeout(
          () => void this.worker?.stop(),
          this.options.idleMs ?? IDLE_MS,
        ).unref();
      }
    });
    this.queue = turn.catch(() => undefined);
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal?.reason as Error);
      signal?.addEventListener('abort', abort);
      void turn.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
    });
  }

  /** A cancel does not stop a start: it is bounded, and the next use wants it too. */
  private async start({ onProgress }: Control): Promise<Running> {
    const template = await this.templates.load();
    onProgress?.(template ? 'Starting the sandbox' : 'Setting up the sandbox, once');
    return this.boot(template).catch((error: unknown) => {
      // A saved folder that Postgres cannot start from is made again.
      if (!template) throw error;
      return this.boot(undefined);
    });
  }

  private async boot(template: Uint8Array | undefined): Promise<Running> {
    if (this.isDisposed) throw new InspectorError('sandbox', 'The sandbox has been closed.');
    const worker = (this.worker = new SandboxProcess());
    const limits = { timeoutMs: BUILD_TIMEOUT_MS };
    const made = await worker.send<Uint8Array | undefined>({ kind: 'start', template }, limits);
    if (made) await this.templates.save(made);
    const [row] = await worker
      .channel(limits)
      .query<{ server_version: string }>('SHOW server_version');
    return {
      worker,
      contents: new SandboxContents(),
      version: row?.server_version.split(' ')[0] ?? '',
    };
  }
}
