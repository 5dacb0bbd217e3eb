import fs from 'node:fs';
import type { Cursor } from '../model/source';
import { decodeText } from './decode';

interface GivenPoint {
  readonly line: number;
  readonly column?: number;
}

/** Reads `FILE:LINE[:COLUMN]`. Throws what is wrong with it. */
export function splitPosition(text: string): GivenPoint & { readonly name: string } {
  const [, name, line, column] = /^(.+?):(\d+)(?::(\d+))?$/s.exec(text) ?? [];
  if (!name) throw new Error(`"${text}" is not a position. Write it as FILE:LINE[:COLUMN].`);
  if (Number(line) === 0 || Number(column) === 0) {
    throw new Error(`"${text}" is not a position: lines and columns start at 1.`);
  }
  return { name, line: Number(line), column: column ? Number(column) : undefined };
}

/** Without a column, it is on the line's first character that is not blank. */
export function cursorIn(file: string, { line, column }: GivenPoint): Cursor {
  if (column) return { file, line, column };
  const text = decodeText(fs.readFileSync(file)).split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? '';
  return { file, line, column: Math.max(text.search(/\S/), 0) + 1 };
}
