import type { ts } from 'ts-morph';
import { namedImport, type NamedImport } from '../../../edits/named-import';
import type { Schema } from '../../../model/schema';

/** A fork can be installed under its own name or the original's. */
const SPECIFIER = /^(@[^/]+\/)?typeorm(-plus)?(\/(index|browser)(\.js)?)?$/;

/** Makes one of TypeORM's exports usable in a file. */
export function typeormImport(
  source: ts.SourceFile,
  name: string,
  { importPath, library }: Pick<Schema, 'importPath' | 'library'>,
): NamedImport {
  const from = importPath ?? library.name;
  return namedImport(source, { name, from, aliases: SPECIFIER.test(from) ? SPECIFIER : undefined });
}
