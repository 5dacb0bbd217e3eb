import type { PlanSource } from '../../model/plan';
import { type Snapshot, SNAPSHOT_VERSION } from '../../model/snapshot';
import { readDefinitions } from '../catalog/read-definitions';
import { readPartitionedTables } from '../catalog/read-tables';
import type { Session } from '../database';
import { shapesSerialPlans } from '../settings';
import { readStatistics, type ReadTable } from '../statistics/read-statistics';

/** It still has every value that the server's statistics have. */
export interface WholeSnapshot extends Snapshot {
  readonly statistics: readonly ReadTable[];
}

/** Reads the catalog, and no row of any table. */
export async function takeSnapshot(
  session: Session,
  { version }: PlanSource,
): Promise<WholeSnapshot> {
  const [server] = await session.query<ServerRow>(SERVER);
  if (!server) throw new Error('The server does not describe its own database.');
  const { takenAt, database, collation, path, settings } = server;
  return {
    version: SNAPSHOT_VERSION,
    takenAt,
    database,
    postgres: version,
    values: 'all',
    collation,
    settings: {
      ...Object.fromEntries(settings.filter(([name]) => shapesSerialPlans(name))),
      search_path: path,
    },
    definitions: await readDefinitions(session),
    tables: await readPartitionedTables(session),
    statistics: await readStatistics(session),
  };
}

interface ServerRow extends Pick<Snapshot, 'takenAt' | 'database' | 'collation'> {
  readonly path: string;
  readonly settings: readonly [name: string, value: string][];
}

// The time is cut to the hour, so that taking a snapshot again changes only what has changed.
const SERVER = `
  SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24":00:00Z"') AS "takenAt", datname AS database,
    CASE coalesce(to_jsonb(d) ->> 'datlocprovider', 'c')
      WHEN 'c' THEN datcollate::text WHEN 'b' THEN 'C' ELSE 'icu' END AS collation,
    (SELECT coalesce(string_agg(quote_ident(name), ', '), '') FROM unnest(current_schemas(false)) name) AS path,
    (SELECT json_agg(ARRAY[lower(name), setting] ORDER BY lower(name) COLLATE "C") FROM pg_settings) AS settings
  FROM pg_database d WHERE datname = current_database()`;
