import { mapValues } from 'es-toolkit';
import type pg from 'pg';
import type { SqlParser } from '../../sql/parse';
import type { Session, TransactionOptions } from '../database';
import { type Channel, createSession, sqlState } from '../session';
import { applySettings } from '../settings';
import { applyConnectionSettings, hangUp } from './connect';
import { guardChannel } from './guard-channel';
import { watchLeftovers } from './leftovers';
import { type ChannelOptions, serverChannel } from './server-channel';

const LOCK_TIMEOUT_MS = 2_000;
const IDLE_TIMEOUT_MS = 60_000;

/** Runs `work` in the one transaction of a connection. It is rolled back, and the connection closed. */
export async function runTransaction<Result>(
  client: pg.Client,
  { parser, ...limits }: ChannelOptions & { readonly parser: SqlParser },
  { access, settings, signal }: TransactionOptions,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const channel = serverChannel(client, { ...limits, signal });
  // The clean-up must go on after a cancel.
  const steady = serverChannel(client, limits);
  let removeLeftovers: (() => Promise<void>) | undefined;
  try {
    await begin(channel, access, limits);
    await channel.query('SAVEPOINT clean');
    removeLeftovers = await watchLeftovers(steady).catch(async (error: unknown) => {
      // A hardened server may hide pg_locks. Then the transaction ends by hanging up.
      if (sqlState(error) !== '42501') throw error;
      await channel.query('ROLLBACK TO SAVEPOINT clean');
      return undefined;
    });
    const session = createSession(guardChannel(channel, parser, access));
    await applySettings(session, settings);
    return await work(session);
  } finally {
    // A server rolls back for a client that is lost, and a pooler then discards the backend.
    if (removeLeftovers) await end(client, steady, removeLeftovers).catch(() => hangUp(client));
    else hangUp(client);
  }
}

async function end(
  client: pg.Client,
  channel: Channel,
  removeLeftovers: () => Promise<void>,
): Promise<void> {
  await channel.query('ROLLBACK TO SAVEPOINT clean');
  // Only until the transaction ends does a pooler keep us on the same backend.
  await removeLeftovers();
  await channel.query('ROLLBACK');
  await client.end();
}

async function begin(
  channel: Channel,
  access: TransactionOptions['access'],
  { endpoint, statementTimeoutMs }: ChannelOptions,
): Promise<void> {
  // Without READ WRITE, a role's or a standby's read-only default stands. A serializable default
  // must not: such reads can make other transactions fail.
  const isReadOnly = access === 'read-only' || endpoint.isReadOnly;
  await channel.query(`BEGIN ${isReadOnly ? 'READ ONLY, ' : ''}ISOLATION LEVEL READ COMMITTED`);
  await applyConnectionSettings(channel, endpoint);
  const timeouts = {
    statement_timeout: statementTimeoutMs,
    lock_timeout: LOCK_TIMEOUT_MS,
    idle_in_transaction_session_timeout: IDLE_TIMEOUT_MS,
  };
  const shortened = (ms: number, name: string): number =>
    Math.min(ms, endpoint.timeoutsMs.get(name) ?? ms);
  // A shorter timeout of the role, the database or the server stands. To Postgres, 0 means none.
  await channel.query(
    `SELECT pg_catalog.set_config('standard_conforming_strings', 'on', true),
            pg_catalog.set_config(name, least(nullif(own, 0), ours::int)::text, true)
     FROM json_each_text($1) AS timeout (name, ours),
       CAST(1000 * extract(epoch FROM current_setting(name)::interval) AS int) AS own`,
    [JSON.stringify(mapValues(timeouts, shortened))],
  );
}
