import fs from 'node:fs';
import path from 'node:path';
import { normalizePath, type Cursor } from '../model/source';
import { cursorIn, splitPosition } from '../workspace/position';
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
  const { name, ...point } = splitPosition(text);
  const root = givenRoot === undefined ? undefined : existingFolder(givenRoot);
  const file = findFile(name, root);
  return { text, cursor: cursorIn(file, point), root: root ?? findRoot(file) };
}

function findFile(name: string, root: string | undefined): string {
  const file = [path.resolve(name), path.resolve(root ?? '.', name)].find(
    (candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile(),
  );
  if (!file) throw new ExitError(`There is no file ${name}.`);
  return normalizePath(file);
}
