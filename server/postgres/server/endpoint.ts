import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import type { Connection, SslMode } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { isPort, toSslMode } from '../connections/parse-connection-url';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A connection with nothing left open. */
export interface Endpoint extends Connection {
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly user: string;
  readonly sslMode: SslMode;
}

/** Fills in what is missing as psql would: from the PG* variables, then from its defaults. */
export function resolveEndpoint(connection: Connection, env: Environment): Endpoint {
  const user = connection.user || env.PGUSER || os.userInfo().username;
  return {
    name: connection.name,
    host: connection.host || env.PGHOST || 'localhost',
    port: connection.port ?? portFrom(env),
    database: connection.database || env.PGDATABASE || user,
    user,
    sslMode: connection.sslMode ?? toSslMode(env.PGSSLMODE || 'prefer'),
    sslRootCert: connection.sslRootCert || env.PGSSLROOTCERT,
    sslCert: connection.sslCert || env.PGSSLCERT,
    sslKey: connection.sslKey || env.PGSSLKEY,
  };
}

function portFrom({ PGPORT }: Environment): number {
  const port = Number(PGPORT || 5432);
  if (isPort(port)) return port;
  throw new InspectorError('unsupported', 'PGPORT must be a number from 1 to 65535.');
}

export function socketPath({ host, port }: Endpoint): string | undefined {
  return host.startsWith('/') ? `${host}/.s.PGSQL.${port}` : undefined;
}

/** The TLS options for each mode, with the meaning that libpq gives it. */
export function tlsOptions(endpoint: Endpoint): ConnectionOptions | false {
  const { sslMode, sslRootCert, sslCert, sslKey } = endpoint;
  if (sslMode === 'disable' || socketPath(endpoint)) return false;
  const ca = sslRootCert === 'system' ? undefined : readPem(sslRootCert);
  if (sslMode === 'verify-ca' && !ca) {
    throw new InspectorError(
      'unsupported',
      'TLS mode verify-ca needs a root certificate. Give its file, or use verify-full.',
    );
  }
  const files = { ca, cert: readPem(sslCert), key: readPem(sslKey) };
  if (sslMode === 'verify-full' || sslRootCert === 'system') {
    return { ...files, host: endpoint.host, rejectUnauthorized: true };
  }
  return {
    ...files,
    rejectUnauthorized: sslMode !== 'prefer' && ca !== undefined,
    checkServerIdentity: () => undefined,
  };
}

function readPem(file: string | undefined): string | undefined {
  if (!file) return undefined;
  try {
    return fs.readFileSync(file.replace(/^~(?=[\\/])/, os.homedir() + path.sep), 'utf8');
  } catch {
    throw new InspectorError(
      'unsupported',
      `The TLS file ${file} cannot be read. Check its path and permissions.`,
    );
  }
}
