import { Worker } from 'node:worker_threads';
import type { AnalysisOptions } from '../../model/analysis';
import { applyGraphPatch } from '../../model/graph-patch';
import type { Graph } from '../../model/schema';
import type { WorkerApi, WorkerCall, WorkerReply } from './messages';

/** The evaluator recurses as deeply as the user's code nests. */
const STACK_SIZE_MB = 64;

/** Work on the whole workspace gets this many times the limit of work on one file. */
const WORKSPACE_TIME_FACTOR = 10;

type GraphMethod = 'graphPatch' | 'firstGraphPatch';

export interface AnalysisWorkerOptions {
  readonly script: string;
  /** How long a question about one file may take before the worker counts as hung. */
  readonly timeoutMs: number;
  readonly log: (message: string) => void;
}

/**
 * The analysis on a thread of its own. Calls run one at a time and in order, so each sees all
 * earlier edits. A worker that dies or hangs is replaced, and told of the unsaved buffers.
 */
export class AnalysisWorker {
  private worker?: Worker;
  private hasIndexed = false;
  private isDisposed = false;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly buffers = new Map<string, string>();
  private lastGraph?: Graph;

  constructor(
    private analysisOptions: AnalysisOptions,
    private readonly options: AnalysisWorkerOptions,
  ) {}

  call<Method extends Exclude<keyof WorkerApi, 'setBuffer' | GraphMethod>>(
    method: Method,
    ...args: Parameters<WorkerApi[Method]>
  ): ReturnType<WorkerApi[Method]> {
    return this.enqueue(() => this.run({ method, args })) as ReturnType<WorkerApi[Method]>;
  }

  setBuffer(file: string, text: string | undefined): Promise<void> {
    return this.enqueue(async () => {
      if (text === undefined) this.buffers.delete(file);
      else this.buffers.set(file, text);
      await this.run({ method: 'setBuffer', args: [file, text] });
    });
  }

  /** Gives the same object for as long as nothing in it changes. */
  graph(method: GraphMethod = 'graphPatch'): Promise<Graph> {
    return this.enqueue(async () => {
      const reply = this.run({ method, args: [] });
      const patch = await (reply as ReturnType<WorkerApi['graphPatch']>);
      this.hasIndexed = true;
      if (patch) this.lastGraph = applyGraphPatch(this.lastGraph, patch);
      return this.lastGraph as Graph; // A worker's first patch is complete.
    });
  }

  /** A call in progress starts again with the new options. */
  reconfigure(analysisOptions: AnalysisOptions): void {
    this.analysisOptions = analysisOptions;
    this.stop();
  }

  /** One with no unsaved buffers, for work that is apart from the editor's. */
  another(analysisOptions: AnalysisOptions): AnalysisWorker {
    return new AnalysisWorker(analysisOptions, this.options);
  }

  /** A call in progress fails, and is not tried again. */
  dispose(): void {
    this.isDisposed = true;
    this.stop();
  }

  stop(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private enqueue<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async run(call: WorkerCall): Promise<unknown> {
    for (let deaths = 0; ;) {
      const { analysisOptions } = this;
      try {
        return await this.send(await this.liveWorker(), call);
      } catch (error) {
        if (!(error instanceof WorkerEnded) || this.isDisposed) throw error;
        // A worker that was stopped for new options did not die of the call.
        if (analysisOptions !== this.analysisOptions) continue;
        if (++deaths > 1) throw error;
        this.options.log(`${error.message} Starting another.`);
      }
    }
  }

  private async liveWorker(): Promise<Worker> {
    if (this.worker) return this.worker;
    const worker = new Worker(this.options.script, {
      workerData: this.analysisOptions,
      resourceLimits: { stackSizeMb: STACK_SIZE_MB },
    });
    worker.on('error', (error) => this.options.log(`The analysis failed: ${error.stack}`));
    worker.on('exit', () => {
      if (this.worker === worker) this.worker = undefined;
    });
    this.worker = worker;
    this.hasIndexed = false;
    for (const args of this.buffers) await this.send(worker, { method: 'setBuffer', args });
    return worker;
  }

  private send(worker: Worker, call: WorkerCall): Promise<unknown> {
    const isAboutOneFile = this.hasIndexed && call.args.length > 0;
    const limit = this.options.timeoutMs * (isAboutOneFile ? 1 : WORKSPACE_TIME_FACTOR);

    return new Promise((resolve, reject) => {
      const settle = (reply: WorkerReply): void => {
        clearTimeout(timer);
        worker.off('message', settle).off('exit', onExit);
        if (reply.kind === 'result') resolve(reply.value);
        else reject(reply.error);
      };
      const onExit = (): void => settle({ kind: 'error', error: new WorkerEnded() });
      const timer = setTimeout(() => {
        const error = new Error(`The analysis gave no answer in ${limit / 1000} s, and was reset.`);
        settle({ kind: 'error', error });
        this.stop();
      }, limit);
      worker.on('message', settle).on('exit', onExit).postMessage(call);
    });
  }
}

class WorkerEnded extends Error {
  constructor() {
    super('The analysis worker ended.');
  }
}
