import type { ApplyIndexRequest } from '../model/analysis';
import type { Schema } from '../model/schema';
import type { SourceChange } from '../model/source';

/** A file's text as the editor has it, or `undefined` where there is no such file. */
export type ReadText = (file: string) => string | undefined;

/** The edit that adds an index to the project. Throws, with the reason, where it cannot be made. */
export function applyIndex(
  _schema: Schema,
  request: ApplyIndexRequest,
  _readText: ReadText,
): SourceChange {
  throw new Error(`The index cannot be applied as a ${request.as}.`);
}
