/* The file system, where a file that is missing or cannot be reached is no error. */
import fs from 'node:fs';
import { decodeText } from './decode';
import { resolvePath } from './paths';

/** Where a workspace's files come from. */
export interface Disk {
  /** `undefined` where there is no such file. Throws the reason where one cannot be read. */
  readText(file: string): string | undefined;
  statOf(file: string): FileKind | undefined;
  readFolder(folder: string): readonly FolderEntry[];
}

export type FileKind = Pick<fs.Stats, 'isDirectory' | 'isSymbolicLink'>;

export interface FolderEntry extends FileKind {
  readonly name: string;
}

export const REAL_DISK: Disk = { readText, statOf, readFolder };

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
export const TOO_LARGE = 'it is larger than 4 MB';

const NO_SUCH_FILE = /^(?:ENOENT|ENOTDIR|EISDIR|ELOOP|ENAMETOOLONG|ENXIO|EAGAIN)$/;

/** One buffer for all files spares asking for each one's size, which takes longer than reading it. */
const scratch = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);

function readText(file: string): string | undefined {
  let descriptor: number | undefined;
  try {
    // A named pipe would otherwise wait for a writer.
    descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    let size = 0;
    for (let read = -1; read !== 0; size += read) {
      if (size > MAX_FILE_BYTES) throw new Error(TOO_LARGE);
      read = fs.readSync(descriptor, scratch, size, scratch.length - size, null);
    }
    return decodeText(scratch.subarray(0, size));
  } catch (error) {
    if (NO_SUCH_FILE.test((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    // A file in the path's middle, a link cycle or no permission: nothing to read either way.
    return undefined;
  }
}

function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Without links, and in the letter case that the disk has. */
export function realPathOf(file: string): string | undefined {
  try {
    return resolvePath(fs.realpathSync.native(file));
  } catch {
    return undefined;
  }
}
