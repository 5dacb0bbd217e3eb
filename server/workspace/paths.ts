import path from 'node:path';
import { normalizePath } from '../model/source';

/** The folder itself, then each one above it. */
export function* foldersUpFrom(folder: string): Generator<string> {
  let [current, previous] = [folder, ''];
  while (current !== previous) {
    yield current;
    [current, previous] = [folderOf(current), current];
  }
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
