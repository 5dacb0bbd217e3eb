import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Span } from '../../model/source';
import { paint } from '../terminal';

/** Output is put together from lines, and an empty list stands for a part that is left out. */
export type Lines = readonly string[];

/** The parts, with a blank line between each two. */
export function paragraphs(...parts: Lines[]): Lines {
  return parts.filter(({ length }) => length).flatMap((part, at) => (at ? ['', ...part] : part));
}

/** A heading over its indented lines, or nothing if there are none. */
export function section(heading: string, lines: Lines, hint = ''): Lines {
  if (!lines.length) return [];
  return [`${paint('bold', heading)}  ${paint('dim', hint)}`.trimEnd(), ...indent(lines)];
}

export function indent(lines: Lines): Lines {
  return lines.flatMap((line) => line.split('\n')).map((line) => line && `  ${line}`);
}

/** Rows whose cells line up. */
export function columns(rows: readonly Lines[]): Lines {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, widthOf(cell))));
  }
  const padded = (cell: string, at: number): string =>
    widths[at] ? cell + ' '.repeat(widths[at] - widthOf(cell) + 2) : '';
  return rows.map((row) => row.map(padded).join('').trimEnd());
}

/** Relative to the current folder, where the file is in it. */
export function shortPath(file: string): string {
  const relative = path.relative('.', file);
  return relative.split(path.sep)[0] === '..' ? file : relative || '.';
}

/** A POSITION, which terminals link and the commands take. */
export function place(span: Span | undefined): string {
  return span ? `${shortPath(span.file)}:${span.start.line}:${span.start.column}` : '';
}

/** `12,345`, `12.3` or `0.12`. */
export function figure(value: number): string {
  const decimals = value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return String(Number(value.toFixed(decimals))).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function shorten(text: string, length: number): string {
  const line = text.replace(/\s+/g, ' ');
  return line.length > length ? `${line.slice(0, length - 1)}…` : line;
}

function widthOf(cell: string): number {
  return stripVTControlCharacters(cell).length;
}
