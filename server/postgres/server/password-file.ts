import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Endpoint, type Environment, socketPath } from './endpoint';

const FIELD = String.raw`((?:\\.|[^:\\])*)`;
const ENTRY = new RegExp(`^${Array(5).fill(FIELD).join(':')}`);

/** The password that `.pgpass` holds for an endpoint. pg's own support for it is deprecated. */
export function readPasswordFile(endpoint: Endpoint, env: Environment): string | undefined {
  const hosts = socketPath(endpoint) ? [endpoint.host, 'localhost'] : [endpoint.host];
  const wanted = [hosts, [String(endpoint.port)], [endpoint.database], [endpoint.user]];
  for (const line of readPrivateFile(env.PGPASSFILE ?? defaultFile(env)).split(/\r?\n/)) {
    const fields = line.startsWith('#') ? undefined : ENTRY.exec(line)?.slice(1);
    if (!fields) continue;
    const values = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    if (wanted.every((names, i) => fields[i] === '*' || names.includes(values[i] ?? ''))) {
      return values[4];
    }
  }
  return undefined;
}

function defaultFile(env: Environment): string {
  return process.platform === 'win32'
    ? path.join(env.APPDATA ?? '', 'postgresql', 'pgpass.conf')
    : path.join(env.HOME ?? os.homedir(), '.pgpass');
}

/** Like libpq, it ignores a file that others can read. */
function readPrivateFile(file: string): string {
  try {
    const isShared = process.platform !== 'win32' && (fs.statSync(file).mode & 0o077) !== 0;
    return isShared ? '' : fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
