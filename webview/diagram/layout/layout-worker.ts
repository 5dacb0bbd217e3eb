import Elk, { type ElkNode } from 'elkjs/lib/elk-api';
import { layoutWorkerUrl } from '../resources';
import type { LayoutEngine } from './elk-layout';

/** A worker that runs out of memory or loops says nothing, so silence has to count as a crash. */
const LONGEST_SILENCE_MS = 60_000;

let current: LayoutWorker | undefined;

/** ELK in a worker, which is replaced once it has crashed. */
export async function layoutWorker(): Promise<LayoutEngine> {
  const url = await layoutWorkerUrl();
  if (!current || current.hasCrashed) current = new LayoutWorker(url);
  return current;
}

/** Fails the layouts that a crash leaves open, for which ELK itself would wait forever. */
class LayoutWorker implements LayoutEngine {
  hasCrashed = false;
  private readonly worker: Worker;
  private readonly elk: LayoutEngine;
  private readonly waiting = new Set<(error: Error) => void>();
  private watchdog?: number;

  constructor(url: string) {
    this.worker = new Worker(url);
    this.worker.addEventListener('error', (event) => {
      event.preventDefault();
      this.crash(`The layout engine crashed. ${event.message ?? ''}`.trim());
    });
    this.elk = new Elk({ workerFactory: () => this.worker, algorithms: ['layered'] });
  }

  layout(graph: ElkNode): Promise<ElkNode> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      this.restartWatchdog();
      void this.elk
        .layout(graph)
        .then(resolve, reject)
        .then(() => {
          this.waiting.delete(reject);
          this.restartWatchdog();
        });
    });
  }

  private restartWatchdog(): void {
    clearTimeout(this.watchdog);
    if (this.waiting.size === 0) return;
    const complaint = `The layout engine gave no answer in ${LONGEST_SILENCE_MS / 1000} s.`;
    this.watchdog = setTimeout(() => this.crash(complaint), LONGEST_SILENCE_MS);
  }

  private crash(message: string): void {
    this.hasCrashed = true;
    this.worker.terminate();
    clearTimeout(this.watchdog);
    for (const reject of this.waiting) reject(new Error(message));
  }
}
