import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { append } from '../model/group-by';
import { decodeText } from '../workspace/decode';
import {
  type Disk,
  type FolderEntry,
  MAX_FILE_BYTES,
  REAL_DISK,
  TOO_LARGE,
} from '../workspace/disk';
import type { Git } from '../workspace/git';
import { folderOf, foldersUpFrom } from '../workspace/paths';

/** What the analysis may read: source, manifests, settings and SQL scripts. */
const IS_READ = /\.(?:[cm]?[jt]sx?|jsonc?|ya?ml|\w*sql|ddl)$/i;

/**
 * The working tree as it was at a commit. What git does not follow, such as installed packages
 * and generated code, is the same on both sides.
 */
export class BaseDisk implements Disk {
  /** The files that differ, each with its bytes at the commit if it existed then. */
  readonly differing = new Map<string, Buffer | undefined>();
  /** By folder, the files and folders that the commit has and the working tree may lack. */
  private readonly restored = new Map<string, FolderEntry[]>();

  constructor(git: Git, commit: string) {
    const blobs = git.blobsAt(commit);
    const { present, notCheckedOut } = git.workingFiles();
    const stale = [...blobs].filter(
      ([file, id]) => IS_READ.test(file) && !notCheckedOut.has(file) && !holdsBlob(file, id),
    );
    const contents = git.readBlobs(stale.map(([, id]) => id));
    stale.forEach(([file], at) => this.restore(file, contents[at]));
    for (const file of present) {
      if (IS_READ.test(file) && !blobs.has(file) && isPlainFile(file))
        this.differing.set(file, undefined);
    }
  }

  readText(file: string): string | undefined {
    if (!this.differing.has(file)) return REAL_DISK.readText(file);
    const bytes = this.differing.get(file);
    if (bytes && bytes.length > MAX_FILE_BYTES) throw new Error(TOO_LARGE);
    return bytes && decodeText(bytes);
  }

  statOf(file: string): ReturnType<Disk['statOf']> {
    if (this.restored.has(file)) return entry(file, 'folder');
    if (!this.differing.has(file)) return REAL_DISK.statOf(file);
    return this.differing.get(file) && entry(file, 'file');
  }

  readFolder(folder: string): FolderEntry[] {
    const restored = this.restored.get(folder) ?? [];
    const kept = REAL_DISK.readFolder(folder).filter(
      ({ name }) =>
        !this.differing.has(path.posix.join(folder, name)) &&
        !restored.some((other) => other.name === name),
    );
    return [...kept, ...restored];
  }

  private restore(file: string, bytes: Buffer | undefined): void {
    this.differing.set(file, bytes);
    let child = entry(file, 'file');
    for (const folder of foldersUpFrom(folderOf(file))) {
      const isKnown = this.restored.has(folder);
      append(this.restored, folder, child);
      if (isKnown) return;
      child = entry(folder, 'folder');
    }
  }
}

function entry(file: string, kind: 'file' | 'folder'): FolderEntry {
  return {
    name: path.posix.basename(file),
    isDirectory: () => kind === 'folder',
    isSymbolicLink: () => false,
  };
}

function isPlainFile(file: string): boolean {
  try {
    return fs.lstatSync(file).isFile();
  } catch {
    return false;
  }
}

/** Git would tell by running the repository's filters, which are programs. Only line ends are allowed for. */
function holdsBlob(file: string, id: string): boolean {
  if (!isPlainFile(file)) return false;
  const idOf = (bytes: Buffer): string =>
    createHash(id.length === 40 ? 'sha1' : 'sha256')
      .update(`blob ${bytes.length}\0`)
      .update(bytes)
      .digest('hex');
  const bytes = fs.readFileSync(file);
  return (
    idOf(bytes) === id ||
    idOf(Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')) === id
  );
}
