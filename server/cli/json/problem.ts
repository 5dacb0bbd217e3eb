// Everything in this folder is a released interface: add fields, and never change one.
import type { Problem, Span } from '../../model/source';

export function problemJson({ message, span, kind }: Problem): object {
  return { message, ...locationJson(span), kind };
}

export function locationJson(span: Span | undefined): object {
  return span ? { file: span.file, line: span.start.line, column: span.start.column } : {};
}
