import { type Control, InspectorError, type Sizing } from '../../model/inspector';
import { loadSqlParser } from '../../sql/parse';
import type { Database, Session, TransactionOptions } from '../database';
import { createSession } from '../session';
import { applySettings, statementTimeout } from '../settings';
import { type Blueprint, createPlanner } from './blueprint';
import { SandboxContents } from './sandbox-contents';
import { SandboxProcess } from './sandbox-process';
import type { SandboxSchema } from './sandbox-schema';
import { settingsLike } from './server-settings';
import { TableScaler } from './table-scaler';
import { TableSizer } from './table-sizer';
import { TemplateStore } from './template-store';

const LABEL = 'Sandbox with generated rows';
const BUILD_LIMITS = { timeoutMs: 120_000 };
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
  readonly scaler: TableScaler;
  readonly version: string;
}

/**
 * An embedded Postgres, built from a schema, with generated rows or a server's statistics. Its process
 * starts on demand. Whatever ends it (idleness, a timeout, a crash), the next use builds what it needs again.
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
  async open(schema: SandboxSchema, control: Control = {}, sizing: Sizing = {}): Promise<Database> {
    const { measured } = schema;
    const [{ version, serverSettings }, parser] = await Promise.all([
      this.exclusively(control, async (running) => ({
        version: running.version,
        serverSettings:
          measured &&
          (await this.transact(running, { access: 'read-only' }, (session) =>
            settingsLike(measured.settings, session),
          )),
      })),
      loadSqlParser(),
    ]);
    const sizer = new TableSizer(schema, sizing);
    const blueprintsFor = createPlanner(schema, sizer, parser);
    const included = new Map<string, Blueprint>();
    const time = measured && Date.parse(measured.takenAt);

    const at = (scale: 'assumed' | 'real'): Database => {
      const provide = async (
        { worker, contents }: Running,
        blueprints: Blueprint[],
        control: Control,
      ): Promise<string[]> => {
        // To `now() - interval '1 day'`, statistics of last month would show no rows.
        await worker.send({ kind: 'set-clock', time }, BUILD_LIMITS);
        return contents.provide(schema, blueprints, scale, control);
      };
      return {
        get source() {
          const sizes = [...included.values()].flatMap(
            (each) => ('size' in each && each.size) || [],
          );
          const unknownTables = sizer.unknownTables.length > 0 ? sizer.unknownTables : undefined;
          return { kind: 'sandbox' as const, label: LABEL, version, sizes, unknownTables };
        },
        tables: schema.tables,
        include: (statements, control = {}) => {
          const blueprints = blueprintsFor(statements);
          for (const blueprint of blueprints) included.set(blueprint.id, blueprint);
          return this.exclusively(control, (running) => provide(running, blueprints, control));
        },
        transaction: (options, work) =>
          this.exclusively({ signal: options.signal }, async (running) => {
            await provide(running, [...included.values()], { signal: options.signal });
            return this.transact(running, options, async (session) => {
              await applySettings(session, serverSettings);
              // The sandbox has no roles, and no policies for which one would matter.
              const own = options.settings?.filter(({ name }) => name.toLowerCase() !== 'role');
              await applySettings(session, own);
              const scaled = scale === 'assumed' ? running.scaler.within(session) : undefined;
              return work({ ...session, scaled });
            });
          }),
        close: () => Promise.resolve(),
      };
    };
    return Object.assign(at('assumed'), { unscaled: at('real') });
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    clearTimeout(this.idleTimer);
    await this.worker?.stop();
  }

  private async transact<Result>(
    { worker, contents }: Running,
    { access, settings, signal }: TransactionOptions,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const timeoutMs = statementTimeout(this.options.statementTimeoutMs);
    // A setting or a scratch change can give the same question another answer.
    const isPlain = access === 'read-only' && !settings?.length;
    const channel = worker.channel({ timeoutMs, signal });
    try {
      await channel.query(access === 'read-only' ? 'BEGIN READ ONLY' : 'BEGIN');
      return await work(createSession(channel, isPlain ? contents.answers : undefined));
    } finally {
      if (worker.isAlive) await worker.channel(BUILD_LIMITS).query('ROLLBACK');
    }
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
    const made = await worker.send<Uint8Array | undefined>(
      { kind: 'start', template },
      BUILD_LIMITS,
    );
    if (made) await this.templates.save(made);
    const channel = worker.channel(BUILD_LIMITS);
    const [row] = await channel.query<{ server_version: string }>('SHOW server_version');
    const scaler = new TableScaler(channel, (request) => worker.send(request, BUILD_LIMITS));
    const contents = new SandboxContents(channel, scaler);
    return { worker, contents, scaler, version: row?.server_version.split(' ')[0] ?? '' };
  }
}
