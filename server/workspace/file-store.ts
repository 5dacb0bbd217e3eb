import { ts } from 'ts-morph';
import { messageOf } from '../model/wording';
import { type Disk, MAX_FILE_BYTES, REAL_DISK, TOO_LARGE } from './disk';
import { Layout } from './layout';
import { isInside } from './paths';

/** Texts and syntax trees, read once. An unsaved buffer stands in for its file. */
export class FileStore {
  /** Files that were left unread, with the reason. */
  readonly refused = new Map<string, string>();
  readonly layout: Layout;
  private readonly buffers = new Map<string, string>();
  private readonly texts = new Map<string, string | undefined>();
  private readonly trees = new Map<string, ts.SourceFile | undefined>();

  constructor(readonly disk: Disk = REAL_DISK) {
    this.layout = new Layout(disk);
  }

  text(file: string): string | undefined {
    let text = this.texts.get(file);
    if (text === undefined && !this.texts.has(file)) this.texts.set(file, (text = this.read(file)));
    return text;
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

  isUnsaved(file: string): boolean {
    return this.buffers.has(file);
  }

  isFile(file: string): boolean {
    return this.buffers.has(file) || this.layout.kindOf(file) === 'file';
  }

  isFolder(folder: string): boolean {
    return this.layout.kindOf(folder) === 'folder';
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

  private read(file: string): string | undefined {
    this.refused.delete(file);
    const buffer = this.buffers.get(file);
    try {
      if (buffer && buffer.length > MAX_FILE_BYTES) throw new Error(TOO_LARGE);
      return buffer ?? this.disk.readText(file);
    } catch (error) {
      this.refused.set(file, messageOf(error));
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
