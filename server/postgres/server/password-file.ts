import fs from 'node:fs';
import path from 'node:path';
import type { Environment } from '../connections/parameters';
import { userFolder } from '../connections/service-file';

const FIELD = String.raw`((?:\\.|[^:\\])*)`;
const ENTRY = new RegExp(`^${Array(5).fill(FIELD).join(':')}`);

interface Place {
  /** The names that the server goes by. */
  readonly hosts: readonly string[];
  readonly port: number;
  readonly database: string;
  readonly user: string;
}

/** The password that `file`, else `.pgpass`, holds. pg's own support for it is deprecated. */
export function readPasswordFile(
  file: string | undefined,
  { hosts, port, database, user }: Place,
  env: Environment,
): string | undefined {
  const wanted = [hosts, [String(port)], [database], [user]];
  const name = process.platform === 'win32' ? 'pgpass.conf' : '.pgpass';
  for (const line of readPrivateFile(file ?? path.join(userFolder(env), name)).split(/\r?\n/)) {
    const fields = line.startsWith('#') ? undefined : ENTRY.exec(line)?.slice(1);
    if (!fields) continue;
    const values = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    if (wanted.every((names, i) => fields[i] === '*' || names.includes(values[i] ?? ''))) {
      return values[4];
    }
  }
  return undefined;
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
