import fs from 'node:fs';
import path from 'node:path';
import { type Cursor, normalizePath } from '../model/source';
import { decodeText } from '../workspace/decode';
import { ExitError } from './exit';
import { existingFolder, findRoot } from './folders';

/** A `FILE:LINE[:COLUMN]` argument. */
export interface Position {
  /** As typed. */
  readonly text: string;
  readonly cursor: Cursor;
  /** The folder of the project that it is in. */
  readonly root: string;
}

export function parsePosition(text: string, givenRoot: string | undefined): Position {
  const [, name, line, column] = /^(.+?):(\d+)(?::(\d+))?$/s.exec(text) ?? [];
  if (!name) throw new ExitError(`"${text}" is not a position. Write it as FILE:LINE[:COLUMN].`);
  if (Number(line) === 0 || Number(column) === 0) {
    throw new ExitError(`"${text}" is not a position: lines and columns start at 1.`);
  }

  const root = givenRoot === undefined ? undefined : existingFolder(givenRoot);
  const file = findFile(name, root);
  const cursor = {
    file,
    line: Number(line),
    column: column ? Number(column) : firstNonBlankColumn(file, Number(line)),
  };
  return { text, cursor, root: root ?? findRoot(file) };
}

function findFile(name: string, root: string | undefined): string {
  const file = [path.resolve(name), path.resolve(root ?? '.', name)].find(
    (candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile(),
  );
  if (!file) throw new ExitError(`There is no file ${name}.`);
  return normalizePath(file);
}

function firstNonBlankColumn(file: string, line: number): number {
  const text = decodeText(fs.readFileSync(file)).split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? '';
  return Math.max(text.search(/\S/), 0) + 1;
}
