import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { sqlState } from '../session';
import { describeConnectionError, lacksTls, passwordMissing } from './connection-errors';
import { type Endpoint, tlsOptions } from './endpoint';

const CONNECT_TIMEOUT_MS = 10_000;

export interface Login {
  readonly endpoint: Endpoint;
  readonly password: string | undefined;
}

/** Rejects with an `InspectorError`, or with the signal's reason. */
export async function connect(login: Login, signal?: AbortSignal): Promise<pg.Client> {
  const { endpoint } = login;
  try {
    const tls = tlsOptions(endpoint);
    return await connectWith(login, tls, signal).catch((error: unknown) => {
      const mayTryPlain = tls && endpoint.sslMode === 'prefer';
      if (mayTryPlain && lacksTls(error)) return connectWith(login, false, signal);
      // pg_hba.conf may admit this user only without TLS.
      if (!mayTryPlain || sqlState(error) !== '28000') throw error;
      return connectWith(login, false, signal).catch(() => Promise.reject(error as Error));
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw describeConnectionError(error, endpoint);
  }
}

/** Drops the socket at once. The server rolls back whatever was open. */
export function hangUp(client: pg.Client): void {
  client.connection.stream.destroy();
}

async function connectWith(
  { endpoint, password }: Login,
  ssl: ConnectionOptions | false,
  signal?: AbortSignal,
): Promise<pg.Client> {
  signal?.throwIfAborted();
  const { host, port, database, user } = endpoint;
  const client = new pg.Client({
    ...{ host, port, database, user, ssl },
    password: () => password ?? Promise.reject(passwordMissing(endpoint)),
    application_name: 'ORM Lens',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  });
  // A lost connection also fails the running or the next statement, which is where it is reported.
  client.on('error', () => undefined);
  const abort = (): void => hangUp(client);
  signal?.addEventListener('abort', abort);
  try {
    await client.connect();
    return client;
  } catch (error) {
    hangUp(client);
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
