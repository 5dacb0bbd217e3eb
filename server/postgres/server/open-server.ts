import type pg from 'pg';
import type { Target } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { loadSqlParser } from '../../sql/parse';
import type { Environment } from '../connections/parameters';
import type { Database, Session, TransactionOptions } from '../database';
import { applyConnectionSettings, connect, hangUp } from './connect';
import { resolveLogin } from './endpoint';
import { guardChannel } from './guard-channel';
import { type ChannelOptions, serverChannel } from './server-channel';
import { type Channel, createSession } from '../session';
import { applySettings, statementTimeout } from '../settings';

const OLDEST_VERSION = 12;
const LOCK_TIMEOUT_MS = 2_000;
const IDLE_TIMEOUT_MS = 60_000;

export interface ServerOptions {
  readonly statementTimeoutMs?: number;
  readonly signal?: AbortSignal;
  /** Where the PG* variables are read. */
  readonly env?: Environment;
}

/**
 * Connects to a server that the user has chosen. Each transaction has a connection of its own,
 * closed with it, so no state is carried over and a restarted server needs no special care.
 */
export async function openServer(
  target: Omit<Extract<Target, { kind: 'server' }>, 'kind'>,
  { statementTimeoutMs, signal, env = process.env }: ServerOptions = {},
): Promise<Database> {
  const login = resolveLogin(target, env);
  const { endpoint } = login;
  const limits = { endpoint, statementTimeoutMs: statementTimeout(statementTimeoutMs) };

  const first = await connect(login, signal);
  let spare: pg.Client | undefined = first;
  first.once('error', () => (spare = undefined));
  const version = await readVersion(serverChannel(first, { ...limits, signal })).catch(
    (error: unknown) => {
      hangUp(first);
      throw error;
    },
  );

  return {
    source: { kind: 'server', label: endpoint.name, version, notes: endpoint.notes },
    async transaction(options, work) {
      const unused = spare;
      spare = undefined;
      const client = unused ?? (await connect(login, options.signal));
      try {
        return await work(await begin(client, limits, options));
      } finally {
        await rollBackAndClose(client, limits);
      }
    },
    async close() {
      await spare?.end();
      spare = undefined;
    },
  };
}

async function readVersion(channel: Channel): Promise<string> {
  const [row] = await channel.query<{ server_version: string }>('SHOW server_version');
  const version = row?.server_version.split(' ')[0] ?? '';
  if (parseInt(version) >= OLDEST_VERSION) return version;
  throw new InspectorError(
    'unsupported',
    `The server runs Postgres ${version}. Use Postgres ${OLDEST_VERSION} or later, or the sandbox.`,
  );
}

async function begin(
  client: pg.Client,
  limits: ChannelOptions,
  { access, settings, signal }: TransactionOptions,
): Promise<Session> {
  const channel = serverChannel(client, { ...limits, signal });
  // A plain BEGIN keeps a role's or a standby's read-only default.
  await channel.query(access === 'read-only' ? 'BEGIN READ ONLY' : 'BEGIN');
  await applyConnectionSettings(channel, limits.endpoint);
  await channel.query(
    `SELECT pg_catalog.set_config('statement_timeout', $1, true),
            pg_catalog.set_config('lock_timeout', $2, true),
            pg_catalog.set_config('idle_in_transaction_session_timeout', $3, true),
            pg_catalog.set_config('standard_conforming_strings', 'on', true)`,
    [limits.statementTimeoutMs, LOCK_TIMEOUT_MS, IDLE_TIMEOUT_MS].map(String),
  );
  await channel.query('SAVEPOINT clean');
  const session = createSession(guardChannel(channel, await loadSqlParser(), access));
  await applySettings(session, settings);
  return session;
}

/**
 * Hypothetical indexes and advisory locks survive ROLLBACK, and behind a pooler they survive our
 * connection too. So they are dropped first, while the transaction still holds the same backend.
 */
async function rollBackAndClose(client: pg.Client, limits: ChannelOptions): Promise<void> {
  const channel = serverChannel(client, limits);
  try {
    await channel.query('ROLLBACK TO SAVEPOINT clean');
    const [row] = await channel.query<{ hypopg: string | null }>(
      `SELECT pg_catalog.pg_advisory_unlock_all(),
              (SELECT extnamespace::regnamespace::text FROM pg_catalog.pg_extension
               WHERE extname = 'hypopg') AS hypopg`,
    );
    if (row?.hypopg) await channel.query(`SELECT ${row.hypopg}.hypopg_reset()`);
    await channel.query('ROLLBACK');
    await client.end();
  } catch {
    hangUp(client);
  }
}
