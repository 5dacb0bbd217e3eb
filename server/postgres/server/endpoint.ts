import net from 'node:net';
import os from 'node:os';
import type { Access } from '../../model/connection';
import { toPort } from '../connections/access';
import { GatheredParameters } from '../connections/gathered-parameters';
import type { Environment } from '../connections/parameters';
import { readSessionOptions, type SessionOptions } from '../connections/session-options';
import { type Authentication, readAuthentication } from './authentication';
import { readPasswordFile } from './password-file';
import { readTls, type Tls } from './tls';

const CONNECT_TIMEOUT_SECONDS = 10;
const LONGEST_CONNECT_TIMEOUT_SECONDS = 3600;

/** A connection with nothing left open. It holds no password and no key. */
export interface Endpoint extends SessionOptions {
  readonly name: string;
  /** What is dialled: `hostaddr` where that is given. */
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly user: string;
  readonly connectTimeoutMs: number;
  /** `target_session_attrs` */
  readonly wantedSession: string;
  /** What was asked for and is not used. */
  readonly notes?: readonly string[];
}

export interface Login {
  readonly endpoint: Endpoint;
  readonly password: string | undefined;
  readonly tls: Tls | undefined;
  readonly authentication: Authentication;
}

/**
 * Fills in what is missing as psql would: from the service, the PG* variables and its defaults.
 * Throws an `InspectorError` that names a parameter which cannot be honoured.
 */
export function resolveLogin(access: Access, env: Environment): Login {
  const parameters = new GatheredParameters(access, env);
  const address = parameters.get('hostaddr');
  const hostName = parameters.get('host') ?? address ?? 'localhost';
  if (address && !net.isIP(address)) throw parameters.refusal('hostaddr', 'must be one IP address');
  if (hostName.includes(',')) throw parameters.refusal('host', 'must name one host');
  const port = toPort(parameters.get('port') ?? '5432');
  if (!port) throw parameters.refusal('port', 'must be a number from 1 to 65535');

  const user = parameters.get('user') ?? os.userInfo().username;
  const endpoint: Endpoint = {
    ...readSessionOptions(parameters),
    name: access.connection.name,
    host: address ?? hostName,
    port,
    database: parameters.get('dbname') ?? user,
    user,
    connectTimeoutMs: connectTimeout(parameters) * 1000,
    wantedSession: parameters.get('target_session_attrs') ?? 'any',
    notes: parameters.notes.length > 0 ? parameters.notes : undefined,
  };
  const isSocket = socketPath(endpoint) !== undefined;
  if (isSocket && parameters.get('requirepeer')) {
    throw parameters.refusal('requirepeer', 'cannot be checked by ORM Lens');
  }
  const tls = isSocket ? undefined : readTls(parameters, hostName);
  const hosts = isSocket ? [hostName, 'localhost'] : [hostName];
  return {
    endpoint,
    password:
      parameters.get('password') ??
      readPasswordFile(parameters.get('passfile'), { ...endpoint, hosts }, env),
    tls,
    authentication: readAuthentication(parameters, tls),
  };
}

export function socketPath({ host, port }: Endpoint): string | undefined {
  return host.startsWith('/') ? `${host}/.s.PGSQL.${port}` : undefined;
}

/** There is always a limit. To libpq, 0 would mean none. */
function connectTimeout(parameters: GatheredParameters): number {
  const seconds = Number(parameters.get('connect_timeout') ?? 0);
  if (Number.isNaN(seconds)) throw parameters.refusal('connect_timeout', 'must be a number');
  return seconds > 0 ? Math.min(seconds, LONGEST_CONNECT_TIMEOUT_SECONDS) : CONNECT_TIMEOUT_SECONDS;
}
