import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { InspectorError } from '../../model/inspector';
import { SSL_MODE_CHOICES, toSslMode } from '../connections/access';
import type { GatheredParameters } from '../connections/gathered-parameters';

/** The names that `openssl rehash` gives revocation lists. */
const HASHED_CRL = /^[\da-f]{8}\.r\d+$/;

export interface Tls {
  readonly options: ConnectionOptions;
  /** A server without TLS is accepted too. */
  readonly isOptional: boolean;
  readonly negotiation: 'postgres' | 'direct';
}

/** Gives each TLS parameter the meaning that libpq gives it. Nothing where TLS is off. */
export function readTls(parameters: GatheredParameters, hostName: string): Tls | undefined {
  const asked = toSslMode(parameters.get('sslmode') ?? 'prefer');
  if (!asked) throw parameters.refusal('sslmode', `must be ${SSL_MODE_CHOICES}`);
  if (asked === 'disable') return undefined;
  const root = parameters.get('sslrootcert');
  const mode = root === 'system' ? 'verify-full' : asked;
  const ca = root === 'system' ? undefined : readPem(root);
  if (mode === 'verify-ca' && !ca) {
    throw new InspectorError(
      'unsupported',
      'TLS mode verify-ca needs a root certificate. Give its file, or use verify-full.',
    );
  }

  const negotiation = parameters.get('sslnegotiation') === 'direct' ? 'direct' : 'postgres';
  if (negotiation === 'direct' && mode === 'prefer') {
    throw parameters.refusal('sslnegotiation', 'needs sslmode=require or stricter');
  }
  const checksIssuer = mode === 'verify-full' || (mode !== 'prefer' && ca !== undefined);
  for (const name of ['sslcrl', 'sslcrldir'] as const) {
    if (checksIssuer || !parameters.get(name)) continue;
    throw parameters.refusal(name, 'needs sslmode=verify-ca or verify-full');
  }

  const options: ConnectionOptions = {
    ca,
    crl: revocationLists(parameters),
    rejectUnauthorized: checksIssuer,
    host: hostName,
    servername: net.isIP(hostName) ? undefined : hostName,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    ...(parameters.get('sslcertmode') !== 'disable' && {
      cert: readPem(parameters.get('sslcert')),
      key: readPem(parameters.get('sslkey')),
      passphrase: parameters.get('sslpassword'),
    }),
    minVersion: parameters.get('ssl_min_protocol_version') as SecureVersion | undefined,
    maxVersion: parameters.get('ssl_max_protocol_version') as SecureVersion | undefined,
  };
  return { options, isOptional: mode === 'prefer', negotiation };
}

function revocationLists(parameters: GatheredParameters): string[] | undefined {
  const folder = parameters.get('sslcrldir');
  const files = [parameters.get('sslcrl'), ...(folder ? hashedLists(expandHome(folder)) : [])];
  // Node reads only the first list of a text.
  const lists = files.flatMap(
    (file) => readPem(file)?.match(/-----BEGIN X509 CRL[^]*?END X509 CRL-----/g) ?? [],
  );
  if (lists.length > 0) return lists;
  if (!folder && !parameters.get('sslcrl')) return undefined;
  throw parameters.refusal(folder ? 'sslcrldir' : 'sslcrl', 'holds no revocation list in PEM form');
}

function hashedLists(folder: string): string[] {
  try {
    const names = fs.readdirSync(folder).filter((name) => HASHED_CRL.test(name));
    return names.map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

function readPem(file: string | undefined): string | undefined {
  if (!file) return undefined;
  try {
    return fs.readFileSync(expandHome(file), 'utf8');
  } catch {
    throw new InspectorError(
      'unsupported',
      `The TLS file ${file} cannot be read. Check its path and permissions.`,
    );
  }
}

function expandHome(file: string): string {
  return file.replace(/^~(?=[\\/])/, os.homedir() + path.sep);
}
