import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { folderOf, foldersUpFrom, resolvePath } from '../workspace/paths';
import { ExitError } from './exit';

/** The nearest folder up from `file` with a package.json, else with a tsconfig.json, else its own. */
export function findRoot(file: string): string {
  const folders = [...foldersUpFrom(folderOf(file))];
  const nearestWith = (name: string): string | undefined =>
    folders.find((folder) => fs.existsSync(path.join(folder, name)));
  return nearestWith('package.json') ?? nearestWith('tsconfig.json') ?? folderOf(file);
}

/** The absolute path of a folder that the user named. */
export function existingFolder(name: string): string {
  if (!fs.existsSync(name)) throw new ExitError(`There is no folder ${name}.`);
  if (!fs.statSync(name).isDirectory())
    throw new ExitError(`${name} is a file. Give the project's folder.`);
  return resolvePath(name);
}

/** Where the sandbox keeps its data between runs. */
export function cacheFolder(): string {
  const { ORM_LENS_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (ORM_LENS_CACHE) return path.resolve(ORM_LENS_CACHE);
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), '.cache');
  return path.join(caches, 'orm-lens', 'cli');
}
