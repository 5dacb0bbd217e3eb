import { watchHypotheticalIndexes } from '../hypothetical-indexes';
import type { Channel } from '../session';

/**
 * Advisory locks and hypothetical indexes survive ROLLBACK. Behind a pooler they survive our
 * connection too, on a backend that may hold those of other clients. This notes what is there, and
 * gives a function that removes what has come since.
 */
export async function watchLeftovers(channel: Channel): Promise<() => Promise<void>> {
  const [row] = await channel.query<{ locks: string; hypopg: string | null }>(
    `SELECT ARRAY(SELECT id FROM (${ADVISORY_LOCKS}) held)::text AS locks, (${HYPOPG_PREFIX}) AS hypopg`,
  );
  const dropIndexes = row?.hypopg ? await watchHypotheticalIndexes(channel, row.hypopg) : undefined;
  return async () => {
    await channel.query(RELEASE_NEW_LOCKS, [row?.locks ?? '{}']);
    await dropIndexes?.();
  };
}

const HYPOPG_PREFIX = `
  SELECT extnamespace::regnamespace || '.' FROM pg_catalog.pg_extension
  WHERE extname = 'hypopg' AND has_schema_privilege(extnamespace, 'USAGE')`;

/** A key is one bigint or two integers, and pg_locks shows either as two unsigned halves. */
const ADVISORY_LOCKS = `
  SELECT concat_ws(' ', classid, objid, objsubid, mode) AS id, classid::int AS high, objid::int AS low,
    classid::bigint << 32 | objid::bigint AS whole, objsubid = 2 AS is_pair, mode = 'ShareLock' AS is_shared
  FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;

/** A lock must be released as often as it was taken, and only a refusal tells how often that was. */
const RELEASE_NEW_LOCKS = `
  WITH RECURSIVE ours AS (
    SELECT * FROM (${ADVISORY_LOCKS}) held WHERE id <> ALL ($1::text[])
    UNION ALL
    SELECT * FROM ours WHERE CASE
      WHEN is_pair AND is_shared THEN pg_advisory_unlock_shared(high, low)
      WHEN is_pair THEN pg_advisory_unlock(high, low)
      WHEN is_shared THEN pg_advisory_unlock_shared(whole)
      ELSE pg_advisory_unlock(whole) END)
  SELECT count(*) FROM ours`;
