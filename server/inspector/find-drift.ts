import type { EntityWords } from '../model/library';
import type { Drift } from '../model/review';
import { tableId, type Schema, type Table } from '../model/schema';
import { LIBRARIES, profileOf } from '../orm/libraries';
import { readTables } from '../postgres/catalog/read-tables';
import type { Session } from '../postgres/database';
import { storedName } from '../sql/stored-name';
import { compareColumns } from './drift/columns';
import type { Difference } from './drift/difference';
import { compareForeignKeys } from './drift/foreign-keys';
import { compareIndexes } from './drift/indexes';

export interface Catalog {
  readonly tables: readonly Table[];
  /** Where a table without a schema is looked for. */
  readonly defaultSchema: string;
}

export async function readCatalog(session: Session): Promise<Catalog> {
  const [row] = await session.query<{ name: string | null }>('SELECT current_schema() AS name');
  return { tables: await readTables(session), defaultSchema: row?.name ?? 'public' };
}

/**
 * How the code's tables differ from the server's, indexes first. Keys and indexes are matched by
 * what they do, not by name. The session works out the values of defaults.
 */
export async function findDrift(
  { tables: code, library }: Schema,
  { tables: server, defaultSchema }: Catalog,
  session: Session,
): Promise<Drift[]> {
  const words = profileOf(library.name)?.entityWords;
  const serverIds = new Map(
    code.map((table) => [table.id, tableId(table.schema ?? defaultSchema, storedName(table.name))]),
  );
  const serverTables = new Map(server.map((table) => [table.id, table]));
  const drifts: Drift[] = [];
  for (const table of code) {
    const actual = serverTables.get(serverIds.get(table.id) ?? '');
    const differences: Difference[] = actual
      ? await compareTables(table, actual, serverIds, session, words)
      : [{ subject: 'table', side: 'code only', message: `"${table.id}" is not on the server.` }];
    for (const difference of differences) {
      drifts.push({ ...difference, table: table.id, span: difference.span ?? table.span });
    }
  }

  const mapped = new Set(serverIds.values());
  const schemas = new Set(code.map((table) => table.schema ?? defaultSchema));
  const unmapped = server
    .filter(
      ({ id, name, schema }) =>
        !mapped.has(id) &&
        schemas.has(schema ?? '') &&
        !LIBRARIES.some(({ ownTables }) => ownTables.test(name)),
    )
    .map(({ id }): Drift => ({
      subject: 'table',
      side: 'server only',
      table: id,
      message: `"${id}" is on the server, and not in the code.`,
    }));
  return [...drifts, ...unmapped].sort(
    (a, b) => Number(b.subject === 'index') - Number(a.subject === 'index'),
  );
}

async function compareTables(
  code: Table,
  server: Table,
  serverIds: ReadonlyMap<string, string>,
  session: Session,
  words: EntityWords | undefined,
): Promise<Difference[]> {
  // An entity says little about a view's columns, and nothing about their types.
  if (code.kind === 'view' || server.kind === 'view') return compareIndexes(code, server, words);
  return [
    ...(await compareColumns(code, server, session)),
    ...compareForeignKeys(code, server, serverIds),
    ...compareIndexes(code, server, words),
  ];
}
