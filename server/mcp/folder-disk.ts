import path from 'node:path';
import { xor } from 'es-toolkit';
import { type Disk, type FolderEntry, REAL_DISK, realPathOf, statOf } from '../workspace/disk';
import { isInside } from '../workspace/paths';

/** Some file systems keep times in whole seconds, so a file this young may change and keep its stamp. */
const SETTLED_MS = 2_000;

/**
 * One folder, with nothing above it or behind a link that leads out. It remembers what it gave, so
 * that it can tell what has changed: a watcher would report an edit some time after the next question.
 */
export class FolderDisk implements Disk {
  private readonly realRoot: string;
  private readonly files = new Map<string, string | undefined>();
  private readonly folders = new Map<string, { stamp?: string; names: readonly string[] }>();

  constructor(private readonly root: string) {
    this.realRoot = realPathOf(root) ?? root;
  }

  holds(file: string): boolean {
    const real = realPathOf(file);
    return real === undefined ? isInside(this.root, file) : isInside(this.realRoot, real);
  }

  readText(file: string): string | undefined {
    if (!this.holds(file)) return undefined;
    this.files.set(file, stampOf(file));
    return REAL_DISK.readText(file);
  }

  statOf(file: string): ReturnType<Disk['statOf']> {
    return isInside(file, this.root) || this.holds(file) ? statOf(file) : undefined;
  }

  readFolder(folder: string): readonly FolderEntry[] {
    if (!this.holds(folder)) return [];
    const stamp = stampOf(folder);
    const entries = REAL_DISK.readFolder(folder);
    // An earlier listing may still be in use, and then what it lacks is yet to be reported.
    if (!this.folders.has(folder)) this.folders.set(folder, { stamp, names: namesOf(entries) });
    return entries;
  }

  /** The files and folders that may have changed, come or gone since they were read or last reported. */
  takeChanges(): string[] {
    const changed = new Set<string>();
    for (const [folder, known] of this.folders) {
      const stamp = stampOf(folder);
      if (stamp !== undefined && stamp === known.stamp) continue;
      const names = namesOf(REAL_DISK.readFolder(folder));
      for (const name of xor(names, known.names)) changed.add(path.posix.join(folder, name));
      this.folders.set(folder, { stamp, names });
    }
    for (const [file, known] of this.files) {
      const stamp = stampOf(file);
      if (known === undefined || stamp !== known) changed.add(file);
      this.files.set(file, stamp);
    }
    return [...changed];
  }
}

function namesOf(entries: readonly FolderEntry[]): string[] {
  return entries.map(({ name }) => name);
}

/** Missing where it could not be trusted. */
function stampOf(file: string): string | undefined {
  const stats = statOf(file);
  if (!stats) return 'missing';
  const { ino, size, mtimeMs, ctimeMs } = stats;
  return Date.now() - ctimeMs < SETTLED_MS ? undefined : [ino, size, mtimeMs, ctimeMs].join();
}
