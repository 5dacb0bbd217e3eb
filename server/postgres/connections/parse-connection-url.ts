import type { Connection, SslMode } from '../../model/connection';
import { InspectorError } from '../../model/inspector';

export interface ParsedConnection {
  readonly connection: Connection;
  readonly password?: string;
}

// Not `new URL`: people paste passwords with an unescaped `#`, `/`, `?` or `@`, and libpq allows an
// empty host.
const SCHEME = /^(?:jdbc:)?postgres(?:ql)?:\/\//i;
const LOCATION = /^(\[[^\]]+\]|[^:/?@,]*)(?::(\d+))?(?:\/([^?@]*))?(?:\?(\w+=.*)?)?$/s;

/**
 * Splits `postgres://me:secret@db:5432/shop?sslmode=require` into a connection and its password.
 * Throws an `InspectorError` that does not repeat the URL.
 */
export function parseConnectionUrl(url: string): ParsedConnection {
  if (!isConnectionUrl(url)) throw malformed('It must start with postgres:// or postgresql://');
  const { credentials, location } = splitCredentials(url.trim().replace(SCHEME, ''));
  const [user, ...passwordParts] = credentials.split(':');
  const [, host, port, database, query = ''] = location;
  const options = new Map(
    query.split('&').map((pair) => {
      const [name, ...value] = pair.split('=');
      return [name, decode(value.join('='))];
    }),
  );
  const sslMode = options.get('sslmode') ?? options.get('ssl');
  const fields = withoutEmpty({
    host: options.get('host') ?? decode(host)?.replace(/^\[(.*)\]$/, '$1'),
    port: toPort(options.get('port') ?? port),
    database: options.get('dbname') ?? decode(database),
    user: options.get('user') ?? decode(user),
    sslMode: sslMode === undefined ? undefined : toSslMode(sslMode),
    sslRootCert: options.get('sslrootcert'),
    sslCert: options.get('sslcert'),
    sslKey: options.get('sslkey'),
  });
  return withoutEmpty({
    connection: { name: connectionName(fields), ...fields },
    password: options.get('password') ?? decode(passwordParts.join(':')),
  });
}

export function isConnectionUrl(text: string): boolean {
  return SCHEME.test(text.trim());
}

/** Such as `shop on db:5433`. */
export function connectionName({ host, port, database }: Omit<Connection, 'name'>): string {
  const server = `${host ?? 'localhost'}${port && port !== 5432 ? `:${port}` : ''}`;
  return database ? `${database} on ${server}` : server;
}

const SSL_MODES = new Map<string, SslMode>([
  ['disable', 'disable'],
  ['false', 'disable'],
  ['0', 'disable'],
  ['allow', 'prefer'],
  ['prefer', 'prefer'],
  ['require', 'require'],
  ['no-verify', 'require'],
  ['verify-ca', 'verify-ca'],
  ['verify-full', 'verify-full'],
  // pg verifies the server for `ssl=true`, so the application does too.
  ['true', 'verify-full'],
  ['1', 'verify-full'],
]);

/** Reads the spellings of libpq and of pg. */
export function toSslMode(text: string): SslMode {
  const mode = SSL_MODES.get(text.toLowerCase());
  if (mode) return mode;
  throw new InspectorError(
    'unsupported',
    'The TLS mode must be disable, prefer, require, verify-ca or verify-full.',
  );
}

export function isPort(port: number): boolean {
  return Number.isInteger(port) && port > 0 && port < 65536;
}

export function withoutEmpty<Fields extends object>(fields: Fields): Fields {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined && value !== '');
  return Object.fromEntries(entries) as Fields;
}

/** The credentials end at the first `@` that leaves a well-formed location. */
function splitCredentials(text: string): { credentials: string; location: RegExpExecArray } {
  for (const end of [-1, ...Array.from(text.matchAll(/@/g), (match) => match.index)]) {
    const location = LOCATION.exec(text.slice(end + 1));
    if (location) return { credentials: text.slice(0, Math.max(end, 0)), location };
  }
  throw malformed('Write it as postgres://user:password@host:port/database, with one host');
}

function toPort(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const port = Number(text);
  if (isPort(port)) return port;
  throw malformed('Its port must be a number from 1 to 65535');
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}

function malformed(advice: string): InspectorError {
  return new InspectorError('unsupported', `The connection URL cannot be read. ${advice}.`);
}
