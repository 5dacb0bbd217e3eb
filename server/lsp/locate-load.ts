import { locate } from '../locate/locate';
import { readLog } from '../locate/logs/read-log';
import { readPastedText } from '../locate/pasted-text';
import type { Control } from '../model/inspector';
import type { Load, LoadSource, LocatedLoad } from '../model/load';
import type { Inspectors } from './inspectors';
import type { AnalysisWorker } from './worker/analysis-worker';

/** More would make a list that nobody reads, and a long wait. */
const MOST_STATEMENTS = 1000;

export async function locateLoad(
  source: LoadSource,
  worker: AnalysisWorker,
  inspectors: Inspectors,
  control: Control,
): Promise<LocatedLoad> {
  const { statements, notes } = await read(source, inspectors, control);
  const analysis: Parameters<typeof locate>[1] = {
    indexQueries: (topics) => worker.call('indexQueries', topics),
    sendersOf: (texts) => worker.call('sendersOf', texts),
  };
  const limit = `Only the heaviest ${MOST_STATEMENTS} of ${statements.length} statements are listed.`;
  return {
    statements: await locate(statements.slice(0, MOST_STATEMENTS), analysis, control),
    notes: statements.length > MOST_STATEMENTS ? [...notes, limit] : notes,
  };
}

async function read(source: LoadSource, inspectors: Inspectors, control: Control): Promise<Load> {
  if (source.kind === 'text') return readPastedText(source.text);
  if (source.kind === 'log') return readLog(source.file, control);
  return inspectors.for(source).readLoad(source, control);
}
