import type { Target } from '../model/connection';
import type { Control, Inspector } from '../model/inspector';
import { ExitCode, ExitError } from './exit';
import { cacheFolder } from './folders';
import type { DatabaseOptions } from './options';
import { printAside, showProgress } from './terminal';

export interface Inspecting {
  readonly inspector: Inspector;
  readonly target: Target;
  readonly control: Control;
}

/**
 * Runs `work` against the server of `--db`, or the sandbox. Ctrl-C cancels the running statement
 * on the server before the process ends; a second one ends it at once.
 */
export async function withInspector<Result>(
  options: DatabaseOptions,
  work: (inspecting: Inspecting) => Promise<Result>,
): Promise<Result> {
  const { createInspector, parseConnectionUrl, resolveLogin } = await import('./lazy/inspector');
  const target: Target =
    options.db === undefined
      ? { kind: 'sandbox' }
      : { kind: 'server', ...parseConnectionUrl(options.db) };
  if (target.kind === 'server') {
    for (const note of resolveLogin(target, process.env).endpoint.notes ?? []) printAside(note);
  }
  const inspector = createInspector({
    cacheFolder: options.cache ? cacheFolder() : undefined,
    statementTimeoutMs: options.timeout && Math.round(options.timeout * 1000),
    tempCopies: options.tempCopies,
  });

  const cancellation = new AbortController();
  const cancel = (): void => cancellation.abort(new ExitError('Cancelled.', ExitCode.Interrupted));
  process.once('SIGINT', cancel).once('SIGTERM', cancel);
  try {
    const control = { signal: cancellation.signal, onProgress: showProgress };
    return await work({ inspector, target, control });
  } finally {
    await inspector.dispose();
    process.off('SIGINT', cancel).off('SIGTERM', cancel);
  }
}
