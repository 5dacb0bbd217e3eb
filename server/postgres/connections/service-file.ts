import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { ConnectionParameters } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { type Environment, knownName } from './parameters';

/** A section of the user's `.pg_service.conf`, else of the one in PGSYSCONFDIR. */
export function readService(
  service: string,
  userFile: string | undefined,
  env: Environment,
): ConnectionParameters {
  const files = [
    userFile ?? path.join(userFolder(env), '.pg_service.conf'),
    ...(env.PGSYSCONFDIR ? [path.join(env.PGSYSCONFDIR, 'pg_service.conf')] : []),
  ];
  for (const file of files) {
    const lines = readLines(file);
    const start = lines.indexOf(`[${service}]`);
    if (start < 0) continue;
    const end = lines.findIndex((line, index) => index > start && line.startsWith('['));
    const entries = lines.slice(start + 1, end < 0 ? undefined : end).map((line) => {
      const [, name, value = ''] = /^(\w+)\s*=\s*(.*)$/.exec(line) ?? [];
      if (name && name !== 'service') return [knownName(name) ?? name, value] as const;
      throw unreadable(service, `has a line in ${file} that is not a parameter and its value`);
    });
    // To libpq the first of two values counts.
    return Object.fromEntries(entries.filter(([, value]) => value).reverse());
  }
  throw unreadable(service, `is not in ${files.join(' or ')}`);
}

/** Where libpq looks for the user's files. */
export function userFolder(env: Environment): string {
  return process.platform === 'win32'
    ? path.join(env.APPDATA ?? '', 'postgresql')
    : (env.HOME ?? os.homedir());
}

function readLines(file: string): string[] {
  try {
    const lines = fs.readFileSync(file, 'utf8').split('\n');
    return lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
  } catch {
    return [];
  }
}

function unreadable(service: string, reason: string): InspectorError {
  return new InspectorError('unsupported', `Not connected: the service "${service}" ${reason}.`);
}
