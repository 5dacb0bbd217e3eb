import fs from 'node:fs/promises';
import path from 'node:path';
import { parse as parseDotenv } from 'dotenv';
import type { Access, ConnectionOffer } from '../../model/connection';
import { normalizePath } from '../../model/source';
import { decodeText } from '../../workspace/decode';
import { connectionsInCompose } from './compose-file';
import { connectionsInVariables, expandAll, type Variables } from './env-variables';

const ENV_FILE = /^\.env(\..+)?$|\.env$/;
const ENV_TEMPLATE = /example|sample|template|dist/i;
const COMPOSE_FILE = /^(docker-)?compose([.-].+)?\.ya?ml$/;
const SKIPPED_FOLDER = /^(node_modules|dist|build|out|coverage|src|\.(?!devcontainer$|docker$).*)$/;
/** Deep enough for `apps/api/.env`. */
const FOLDER_DEPTH = 2;

/** The servers that `.env` and compose files mention, nearest to a root first. It connects to none. */
export async function findConnectionOffers(roots: readonly string[]): Promise<ConnectionOffer[]> {
  const offers = new Map<string, ConnectionOffer>();
  for (const root of roots) {
    for (const file of await listFiles(root, FOLDER_DEPTH)) {
      const foundIn = normalizePath(path.relative(root, file)).replaceAll(path.sep, '/');
      for (const found of await connectionsIn(file)) {
        const { host = 'localhost', port = 5432, database, user } = found.connection;
        const key = JSON.stringify([host, port, database, user, found.password]);
        if (!offers.has(key)) offers.set(key, { ...found, foundIn });
      }
    }
  }
  return [...offers.values()];
}

async function connectionsIn(file: string): Promise<Access[]> {
  if (!COMPOSE_FILE.test(path.basename(file))) {
    return connectionsInVariables(await readVariables(file));
  }
  const variablesIn = (name: string): Promise<Variables> =>
    readVariables(path.resolve(path.dirname(file), name));
  return connectionsInCompose(await readText(file), variablesIn);
}

async function readVariables(file: string): Promise<Variables> {
  const text = await readText(file);
  const literal = text.matchAll(/^\s*(?:export\s+)?(\w+)\s*=\s*'/gm);
  return expandAll(parseDotenv(text), new Set(Array.from(literal, ([, name]) => name ?? '')));
}

function readText(file: string): Promise<string> {
  return fs.readFile(file).then(decodeText, () => '');
}

async function listFiles(folder: string, depth: number): Promise<string[]> {
  const entries = await fs.readdir(folder, { withFileTypes: true }).catch(() => []);
  const files = entries
    .filter((entry) => !entry.isDirectory())
    .filter(
      ({ name }) => COMPOSE_FILE.test(name) || (ENV_FILE.test(name) && !ENV_TEMPLATE.test(name)),
    )
    .map(({ name }) => path.join(folder, name))
    .sort();
  if (depth === 0) return files;
  const below = entries
    .filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name))
    .map(({ name }) => listFiles(path.join(folder, name), depth - 1));
  return [...files, ...(await Promise.all(below)).flat()];
}
