import type { Load } from '../model/load';
import { snapshotAndRows, withInspector } from './database';
import { ExitError } from './exit';
import type { DatabaseOptions } from './options';
import { showProgress } from './terminal';

export interface LoadOptions extends DatabaseOptions {
  readonly sql?: string;
  readonly log?: string;
}

/** The statements of `--sql`, `--log` or `--db`, or else those of the snapshot. */
export async function readLoad(options: LoadOptions): Promise<Load> {
  const { sql, log, db } = options;
  if (sql !== undefined) {
    const { readPastedStream, readPastedText } = await import('./lazy/locate');
    return sql === '-' ? readPastedStream(process.stdin) : readPastedText(sql);
  }
  if (log !== undefined) {
    return (await import('./lazy/locate')).readLog(log, { onProgress: showProgress });
  }
  if (db === undefined && !(await snapshotAndRows(options)).snapshot) {
    throw new ExitError(
      "Give one of '--sql <TEXT>', '--log <FILE>', '--db <URL>' and '--snapshot <FILE>'.",
    );
  }
  return withInspector(options, ({ inspector, target, control }) =>
    inspector.readLoad(target, control),
  );
}
