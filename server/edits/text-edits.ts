import { comparePoints, type Cursor, type Point, type TextEdit } from '../model/source';

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** A text with its edits made. Insertions at one place keep their order. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  const starts = [0, ...[...text.matchAll(LINE_BREAK)].map((end) => end.index + end[0].length)];
  const offsetOf = ({ line, column }: Point): number =>
    (starts[line - 1] ?? text.length) + column - 1;
  return inOrder(edits).reduceRight(
    (edited, { span, newText }) =>
      edited.slice(0, offsetOf(span.start)) + newText + edited.slice(offsetOf(span.end)),
    text,
  );
}

/** One edit that turns a text into another, and leaves their common start and end alone. */
export function editBetween(file: string, before: string, after: string): TextEdit {
  const [old, edited] = [before.split(/(?<=\n)/), after.split(/(?<=\n)/)];
  let same = 0;
  while (same < Math.min(old.length, edited.length) - 1 && old[same] === edited[same]) same++;
  while (Math.min(old.length, edited.length) > same + 1 && old.at(-1) === edited.at(-1)) {
    old.pop();
    edited.pop();
  }
  const pointAfter = (lines: readonly string[]): Point => {
    const all = lines.join('').split(LINE_BREAK);
    return { line: all.length, column: (all.at(-1) ?? '').length + 1 };
  };
  const span = { file, start: pointAfter(old.slice(0, same)), end: pointAfter(old) };
  return { span, newText: edited.slice(same).join('') };
}

/** Where a cursor is once the edits are made. Inside replaced text, it goes to that text's start. */
export function movedBy(edits: readonly TextEdit[], cursor: Cursor): Cursor {
  const own = edits.filter(({ span }) => span.file === cursor.file);
  return inOrder(own).reduceRight((at, { span: { start, end }, newText }) => {
    if (comparePoints(at, start) < 0) return at;
    if (comparePoints(at, end) < 0) return { ...at, ...start };
    const lines = newText.split(LINE_BREAK);
    const newEnd = (lines.length > 1 ? 1 : start.column) + (lines.at(-1) ?? '').length;
    return {
      file: at.file,
      line: at.line - end.line + start.line + lines.length - 1,
      column: at.line === end.line ? at.column - end.column + newEnd : at.column,
    };
  }, cursor);
}

function inOrder(edits: readonly TextEdit[]): TextEdit[] {
  return edits.toSorted((left, right) => comparePoints(left.span.start, right.span.start));
}
