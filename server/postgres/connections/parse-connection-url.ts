import type { Access } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { accessOf, SSL_MODE_CHOICES } from './access';

// Not `new URL`: people paste passwords with an unescaped `#`, `/`, `?` or `@`, and libpq allows an
// empty host.
const SCHEME = /^(?:jdbc:)?postgres(?:ql)?:\/\//i;
const LOCATION = /^(\[[^\]]+\]|[^:/?@,]*)(?::(\d+))?(?:\/([^?@]*))?(?:\?&?([\w.-]+=.*)?)?$/s;
/** A provider's console hands the URL out as `psql 'URL'` or `DATABASE_URL="URL"`. */
const WRAPPED = /^(?:psql\s+|\w+=)?(['"]?)(.*)\1$/s;

/**
 * Splits `postgres://me:secret@db:5432/shop?sslmode=require` into a connection and its secrets. No
 * parameter is lost. Throws an `InspectorError` that does not repeat the URL.
 */
export function parseConnectionUrl(text: string): Access {
  const url = text.trim().replace(WRAPPED, '$2');
  if (!isConnectionUrl(url)) throw malformed('It must start with postgres:// or postgresql://');
  const { credentials, location } = splitCredentials(url.replace(SCHEME, ''));
  const [user, ...passwordParts] = credentials.split(':');
  const [, host, port, database, query = ''] = location;
  const pairs = query.split('&').map((pair) => {
    const [name, ...value] = pair.split('=');
    return [decode(name), decode(value.join('='))] as const;
  });
  const access = accessOf([
    ['host', decode(host).replace(/^\[(.*)\]$/, '$1')],
    ['port', port],
    ['dbname', decode(database)],
    ['user', decode(user)],
    ['password', decode(passwordParts.join(':'))],
    ['sslmode', pairs.findLast(([name]) => name === 'ssl')?.[1]],
    ...pairs.filter(([name]) => name !== 'ssl'),
  ]);
  const misfits = access.connection.parameters;
  if (misfits?.port) throw malformed('Its port must be a number from 1 to 65535');
  if (misfits?.sslmode) throw malformed(`Its sslmode must be ${SSL_MODE_CHOICES}`);
  return access;
}

export function isConnectionUrl(text: string): boolean {
  return SCHEME.test(text.trim());
}

/** The credentials end at the first `@` that leaves a well-formed location. */
function splitCredentials(text: string): { credentials: string; location: RegExpExecArray } {
  for (const end of [-1, ...Array.from(text.matchAll(/@/g), (match) => match.index)]) {
    const location = LOCATION.exec(text.slice(end + 1));
    if (location) return { credentials: text.slice(0, Math.max(end, 0)), location };
  }
  throw malformed('Write it as postgres://user:password@host:port/database, with one host');
}

/** A `%` that starts no escape stands for itself. */
function decode(text = ''): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function malformed(advice: string): InspectorError {
  return new InspectorError('unsupported', `The connection URL cannot be read. ${advice}.`);
}
