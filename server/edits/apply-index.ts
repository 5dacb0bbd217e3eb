import path from 'node:path';
import type { ts } from 'ts-morph';
import { keySql } from '../advisor/index-sql';
import type { ApplyIndexRequest } from '../model/analysis';
import { tableId, type Index, type Schema, type Table } from '../model/schema';
import type { SourceChange, TextEdit } from '../model/source';
import type { IndexDefinition } from '../model/suggestion';
import { parseSource } from './code-style';
import type { EntityEdit, LibraryEdits, MigrationHabits } from './library-edits';
import { migrationFile } from './migration-file';

/** A file's text as the editor has it, or `undefined` where there is no such file. */
export type ReadText = (file: string) => string | undefined;

/** The edit that adds an index to the project. Throws, with the reason, where it cannot be made. */
export function applyIndex(
  schema: Schema,
  library: LibraryEdits,
  { index, as }: ApplyIndexRequest,
  readText: ReadText,
  habits: MigrationHabits = { files: [], transaction: 'optional' },
): SourceChange {
  const read = (file: string): ts.SourceFile => {
    const text = readText(file);
    if (text === undefined) throw new Error(`The index cannot be added: ${file} cannot be read.`);
    return parseSource(file, text);
  };
  const write = ({ entity, edits }: EntityEdit): TextEdit[] => edits(read(entity.extent.file));

  const table = findTable(schema, index);

  const isDeclared = table?.indexes.some(
    ({ name, onlyInMigration }) =>
      name === index.name && !onlyInMigration && !table.onlyInMigration,
  );

  if (as === 'decorator') {
    if (isDeclared) throw new Error(`The code already declares ${index.name}.`);
    const declaration =
      (table && library.entities?.declare(schema, table, index)) ?? 'no entity maps its table';
    if (typeof declaration === 'string') {
      throw new Error(`${index.name} needs a migration, since ${declaration}.`);
    }
    return { title: `Add ${index.name} to ${declaration.entity.name}`, edits: write(declaration) };
  }

  const made = table?.indexes.find(
    (other) => other.migration && (other.name === index.name || hasShapeOf(index, other)),
  );
  if (made?.migration)
    throw new Error(`${path.basename(made.migration.file)} already creates ${made.name}.`);

  const mention = table && library.entities?.mention(schema, table, index);
  const modelFile =
    habits.files.at(-1) ??
    (habits.isJavaScript
      ? undefined
      : [table, ...schema.tables].find((each) => each?.span)?.span?.file);
  const model =
    modelFile === undefined
      ? parseSource(habits.isJavaScript ? 'model.js' : 'model.ts', '')
      : read(modelFile);
  return {
    title: `Write a migration for ${index.name}`,
    edits: mention && !isDeclared ? write(mention) : [],
    newFiles: [migrationFile({ schema, table, index, habits, model }, library)],
  };
}

/** Keys and predicates are compared without their quotes, brackets and spaces. */
function hasShapeOf(
  index: IndexDefinition,
  { columns, expressions, method = 'btree', where }: Index,
): boolean {
  const plain = (...parts: (string | undefined)[]): string => parts.join().replace(/[\s"()]/g, '');
  return (
    plain(...index.keys.map(keySql), index.method, index.where) ===
    plain(...(expressions ?? columns), method, where)
  );
}

/** Code that names no schema may still meet its tables in one, through the search path. */
function findTable({ tables }: Schema, index: IndexDefinition): Table | undefined {
  return (
    tables.find(({ id }) => id === tableId(index.schema, index.table)) ??
    tables.find(({ id }) => id === index.table)
  );
}
