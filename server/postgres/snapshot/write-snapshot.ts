import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { InspectorError, type Control, type SnapshotRequest } from '../../model/inspector';
import type { SeenStatement } from '../../model/load';
import { tableId } from '../../model/schema';
import type { Snapshot, WrittenSnapshot } from '../../model/snapshot';
import { count } from '../../model/wording';
import { loadSqlParser } from '../../sql/parse';
import { readStatementStats } from '../catalog/read-statement-stats';
import type { Database, Session } from '../database';
import { formatSnapshot } from './format-snapshot';
import { LARGEST_SNAPSHOT_MB } from './read-snapshot';
import { takeSnapshot } from './take-snapshot';
import { withholdLiterals } from './withhold-literals';
import { SHARED_BY_ROWS, withholdValues } from './withhold-values';

/** An earlier file is replaced whole, or left as it is. */
export async function writeSnapshot(
  server: Database,
  { file, values = 'shared', statements: wantsStatements }: SnapshotRequest,
  { signal, onProgress }: Control,
): Promise<WrittenSnapshot> {
  onProgress?.('Reading the catalog');
  const { whole, load } = await server.transaction(
    { access: 'read-only', signal },
    async (session) => ({
      whole: await takeSnapshot(session, server.source),
      load: wantsStatements ? await readLoad(session, values === 'all') : undefined,
    }),
  );
  const { statistics, withText } = withholdValues(whole.statistics, values);
  const snapshot = { ...whole, values, statistics, statements: load?.statements };
  const text = formatSnapshot(snapshot);
  const bytes = Buffer.byteLength(text);
  if (bytes > LARGEST_SNAPSHOT_MB * 2 ** 20) {
    throw unwritable(
      file,
      `it would be larger than the ${LARGEST_SNAPSHOT_MB} MB that can be read`,
    );
  }
  signal?.throwIfAborted();
  await replaceFile(file, text);
  return {
    file,
    bytes,
    tables: whole.tables.filter(({ kind }) => kind !== 'view').length,
    statements: load?.statements?.length,
    values,
    kept: KEPT[values],
    columnsWithText: withText,
    problems: [...gapsIn(snapshot), ...(load?.notes ?? [])].map((message) => ({ message })),
  };
}

const KEPT: Record<Snapshot['values'], string> = {
  shared: `It has enum labels, rounded numbers and times, and values that at least ${SHARED_BY_ROWS} rows share in a column of few values whose name suggests no secret. All other values are left out.`,
  all: 'It has every value that the statistics have of the rows. Guard it as you guard the data.',
  none: 'It has no value of any row.',
};

/** The schema is worth having without the statements. */
async function readLoad(
  session: Session,
  keepsValues: boolean,
): Promise<{ statements?: Required<SeenStatement>[]; notes: readonly string[] }> {
  try {
    const { statements, notes } = await readStatementStats(session);
    const parser = await loadSqlParser();
    const kept = statements.flatMap(({ sql: text, calls = 0, totalMs = 0 }) => {
      const sql = keepsValues ? text : withholdLiterals(text, parser);
      return sql === undefined ? [] : { sql, calls, totalMs: Number(totalMs.toFixed(3)) };
    });
    const lost = statements.length - kept.length;
    const cut = `Left out: ${count(lost, 'statement')} whose values could not be told from the rest.`;
    return { statements: kept, notes: lost > 0 ? [...notes, cut] : notes };
  } catch (error) {
    if (!(error instanceof InspectorError) || error.reason !== 'unsupported') throw error;
    return { notes: [error.message] };
  }
}

function gapsIn({ statistics }: Snapshot): string[] {
  return statistics.flatMap(({ schema, name, pages, columns, lacks }) => {
    const table = `"${tableId(schema, name)}"`;
    if (lacks?.includes('statistics')) {
      return `This role cannot see ${columns.length > 0 ? 'all of ' : ''}the statistics of ${table}. That takes SELECT, and no row policy that applies.`;
    }
    return pages > 1 && columns.length === 0
      ? `${table} has no statistics. Run ANALYZE on it.`
      : [];
  });
}

async function replaceFile(file: string, text: string): Promise<void> {
  const real = await fs.realpath(file).catch(() => file);
  const status = await fs.stat(real).catch(() => undefined);
  if (status && !status.isFile()) throw unwritable(file, 'it is not a file');
  const draft = `${real}.${randomUUID()}`;
  try {
    await fs.mkdir(path.dirname(real), { recursive: true });
    await fs.writeFile(draft, text, { mode: status?.mode });
    await fs.rename(draft, real);
  } catch (error) {
    await fs.rm(draft, { force: true }).catch(() => undefined);
    throw unwritable(file, (error as NodeJS.ErrnoException).code ?? 'it failed');
  }
}

function unwritable(file: string, cause: string): InspectorError {
  return new InspectorError('unsupported', `The snapshot ${file} cannot be written: ${cause}.`);
}
