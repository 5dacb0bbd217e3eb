import path from 'node:path';
import { normalizePath } from '../model/source';

/** The folder itself, then each one above it. */
export function foldersUpFrom(folder: string): string[] {
  const above = folderOf(folder);
  return above === folder ? [folder] : [folder, ...foldersUpFrom(above)];
}

/** Keeps for each folder the nearest thing that `find` gives for it or for one above it. */
export function nearestAbove<Found>(
  find: (folder: string) => Found | undefined,
): (folder: string) => Found | undefined {
  const known = new Map<string, Found | undefined>();
  return function search(folder: string): Found | undefined {
    let found = known.get(folder);
    if (found !== undefined || known.has(folder)) return found;
    const above = folderOf(folder);
    known.set(folder, (found = find(folder) ?? (above === folder ? undefined : search(above))));
    return found;
  };
}

export function folderOf(file: string): string {
  return normalizePath(path.dirname(file));
}

export function resolvePath(...parts: string[]): string {
  return normalizePath(path.resolve(...parts));
}

export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

export function relativeTo(folder: string, file: string): string {
  return path.posix.relative(folder, file);
}

const RUNS_ONCE =
  /(?:^|[/._-])(?:seed(?:s|ers?|ing)?|migrations?|backfills?)[/._-]|(?:^|\/)(?:scripts?|fixtures|bin)\//i;

/** Whether a path within a project is that of a seed, a script or a migration. */
export function runsOnce(relativePath: string): boolean {
  return RUNS_ONCE.test(relativePath);
}

/** The number of leading folders that two paths share. */
export function sharedDepth(left: string, right: string): number {
  const [leftParts, rightParts] = [left.split('/'), right.split('/')];
  const depth = leftParts.findIndex((part, index) => part !== rightParts[index]);
  return depth < 0 ? leftParts.length : depth;
}

/** The first of the candidates that is closest to `file` in the folder tree. */
export function nearest<Item>(
  candidates: readonly Item[],
  file: string,
  fileOf: (item: Item) => string,
): Item | undefined {
  let best: Item | undefined;
  let bestDepth = -1;
  for (const candidate of candidates) {
    const depth = sharedDepth(fileOf(candidate), file);
    if (depth > bestDepth) [best, bestDepth] = [candidate, depth];
  }
  return best;
}
