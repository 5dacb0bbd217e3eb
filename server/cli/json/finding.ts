import type { Finding } from '../../model/finding';
import type { Span } from '../../model/source';
import { locationJson } from './problem';

export function findingJson({ rule, severity, message, span, fix }: Finding): object {
  return {
    rule,
    severity,
    ...rangeJson(span),
    message,
    fix: fix && {
      title: fix.title,
      edits: fix.edits.map((edit) => ({ ...rangeJson(edit.span), newText: edit.newText })),
    },
  };
}

function rangeJson(span: Span): object {
  return { ...locationJson(span), endLine: span.end.line, endColumn: span.end.column };
}
