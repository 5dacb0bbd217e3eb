import type { ts } from 'ts-morph';
import type { ApplyIndexRequest } from '../model/analysis';
import { type Schema, type Table, tableId } from '../model/schema';
import type { SourceChange, TextEdit } from '../model/source';
import type { IndexDefinition } from '../model/suggestion';
import { parseSource } from './code-style';
import { entityEdits } from './entity-edits';
import { declareGuard, declareIndex, type IndexDeclaration } from './index-declaration';
import { migrationFile } from './migration-file';

/** A file's text as the editor has it, or `undefined` where there is no such file. */
export type ReadText = (file: string) => string | undefined;

/** The edit that adds an index to the project. Throws, with the reason, where it cannot be made. */
export function applyIndex(
  schema: Schema,
  { index, as }: ApplyIndexRequest,
  readText: ReadText,
): SourceChange {
  const read = (file: string): ts.SourceFile => {
    const text = readText(file);
    if (text === undefined) throw new Error(`The index cannot be added: ${file} cannot be read.`);
    return parseSource(file, text);
  };
  const write = (declaration: IndexDeclaration): TextEdit[] =>
    entityEdits(
      read(declaration.entity.extent.file),
      declaration,
      schema.importPath ?? schema.library.name,
    );

  const table = findTable(schema, index);
  const declaration = table ? declareIndex(schema, table, index) : 'no entity maps its table';
  const isDeclared = table?.indexes.some(({ name }) => name === index.name);

  if (as === 'decorator') {
    if (isDeclared) throw new Error(`The code already declares ${index.name}.`);
    if (typeof declaration === 'string') {
      throw new Error(`${index.name} needs a migration, since ${declaration}.`);
    }
    return { title: `Add ${index.name} to ${declaration.entity.name}`, edits: write(declaration) };
  }

  // The entity must know of the index by name, or the next schema sync drops it.
  const isExpressible = typeof declaration !== 'string' && declaration.name !== undefined;
  const mention = isExpressible ? declaration : table && declareGuard(schema, table, index);
  const modelFile = [table, ...schema.tables].find((each) => each?.span)?.span?.file;
  const model = modelFile === undefined ? parseSource('model.ts', '') : read(modelFile);
  return {
    title: `Write a migration for ${index.name}`,
    edits: mention && !isDeclared ? write(mention) : [],
    newFiles: [migrationFile(schema, index, model)],
  };
}

/** Code that names no schema may still meet its tables in one, through the search path. */
function findTable({ tables }: Schema, index: IndexDefinition): Table | undefined {
  return (
    tables.find(({ id }) => id === tableId(index.schema, index.table)) ??
    tables.find(({ id }) => id === index.table)
  );
}
