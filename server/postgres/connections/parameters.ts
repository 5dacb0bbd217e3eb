import type { ConnectionParameters } from '../../model/connection';

export type Environment = Readonly<Record<string, string | undefined>>;

interface Parameter {
  /** Its variable, after `PG`. */
  readonly variable?: string;
  /** The values that can be honoured, where that is not all. Any other refuses the connection. */
  readonly values?: readonly string[];
  /** It changes neither which server is reached, nor how safely, nor a plan. */
  readonly unused?: true;
}

const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** What ORM Lens does with libpq's parameters, and with a few of other drivers. */
const PARAMETERS = {
  host: { variable: 'HOST' },
  hostaddr: { variable: 'HOSTADDR' },
  port: { variable: 'PORT' },
  dbname: { variable: 'DATABASE' },
  user: { variable: 'USER' },
  service: { variable: 'SERVICE' },
  servicefile: { variable: 'SERVICEFILE' },
  connect_timeout: { variable: 'CONNECT_TIMEOUT' },
  target_session_attrs: {
    variable: 'TARGETSESSIONATTRS',
    values: ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'],
  },
  replication: { values: ['false', 'off', 'no', '0'] },
  min_protocol_version: { variable: 'MINPROTOCOLVERSION', values: ['3.0'] },

  password: { variable: 'PASSWORD' },
  passfile: { variable: 'PASSFILE' },
  require_auth: { variable: 'REQUIREAUTH' },
  channel_binding: { variable: 'CHANNELBINDING', values: ['disable', 'prefer', 'require'] },
  requirepeer: { variable: 'REQUIREPEER' },
  gssencmode: { variable: 'GSSENCMODE', values: ['disable', 'prefer'] },

  sslmode: { variable: 'SSLMODE' },
  requiressl: { variable: 'REQUIRESSL', values: ['0', '1'] },
  sslnegotiation: { variable: 'SSLNEGOTIATION', values: ['postgres', 'direct'] },
  sslrootcert: { variable: 'SSLROOTCERT' },
  sslcrl: { variable: 'SSLCRL' },
  sslcrldir: { variable: 'SSLCRLDIR' },
  sslcert: { variable: 'SSLCERT' },
  sslkey: { variable: 'SSLKEY' },
  sslpassword: {},
  sslcertmode: { variable: 'SSLCERTMODE', values: ['disable', 'allow'] },
  sslsni: { variable: 'SSLSNI', values: ['1'] },
  ssl_min_protocol_version: { variable: 'SSLMINPROTOCOLVERSION', values: TLS_VERSIONS },
  ssl_max_protocol_version: { variable: 'SSLMAXPROTOCOLVERSION', values: TLS_VERSIONS },

  options: { variable: 'OPTIONS' },
  timezone: { variable: 'TZ' },
  datestyle: { variable: 'DATESTYLE' },
  geqo: { variable: 'GEQO' },
  // Prisma's, JDBC's, and that of Go's drivers.
  schema: {},
  currentschema: {},
  search_path: {},

  application_name: { variable: 'APPNAME', unused: true },
  client_encoding: { variable: 'CLIENTENCODING', unused: true },
  load_balance_hosts: { variable: 'LOADBALANCEHOSTS', unused: true },
  max_protocol_version: { variable: 'MAXPROTOCOLVERSION', unused: true },
  sslcompression: { variable: 'SSLCOMPRESSION', unused: true },
  sslkeylogfile: { unused: true },
  krbsrvname: { variable: 'KRBSRVNAME', unused: true },
  gsslib: { variable: 'GSSLIB', unused: true },
  gssdelegation: { variable: 'GSSDELEGATION', unused: true },
} satisfies Record<string, Parameter>;

export type ParameterName = keyof typeof PARAMETERS;

/** An unknown name of this look is another driver's or a misspelt way to secure or pick a server. */
const GUARDING_NAME =
  /ssl|tls|gss|cert|auth|scram|binding|read_?only|^target|^host|^cloudsql|^(socket(factory)?|endpoint|cluster|db|database|username|role)$/i;

const bare = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');
const NAMES = new Map(Object.keys(PARAMETERS).map((name) => [bare(name), name as ParameterName]));

/** Also reads other drivers' spellings, such as `channelBinding`. */
export function knownName(name: string): ParameterName | undefined {
  return NAMES.get(bare(name));
}

export function describeParameter(name: string): Parameter {
  const known = knownName(name);
  if (known) return PARAMETERS[known];
  return GUARDING_NAME.test(name) ? { values: [] } : { unused: true };
}

/** What is not understood may be a key or a token, and so may an application's own setting. */
export function isSecret(name: string, value: string): boolean {
  const known = knownName(name);
  if (known === 'options') return /\.[^\s=]*=/.test(value);
  return known === undefined || known.endsWith('password');
}

export function parametersInVariables(variables: Environment, prefix = 'PG'): ConnectionParameters {
  const entries = Object.entries<Parameter>(PARAMETERS).flatMap(([name, { variable }]) => {
    const value = variable && variables[prefix + variable];
    return value ? [[name, value] as const] : [];
  });
  return Object.fromEntries(entries);
}
