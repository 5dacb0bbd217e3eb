import type pg from 'pg';
import type { Target } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { loadSqlParser } from '../../sql/parse';
import type { Environment } from '../connections/parameters';
import type { Database } from '../database';
import type { Channel } from '../session';
import { statementTimeout } from '../settings';
import { connect, hangUp } from './connect';
import { resolveLogin } from './endpoint';
import { serverChannel } from './server-channel';
import { runTransaction } from './transaction';

const OLDEST_VERSION = 12;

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
  const parser = await loadSqlParser();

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
      return runTransaction(client, { ...limits, parser }, options, work);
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
