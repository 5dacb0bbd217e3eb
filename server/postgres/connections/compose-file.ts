import { parse as parseYaml } from 'yaml';
import type { Access } from '../../model/connection';
import { expand, type Variables } from './env-variables';
import { accessOf } from './access';

const POSTGRES_IMAGE = /(^|\/)(postgres(ql)?|postgis|pgvector|timescaledb[\w-]*)(:|@|$)/;

interface Service {
  readonly image?: unknown;
  readonly ports?: unknown;
  readonly environment?: unknown;
  readonly env_file?: unknown;
}

type Interpolate = (value: unknown) => string;

/** The Postgres services that publish a port. `variablesIn` reads an env file beside the compose file. */
export async function connectionsInCompose(
  text: string,
  variablesIn: (file: string) => Promise<Variables>,
): Promise<Access[]> {
  const project = await variablesIn('.env');
  const interpolate: Interpolate = (value) =>
    String(value ?? '')
      .split('$$')
      .map((part) => expand(part, project))
      .join('$');
  const found: Access[] = [];
  for (const service of readServices(text)) {
    const variables = readEnvironment(service.environment, project, interpolate);
    for (const entry of listOf(service.env_file)) {
      const file = interpolate((entry as { path?: unknown }).path ?? entry);
      Object.assign(variables, { ...(await variablesIn(file)), ...variables });
    }
    const read = (name: string): string | undefined =>
      variables[`POSTGRES_${name}`] || variables[`POSTGRESQL_${name}`];
    const isPostgres = service.image
      ? POSTGRES_IMAGE.test(interpolate(service.image))
      : read('PASSWORD');
    const port = publishedPort(service.ports, variables.PGPORT ?? '5432', interpolate);
    if (!isPostgres || !port) continue;
    const user = read('USER') ?? read('USERNAME') ?? 'postgres';
    const dbname = read('DB') ?? read('DATABASE') ?? user;
    const password = read('PASSWORD');
    found.push(accessOf(Object.entries({ host: 'localhost', port, dbname, user, password })));
  }
  return found;
}

function readServices(text: string): Service[] {
  try {
    const file = parseYaml(text, { merge: true, logLevel: 'error' }) as { services?: object };
    return Object.values(file.services ?? {}).filter(Boolean) as Service[];
  } catch {
    return [];
  }
}

/** Compose takes a map or a list of `NAME=value`. A name alone takes the project's value. */
function readEnvironment(
  environment: unknown,
  project: Variables,
  interpolate: Interpolate,
): Record<string, string> {
  const entries: unknown[][] = Array.isArray(environment)
    ? environment.map((line) => String(line).split(/=(.*)/s))
    : Object.entries(environment ?? {});
  return Object.fromEntries(
    entries.map(([name, value]) => [
      String(name),
      value == null ? (project[String(name)] ?? '') : interpolate(value),
    ]),
  );
}

function publishedPort(
  ports: unknown,
  inner: string,
  interpolate: Interpolate,
): string | undefined {
  for (const entry of listOf(ports)) {
    const { published, target } = entry as { published?: unknown; target?: unknown };
    const mapping = interpolate(target ? `${String(published)}:${String(target)}` : entry);
    const [, outer, port] = /(\d+):(\d+)(?:\/tcp)?$/.exec(mapping) ?? [];
    if (port === inner) return outer;
  }
  return undefined;
}

function listOf(value: unknown): unknown[] {
  return [value].flat().filter(Boolean);
}
