import fs from 'node:fs';
import path from 'node:path';
import type { PlanningSettings } from '../model/analysis';
import type { Target } from '../model/connection';
import type { Control, Inspector } from '../model/inspector';
import type { PlanSource } from '../model/plan';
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

/** What the flags say, and for the rest the project's settings. */
export async function snapshotAndRows({
  snapshot,
  rows,
  root,
}: DatabaseOptions): Promise<PlanningSettings> {
  const given = { snapshot: snapshot ? path.resolve(snapshot) : undefined, rows };
  if (root === undefined || !fs.existsSync(path.join(root, 'orm-lens.json'))) return given;
  const { FileStore, readSettings } = await import('./lazy/analysis');
  const { settings } = readSettings(new FileStore(), [existingFolder(root)], given);
  return { snapshot: snapshot === false ? undefined : settings.snapshot, rows: settings.rows };
}

/** A mistyped name would otherwise give plans at the usual size, as if that were what was asked for. */
export function rejectUnknownTables({ rows = {} }: DatabaseOptions, source?: PlanSource): void {
  const unknown = source?.unknownTables?.find((name) => Object.hasOwn(rows, name));
  if (unknown !== undefined)
    throw new ExitError(`--rows names ${unknown}, and there is no such table.`);
}
