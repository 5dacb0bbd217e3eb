import pg from 'pg';
import { InspectorError } from '../../model/inspector';
import { type Channel, sqlState } from '../session';
import { guardAuthentication } from './authentication';
import { describeConnectionError, lacksTls, passwordMissing } from './connection-errors';
import type { Endpoint, Login } from './endpoint';
import type { Tls } from './tls';

/** Rejects with an `InspectorError`, or with the signal's reason. */
export async function connect(login: Login, signal?: AbortSignal): Promise<pg.Client> {
  const { endpoint, tls, authentication } = login;
  try {
    return await connectWith(login, tls, signal).catch((error: unknown) => {
      if (tls?.isOptional && lacksTls(error)) return connectWith(login, undefined, signal);
      // pg_hba.conf may admit this user only without TLS.
      const mayTryPlain = tls?.isOptional && authentication.channelBinding !== 'require';
      if (!mayTryPlain || sqlState(error) !== '28000') throw error;
      return connectWith(login, undefined, signal).catch(() => Promise.reject(error as Error));
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw describeConnectionError(error, endpoint);
  }
}

/** Applies the connection's own settings to the transaction that has just begun. */
export async function applyConnectionSettings(channel: Channel, endpoint: Endpoint): Promise<void> {
  for (const [name, value] of endpoint.settings) {
    try {
      await channel.query('SELECT pg_catalog.set_config($1, $2, true)', [name, value]);
    } catch (error) {
      if (sqlState(error) === undefined) throw error;
      const message = `The connection's ${name} cannot be set: ${(error as Error).message}.`;
      throw new InspectorError('unsupported', message);
    }
  }
}

/** Drops the socket at once. The server rolls back whatever was open. */
export function hangUp(client: pg.Client): void {
  client.connection.stream.destroy();
}

async function connectWith(
  login: Login,
  tls: Tls | undefined,
  signal?: AbortSignal,
): Promise<pg.Client> {
  signal?.throwIfAborted();
  const client = createClient(login, tls);
  // A lost connection also fails the running or the next statement, which is where it is reported.
  client.on('error', () => undefined);
  guardAuthentication(client, login.authentication);
  const abort = (): void => hangUp(client);
  signal?.addEventListener('abort', abort);
  try {
    await client.connect();
    await checkSession(client, login.endpoint);
    return client;
  } catch (error) {
    hangUp(client);
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

/** The parts of pg's client that have no option and no public type. */
interface ClientInternals {
  readonly connectionParameters: { options?: string; replication?: string };
  readonly connection: { attachListeners(stream: Source): void };
}

interface Source {
  on(event: string, listener: (chunk: Buffer) => void): unknown;
}

function createClient(login: Login, tls: Tls | undefined): pg.Client {
  const { endpoint, password, authentication } = login;
  const { host, port, database, user } = endpoint;
  const config = {
    ...{ host, port, database, user },
    ssl: tls ? { ...tls.options } : false,
    sslnegotiation: tls?.negotiation ?? 'postgres',
    enableChannelBinding: tls !== undefined && authentication.channelBinding !== 'disable',
    password: () => password ?? Promise.reject(passwordMissing(endpoint)),
    application_name: 'ORM Lens',
    connectionTimeoutMillis: endpoint.connectTimeoutMs,
    keepAlive: true,
  };
  const client = new pg.Client(config);
  const { connectionParameters, connection } = client as unknown as ClientInternals;
  // pg fills these in from the environment, unchecked.
  Object.assign(connectionParameters, { options: endpoint.routing, replication: undefined });

  // pg's parser throws at a request for Kerberos or SSPI, in a listener, which would end the process.
  const attachListeners = connection.attachListeners.bind(connection);
  connection.attachListeners = (stream) =>
    attachListeners({
      on: (event, listener) =>
        stream.on(event, (chunk) => {
          try {
            listener(chunk);
          } catch (error) {
            client.connection.stream.destroy(error as Error);
          }
        }),
    });
  return client;
}

/** Each connection is checked, since a failover can come between two. */
async function checkSession(client: pg.Client, endpoint: Endpoint): Promise<void> {
  const { wantedSession, connectTimeoutMs } = endpoint;
  if (wantedSession === 'any' || wantedSession === 'prefer-standby') return;
  const query = {
    text: `SELECT pg_catalog.pg_is_in_recovery() AS "isStandby",
                  pg_catalog.current_setting('transaction_read_only')::boolean AS "isReadOnly"`,
    queryMode: 'extended',
    query_timeout: connectTimeoutMs,
  };
  const [row] = (await client.query<{ isStandby: boolean; isReadOnly: boolean }>(query)).rows;
  const kind = row?.isStandby ? 'standby' : 'primary';
  const access = row?.isReadOnly || endpoint.isReadOnly ? 'read-only' : 'read-write';
  if (wantedSession === kind || wantedSession === access) return;
  throw new InspectorError(
    'unreachable',
    `Not connected: target_session_attrs is ${wantedSession}, and this is a ${access} session on a ${kind}.`,
  );
}
