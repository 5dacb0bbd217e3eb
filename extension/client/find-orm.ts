import type { Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { importedPackages, namedPackages } from '../../server/model/package-names';
import { isLibraryPackage } from '../../server/orm/libraries';

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;

/** A larger workspace is still recognised, once a file that imports an ORM is opened. */
const MOST_FOLDERS = 5000;
const MOST_SOURCE_FILES = 2000;

/** Whether a package.json under `root` names an ORM; with none at all, whether a file imports one. */
export async function usesOrm(root: string): Promise<boolean> {
  const sourceFiles: string[] = [];
  let hasManifest = false;
  for await (const file of filesUnder(root)) {
    if (SOURCE_FILE.test(file)) sourceFiles.push(file);
    if (path.basename(file) !== 'package.json') continue;
    if (namesOrm(await readText(file))) return true;
    hasManifest = true;
  }
  if (hasManifest) return false;
  for (const file of sourceFiles.slice(0, MOST_SOURCE_FILES)) {
    if (importsOrm(await readText(file))) return true;
  }
  return false;
}

export function importsOrm(source: string): boolean {
  return importedPackages(source).some(isLibraryPackage);
}

function namesOrm(manifestText: string): boolean {
  try {
    return namedPackages(JSON.parse(manifestText)).some(isLibraryPackage);
  } catch {
    return false;
  }
}

/** Breadth first, since the answer is mostly in the root's own package.json. */
async function* filesUnder(root: string): AsyncGenerator<string> {
  const folders = [root];
  for (const folder of folders) {
    const entries = await fs.readdir(folder, { withFileTypes: true }).catch((): Dirent[] => []);
    for (const entry of entries) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (!entry.isDirectory()) yield path.join(folder, entry.name);
      else if (folders.length < MOST_FOLDERS) folders.push(path.join(folder, entry.name));
    }
  }
}

async function readText(file: string): Promise<string> {
  const bytes = await fs.readFile(file).catch(() => Buffer.alloc(0));
  // Dropping zero bytes and the byte-order mark makes the ASCII of any Unicode encoding readable.
  return bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^[\x80-\xff]+/, '');
}
