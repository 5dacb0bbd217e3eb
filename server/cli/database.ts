import fs from 'node:fs';
import path from 'node:path';
import type { ProjectSettings } from '../model/analysis';
import type { Target } from '../model/connection';
import type { Control, Inspector } from '../model/inspector';
import { ExitCode, ExitError } from './exit';
import { cacheFolder, existingFolder } from './folders';
import type { DatabaseOptions } from './options';
import { printAside, showProgress } from './terminal';

export interface Inspecting {
  readonly inspector: Inspector;
  readonly target: Target;
  readonly control: Control & { readonly signal: AbortSignal };
}

/**
 * Runs `work` against the server of `--db`, a snapshot or the sandbox. Ctrl-C cancels the running
 * statement on the server before the process ends; a second one ends it at once.
 */
export async function withInspector<Result>(
  options: DatabaseOptions,
  work: (inspecting: Inspecting) => Promise<Result>,
): Promise<Result> {
  const { createInspector, parseConnectionUrl, resolveLogin } = await import('./lazy/inspector');
  const { snapshot, rows } = await snapshotAndRows(options);
  const offline: Target = snapshot ? { kind: 'snapshot', file: snapshot } : { kind: 'sandbox' };
  const target: Target =
    options.db === undefined ? offline : { kind: 'server', ...parseConnectionUrl(options.db) };
  if (target.kind === 'server') {
    for (const note of resolveLogin(target, process.env).endpoint.notes ?? []) printAside(note);
  }
  const inspector = createInspector({
    cacheFolder: options.cache ? cacheFolder() : undefined,
    statementTimeoutMs: options.timeout && Math.round(options.timeout * 1000),
    tempCopies: options.tempCopies,
    rows,
    actualSizes: options.actualSizes,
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

/** What the flags say, and for the rest the project's settings. The snapshot's path is absolute. */
export async function snapshotAndRows({
  snapshot,
  rows,
  root,
}: DatabaseOptions): Promise<Pick<ProjectSettings, 'snapshot' | 'rows'>> {
  const given = { snapshot: snapshot ? path.resolve(snapshot) : undefined, rows };
  if (root === undefined || !fs.existsSync(path.join(root, 'orm-lens.json'))) return given;
  const { FileStore, readSettings } = await import('./lazy/analysis');
  const { settings } = readSettings(new FileStore(), [existingFolder(root)], given);
  const named = snapshot === false ? undefined : settings.snapshot;
  return { snapshot: named && path.resolve(root, named), rows: settings.rows };
}
