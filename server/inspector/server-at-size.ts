import { once } from 'es-toolkit';
import { type Control, InspectorError, type Sizing } from '../model/inspector';
import type { TableSize } from '../model/plan';
import type { Query } from '../model/query';
import { tableId } from '../model/schema';
import type { Rows } from '../model/table-sizes';
import { readTableSizes, type ServerSize } from '../postgres/catalog/read-table-sizes';
import type { Database } from '../postgres/database';
import type { Sandbox } from '../postgres/sandbox/sandbox';
import {
  isNamedBy,
  isSmallDatabase,
  isSuspiciouslySmall,
  TableSizer,
} from '../postgres/sandbox/table-sizer';
import { sqlState } from '../postgres/session';
import { takeSnapshot } from '../postgres/snapshot/take-snapshot';
import { type Node, parseSql } from '../sql/parse';
import { openSnapshot } from './open-snapshot';
import { snapshotSchema } from './snapshot-schema';

export interface ServerAtSize {
  /** With the sizes of the queries' tables in its source. */
  readonly server: Database;
  /** The server's schema and statistics in the sandbox, where its own tables are too small. */
  readonly grown?: Database;
  /** The same at the server's own sizes, for indexes that cannot be tried on it. */
  readonly openStandIn: () => Promise<Database>;
}

/**
 * Looks at the sizes of the tables that a query uses, and grows those that do not tell. Without a
 * query it goes by all tables, and grows them only if none is large.
 */
export async function serverAtSize(
  server: Database,
  sandbox: Sandbox,
  { query, rows: given = {}, actualSizes }: Sizing & { readonly query?: Query },
  control: Control,
): Promise<ServerAtSize> {
  const { signal } = control;
  const { source } = server;
  const snapshotOf = once(() =>
    server.transaction({ access: 'read-only', signal }, (session) => takeSnapshot(session, source)),
  );
  const open = async (sizing: Sizing): Promise<Database> =>
    openSnapshot(sandbox, { snapshot: await snapshotOf(), source, ...sizing }, control);
  const openStandIn = once(() => open({ actualSizes: true }));

  const trees = query && (await treesOf(query));
  const options = { access: 'read-only', settings: query?.settings, signal } as const;
  const all = await unlessRefused(control, () =>
    server.transaction(options, (session) => readTableSizes(session, trees)),
  );
  if (!all?.length) return { server, openStandIn };

  const used = all.filter(({ isUsed }) => isUsed || !query);
  const largest = all.reduce((most, { rows }) => Math.max(most, rows), 0);
  const rows = farAbove(given, all);
  const isGiven = (table: ServerSize): boolean =>
    Object.keys(rows).some((key) => isNamedBy(key, table));
  const suspects =
    query || isSmallDatabase(largest)
      ? used.filter((table) => isSuspiciouslySmall(table.rows, largest))
      : [];
  // Whether a table is rightly small takes its place in the schema.
  const snapshot = suspects.length > 0 ? await unlessRefused(control, snapshotOf) : undefined;
  const sizer = snapshot && new TableSizer(snapshotSchema(snapshot), { actualSizes: true });
  const sizes = used.map((size): TableSize => {
    const id = tableId(size.schema, size.name);
    const table = snapshot?.tables.find((each) => each.id === id);
    const { rows, origin } = (table && sizer?.sizeOf(table)) ?? {
      rows: size.rows,
      origin: suspects.includes(size) ? 'too small' : 'measured',
    };
    return { table: id, rows, origin };
  });
  const unknown = Object.keys(given).filter((key) => !all.some((table) => isNamedBy(key, table)));
  const unknownTables = unknown.length > 0 ? unknown : undefined;

  const mustGrow =
    used.some(isGiven) || (!actualSizes && sizes.some(({ origin }) => origin === 'too small'));
  return {
    server: { ...server, source: { ...source, sizes, unknownTables } },
    grown: mustGrow ? await unlessRefused(control, () => open({ rows, actualSizes })) : undefined,
    openStandIn,
  };
}

/** The given sizes, less those that the server about has: its own plans are then the better ones. */
function farAbove(given: Rows, tables: readonly ServerSize[]): Rows {
  return Object.fromEntries(
    Object.entries(given).filter(
      ([key, rows]) => !tables.some((table) => isNamedBy(key, table) && 2 * table.rows >= rows),
    ),
  );
}

async function treesOf({ statements }: Query): Promise<Node[]> {
  const trees = await Promise.all(statements.map(({ sql }) => parseSql(sql).catch(() => [])));
  return trees.flat();
}

/** The server's own plans are worth having where its catalog is locked, or the sandbox fails. */
async function unlessRefused<Result>(
  { signal }: Control,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    signal?.throwIfAborted();
    const isSandboxFault = error instanceof InspectorError && error.reason === 'sandbox';
    if (sqlState(error) === undefined && !isSandboxFault) throw error;
    return undefined;
  }
}
