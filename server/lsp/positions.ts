/* Between the model (paths, counting from 1) and the protocol (URIs, counting from 0). */
import type { Position, Range, WorkspaceEdit } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import {
  type Cursor,
  normalizePath,
  type Point,
  type SourceChange,
  type Span,
} from '../model/source';

export function toFile(uri: string): string {
  return normalizePath(URI.parse(uri).fsPath);
}

export function toUri(file: string): string {
  return URI.file(file).toString();
}

export function toCursor(file: string, position: Position): Cursor {
  return { file, line: position.line + 1, column: position.character + 1 };
}

export function toPosition(point: Point): Position {
  return { line: point.line - 1, character: point.column - 1 };
}

export function toRange(span: Span): Range {
  return { start: toPosition(span.start), end: toPosition(span.end) };
}

export function toWorkspaceEdit({ edits, newFiles = [] }: SourceChange): WorkspaceEdit {
  const origin = { line: 0, character: 0 };
  const creations = newFiles.flatMap(({ file, text }) => [
    { kind: 'create' as const, uri: toUri(file) },
    {
      textDocument: { uri: toUri(file), version: null },
      edits: [{ range: { start: origin, end: origin }, newText: text }],
    },
  ]);
  const changes = [...new Set(edits.map(({ span }) => span.file))].map((file) => ({
    textDocument: { uri: toUri(file), version: null },
    edits: edits
      .filter(({ span }) => span.file === file)
      .map(({ span, newText }) => ({ range: toRange(span), newText })),
  }));
  return { documentChanges: [...creations, ...changes] };
}
