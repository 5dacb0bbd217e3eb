/** A place in a text. Lines and columns start at 1; columns count UTF-16 code units. */
export interface Point {
  readonly line: number;
  readonly column: number;
}

/** A cursor. `file` is an absolute path with forward slashes, as everywhere in the model. */
export interface Cursor extends Point {
  readonly file: string;
}

/** A stretch of a file. `end` is exclusive. */
export interface Span {
  readonly file: string;
  readonly start: Point;
  readonly end: Point;
}

/** Something that ORM Lens could not work out, or that the library itself would reject. */
export interface Problem {
  readonly message: string;
  readonly span?: Span;
  /** `assumption` marks a stated guess, `library-error` what the ORM would throw. */
  readonly kind?: 'unresolved' | 'assumption' | 'library-error';
}

export interface TextEdit {
  readonly span: Span;
  readonly newText: string;
}

/** A change to the workspace, applied as one undo step. */
export interface SourceChange {
  readonly title: string;
  readonly edits: readonly TextEdit[];
  readonly newFiles?: readonly { readonly file: string; readonly text: string }[];
}

export function comparePoints(left: Point, right: Point): number {
  return left.line - right.line || left.column - right.column;
}

/** A cursor just past the last character still counts, as it does in an editor. */
export function spanContains(span: Span, cursor: Cursor): boolean {
  return (
    span.file === cursor.file &&
    comparePoints(span.start, cursor) <= 0 &&
    comparePoints(cursor, span.end) <= 0
  );
}

/** The model's spelling of a path: forward slashes, and a drive letter or host in lower case. */
export function normalizePath(file: string): string {
  if (!/^[a-zA-Z]:[\\/]|^\\\\/.test(file)) return file;
  return file.replaceAll('\\', '/').replace(/^(\/\/)?[^/]+/, (start) => start.toLowerCase());
}
