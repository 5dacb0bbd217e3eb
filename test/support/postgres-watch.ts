import type { Database } from '../../server/postgres/database';
import { openServer } from '../../server/postgres/server/open-server';
import type { TestDatabase } from './postgres';

/** What a backend has done and holds, just before its transaction is rolled back. */
export interface Footprint {
  readonly isReadOnly: boolean;
  readonly hasTransactionId: boolean;
  /** The most that it held after any statement. */
  readonly locks: number;
  readonly tempRelations: number;
  /** By the name of each real table that was read, the requests for one of its pages. */
  readonly pages: Record<string, number>;
}

const FOOTPRINT = `SELECT
  current_setting('transaction_read_only')::boolean AS "isReadOnly",
  txid_current_if_assigned() IS NOT NULL AS "hasTransactionId",
  (SELECT count(*)::int FROM pg_class
   WHERE relpersistence = 't' AND age(xmin) <= 0) AS "tempRelations",
  (SELECT coalesce(json_object_agg(relname, pages), '{}')
   FROM pg_class, pg_stat_get_xact_blocks_fetched(oid) AS pages
   WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND pages > 0) AS pages`;

const LOCKS = 'SELECT count(*)::int FROM pg_locks WHERE pid = pg_backend_pid()';

/** Opens a server that notes the footprint of each transaction. */
export async function watchServer({ target }: Pick<TestDatabase, 'target'>) {
  const real = await openServer(target);
  const footprints: Footprint[] = [];
  const server: Database = {
    ...real,
    transaction: (options, work) =>
      real.transaction(options, async (session) => {
        // A pooled backend may not have reported its earlier reads yet.
        const [start] = await session.query<Footprint>(FOOTPRINT);
        let locks = 0;
        const result = await work({
          ...session,
          async query<Row>(sql: string, values?: readonly (string | null)[]) {
            const rows = await session.query<Row>(sql, values);
            locks = Math.max(locks, (await session.query<{ count: number }>(LOCKS))[0]!.count);
            return rows;
          },
        });
        const [end] = await session.query<Footprint>(FOOTPRINT);
        const pages = Object.entries(end!.pages)
          .map(([name, count]) => [name, count - (start!.pages[name] ?? 0)])
          .filter(([, count]) => count);
        footprints.push({ ...end!, locks, pages: Object.fromEntries(pages) });
        return result;
      }),
  };
  return { server, footprints };
}
