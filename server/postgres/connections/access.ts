import { omit, omitBy } from 'es-toolkit';
import type { Access, Connection, ConnectionParameters, SslMode } from '../../model/connection';
import { isSecret, knownName } from './parameters';

/** The parameters that are fields of a connection. */
const FIELDS = {
  host: 'host',
  port: 'port',
  dbname: 'database',
  user: 'user',
  sslmode: 'sslMode',
  sslrootcert: 'sslRootCert',
  sslcert: 'sslCert',
  sslkey: 'sslKey',
} as const satisfies Record<string, keyof Connection>;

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

export const SSL_MODE_CHOICES = 'disable, prefer, require, verify-ca or verify-full';

/** Of two values for a parameter the later one counts, and an empty one is none. */
export function accessOf(parameters: readonly (readonly [string, string | undefined])[]): Access {
  const { connection, ...secrets } = parameters.reduce<Access>(
    (access, [name, value]) => (value ? withParameter(access, name, value) : access),
    { connection: { name: '' } },
  );
  return { connection: { ...connection, name: connectionName(connection) }, ...secrets };
}

/**
 * Puts a parameter in its place, or takes it away for an empty value. A value that does not fit its
 * field is kept among the further parameters, where connecting refuses it by name.
 */
export function withParameter(access: Access, spelling: string, value: string): Access {
  const name = knownName(spelling) ?? spelling;
  if (name === 'password') return withoutEmpty({ ...access, password: value });
  const field = Object.hasOwn(FIELDS, name) ? FIELDS[name as keyof typeof FIELDS] : undefined;
  const read = field === 'port' ? toPort(value) : field === 'sslMode' ? toSslMode(value) : value;
  const isFurther = value !== '' && (!field || read === undefined);
  const isHidden = isFurther && isSecret(name, value);
  const { parameters = {}, ...fields } = access.connection;
  return withoutEmpty({
    ...access,
    connection: withoutEmpty({
      ...fields,
      ...(field && { [field]: read }),
      parameters: {
        ...omit(parameters, [name]),
        ...(isFurther && { [name]: isHidden ? '' : value }),
      },
    }),
    secretParameters: {
      ...omit(access.secretParameters ?? {}, [name]),
      ...(isHidden && { [name]: value }),
    },
  });
}

/** The reverse of {@link accessOf}. */
export function parametersOf(access: Access): ConnectionParameters {
  const { connection, password, secretParameters } = access;
  const fields = Object.entries(FIELDS).map(([name, field]) => [
    name,
    connection[field]?.toString(),
  ]);
  return {
    ...connection.parameters,
    ...secretParameters,
    ...withoutEmpty({ ...Object.fromEntries(fields), password }),
  };
}

/** Reads the spellings of libpq and of pg. */
export function toSslMode(text: string): SslMode | undefined {
  return SSL_MODES.get(text.toLowerCase());
}

export function toPort(text: string): number | undefined {
  const port = Number(text);
  return Number.isInteger(port) && port > 0 && port < 65536 ? port : undefined;
}

/** Such as `shop on db:5433`. */
function connectionName({ host, port, database, parameters }: Connection): string {
  const place = host ?? parameters?.hostaddr ?? parameters?.service ?? 'localhost';
  const server = `${place}${port && port !== 5432 ? `:${port}` : ''}`;
  return database ? `${database} on ${server}` : server;
}

function withoutEmpty<Fields extends object>(fields: Fields): Fields {
  const isEmpty = (value: unknown): boolean =>
    !value || (typeof value === 'object' && Object.keys(value).length === 0);
  return omitBy(fields, isEmpty) as Fields;
}
