import type { Access } from '../../model/connection';
import { VARIABLE_PREFIXES } from '../../orm/libraries';
import { accessOf } from './access';
import { parametersInVariables } from './parameters';
import { isConnectionUrl, parseConnectionUrl } from './parse-connection-url';

export type Variables = Readonly<Record<string, string>>;

const GROUP_MEMBER = new RegExp(
  `^(.*(?:PG|(?:${['POSTGRES(?:QL)?', 'DB', 'DATABASE', ...VARIABLE_PREFIXES].join('|')})_))(?:HOST|HOSTNAME|USER|USERNAME)$`,
);
const OTHER_DATABASES = /mysql|maria|mongo|redis|mssql|sqlite|oracle|influx|dynamo/i;
const PORTS_OF_OTHER_DATABASES = [3306, 1433, 1521, 27017, 6379];

/** Every Postgres URL among the variables, and every group such as DB_HOST, DB_USER and DB_NAME. */
export function connectionsInVariables(variables: Variables): Access[] {
  const urls = Object.values(variables).filter(isConnectionUrl);
  const prefixes = new Set(
    Object.keys(variables).flatMap((name) => GROUP_MEMBER.exec(name)?.[1] ?? []),
  );
  return [
    ...urls.flatMap((url) => unlessMalformed(() => parseConnectionUrl(url)) ?? []),
    ...[...prefixes].flatMap((prefix) => connectionOfGroup(variables, prefix) ?? []),
  ];
}

function connectionOfGroup(variables: Variables, prefix: string): Access | undefined {
  const read = (...names: string[]): string | undefined =>
    names.map((name) => variables[prefix + name]).find(Boolean);
  const port = Number(read('PORT'));
  const dialect = read('TYPE', 'CONNECTION', 'DIALECT', 'CLIENT', 'DRIVER') ?? '';
  if (OTHER_DATABASES.test(prefix + dialect) || PORTS_OF_OTHER_DATABASES.includes(port)) {
    return undefined;
  }
  const parameters = {
    ...(prefix.endsWith('PG') && parametersInVariables(variables, prefix)),
    host: read('HOST', 'HOSTNAME') ?? 'localhost',
    port: port ? String(port) : undefined,
    dbname: read('DATABASE', 'NAME', 'DB', 'DBNAME', 'DATABASE_NAME'),
    user: read('USER', 'USERNAME'),
    password: read('PASSWORD', 'PASS', 'PWD'),
    sslmode: read('SSLMODE', 'SSL_MODE', 'SSL'),
  };
  return accessOf(Object.entries(parameters));
}

/**
 * Expands `${NAME}` and `$NAME` from the same file. A `$` that names nothing there stays, since it
 * is more likely a part of a password. So does a value in single quotes.
 */
export function expandAll(variables: Variables, literal: ReadonlySet<string>): Variables {
  const expanded = { ...variables };
  for (const [name, value] of Object.entries(variables)) {
    if (!literal.has(name)) expanded[name] = expand(value, expanded);
  }
  return expanded;
}

export function expand(text: string, variables: Variables): string {
  return text.replace(
    /\\\$|\$\{(\w+)(?::?-([^}]*)|:?\?[^}]*)?\}|\$(\w+)/g,
    (whole, braced?: string, fallback?: string, bare?: string) => {
      const name = braced ?? bare;
      if (name === undefined) return '$';
      return (Object.hasOwn(variables, name) && variables[name]) || (fallback ?? whole);
    },
  );
}

function unlessMalformed<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
