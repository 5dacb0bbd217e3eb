import fs from 'node:fs';
import { ts } from 'ts-morph';
import { decodeText } from './decode';
import { isInside } from './paths';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;

/** Texts and syntax trees, read once. An unsaved buffer stands in for its file. */
export class FileStore {
  /** Files that were left unread, with the reason. */
  readonly refused = new Map<string, string>();
  private readonly buffers = new Map<string, string>();
  private readonly texts = new Map<string, string | undefined>();
  private readonly trees = new Map<string, ts.SourceFile | undefined>();
  private readonly kinds = new Map<string, 'file' | 'folder' | undefined>();
  private readonly folders = new Map<string, Map<string, fs.Dirent>>();

  text(file: string): string | undefined {
    if (!this.texts.has(file)) this.texts.set(file, this.read(file));
    return this.texts.get(file);
  }

  syntax(file: string): ts.SourceFile | undefined {
    if (!this.trees.has(file)) this.trees.set(file, this.parse(file));
    return this.trees.get(file);
  }

  /** JSON with comments and trailing commas. Anything but an object gives `undefined`. */
  json(file: string): Record<string, unknown> | undefined {
    const text = this.isFile(file) ? this.text(file) : undefined;
    if (text === undefined) return undefined;
    const config = parseJson(file, text);
    return config && typeof config === 'object' ? (config as Record<string, unknown>) : undefined;
  }

  jsonError(file: string): string | undefined {
    const { error } = ts.parseConfigFileTextToJson(file, this.text(file) ?? '');
    return error && ts.flattenDiagnosticMessageText(error.messageText, ' ');
  }

  /** Whether the file was read, and existed then. */
  holds(file: string): boolean {
    return this.texts.get(file) !== undefined;
  }

  /** Whether something looked for it in vain. */
  wasMissing(file: string): boolean {
    return this.kinds.has(file) && this.kinds.get(file) === undefined;
  }

  isUnsaved(file: string): boolean {
    return this.buffers.has(file);
  }

  isFile(file: string): boolean {
    return this.buffers.has(file) || this.kindOf(file) === 'file';
  }

  isFolder(folder: string): boolean {
    return this.kindOf(folder) === 'folder';
  }

  setBuffer(file: string, text: string | undefined): void {
    if (text === undefined) this.buffers.delete(file);
    else this.buffers.set(file, text);
  }

  unsavedBuffers(): [file: string, text: string][] {
    return [...this.buffers];
  }

  /** Reads again what is held at or below `changed`, and gives the files that now differ. */
  refresh(changed: string): string[] {
    const held = this.texts.has(changed)
      ? [changed]
      : [...this.texts.keys()].filter((file) => isInside(changed, file));
    return held.filter((file) => {
      const text = this.read(file);
      if (text === this.texts.get(file)) return false;
      this.texts.set(file, text);
      this.trees.delete(file);
      return true;
    });
  }

  /** Forgets which files and folders exist. */
  forgetLayout(): void {
    this.kinds.clear();
    this.folders.clear();
  }

  private kindOf(file: string): 'file' | 'folder' | undefined {
    if (!this.kinds.has(file)) {
      const stats = this.entryOf(file);
      this.kinds.set(file, stats && (stats.isDirectory() ? 'folder' : 'file'));
    }
    return this.kinds.get(file);
  }

  /** Resolving an import tries many paths, and one listing of the folder answers for them all. */
  private entryOf(file: string): fs.Dirent | fs.Stats | undefined {
    const slash = file.lastIndexOf('/');
    const [folder, name] = [file.slice(0, slash), file.slice(slash + 1)];
    if (!folder.includes('/')) return statOf(file);
    let entries = this.folders.get(folder);
    if (!entries) {
      const listed = this.isFolder(folder) ? readFolder(folder) : [];
      // A folder that cannot be listed may still let a known name through.
      if (!listed.length && this.isFolder(folder)) return statOf(file);
      this.folders.set(
        folder,
        (entries = new Map(listed.map((entry) => [entry.name.toLowerCase(), entry]))),
      );
    }
    const entry = entries.get(name.toLowerCase());
    // Only the file system knows whether it minds the case of a name.
    return entry && (entry.name !== name || entry.isSymbolicLink()) ? statOf(file) : entry;
  }

  private read(file: string): string | undefined {
    this.refused.delete(file);
    const buffer = this.buffers.get(file);
    const stats = buffer === undefined ? statOf(file) : undefined;
    if (buffer === undefined && !stats?.isFile()) return undefined;
    if ((buffer?.length ?? stats?.size ?? 0) > MAX_FILE_BYTES) {
      this.refused.set(file, 'it is larger than 4 MB');
      return undefined;
    }
    try {
      return buffer ?? decodeText(fs.readFileSync(file));
    } catch (error) {
      this.refused.set(file, (error as Error).message);
      return undefined;
    }
  }

  private parse(file: string): ts.SourceFile | undefined {
    const text = this.text(file);
    if (text === undefined) return undefined;
    const options = {
      languageVersion: ts.ScriptTarget.Latest,
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    };
    try {
      return ts.createSourceFile(file, text, options, true);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.refused.set(file, 'its code is nested too deeply');
      return undefined;
    }
  }
}

function parseJson(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // TypeScript's parser takes comments, but is many times slower.
    return ts.parseConfigFileTextToJson(file, text).config;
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

export function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
