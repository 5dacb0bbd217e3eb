import path from 'node:path';
import { attempt } from 'es-toolkit';
import type { ts } from 'ts-morph';
import { keySql } from '../advisor/index-sql';
import type { ApplyIndexRequest } from '../model/analysis';
import { tableId, type Index, type Schema, type Table } from '../model/schema';
import type { SourceChange, TextEdit } from '../model/source';
import type { IndexDefinition, IndexState } from '../model/suggestion';
import { messageOf } from '../model/wording';
import { parseSource } from './code-style';
import type { EntityEdit, LibraryEdits, MigrationHabits, ReadText } from './library-edits';
import { migrationFile } from './migration-file';

/** The project that takes an index. */
export interface EditTarget {
  readonly schema: Schema;
  readonly library: LibraryEdits;
  readonly readText: ReadText;
  readonly habits?: MigrationHabits;
}

/** The edit that adds an index to the project. Throws, with the reason, where it cannot be made. */
export function applyIndex(
  schema: Schema,
  library: LibraryEdits,
  { index, as }: ApplyIndexRequest,
  readText: ReadText,
  habits?: MigrationHabits,
): SourceChange {
  const target = { schema, library, readText, habits };
  if (as === 'decorator') return declaration(target, index);
  const { edits, newFiles } = migrationFor(target, [index]);
  return {
    title: `Write a migration for ${index.name}`,
    edits: [...mentionOf(target, index), ...edits],
    newFiles,
  };
}

/** Each way is tried, so one that is said to be open does not refuse later. */
export function indexState(target: EditTarget, index: IndexDefinition): IndexState {
  const refusalOf = (work: () => unknown): string | undefined => {
    const [error] = attempt(work);
    return error === null ? undefined : messageOf(error);
  };
  const found = findTable(target.schema, index)?.indexes.find(
    (other) => other.columns.length > 0 && (other.name === index.name || hasShapeOf(index, other)),
  );
  return {
    inCode: found && (found.migration ? 'migration' : 'entity'),
    refusals: {
      decorator: refusalOf(() => declaration(target, index)),
      migration: refusalOf(() => [migrationFor(target, [index]), mentionOf(target, index)]),
    },
  };
}

function declaration(target: EditTarget, index: IndexDefinition): SourceChange {
  const { schema, library } = target;
  const table = findTable(schema, index);
  if (isDeclared(table, index)) throw new Error(`The code already declares ${index.name}.`);
  const edit =
    (table && library.entities?.declare(schema, table, index)) ?? 'no entity maps its table';
  if (typeof edit === 'string') throw new Error(`${index.name} needs a migration, since ${edit}.`);
  return { title: `Add ${index.name} to ${edit.entity.name}`, edits: write(target, edit) };
}

/** Tells the entity of an index that a migration makes. */
export function mentionOf(target: EditTarget, index: IndexDefinition): TextEdit[] {
  const { schema, library } = target;
  const table = findTable(schema, index);
  const mention = table && library.entities?.mention(schema, table, index);
  return mention && !isDeclared(table, index) ? write(target, mention) : [];
}

export function migrationFor(
  target: EditTarget,
  wanted: readonly IndexDefinition[],
): Required<Omit<SourceChange, 'title'>> {
  const { schema, library, habits = { files: [], transaction: 'optional' } } = target;
  const indexes = wanted.map((index) => ({ index, table: findTable(schema, index) }));
  for (const { index, table } of indexes) {
    const made = table?.indexes.find(
      (other) => other.migration && (other.name === index.name || hasShapeOf(index, other)),
    );
    if (made?.migration)
      throw new Error(`${path.basename(made.migration.file)} already creates ${made.name}.`);
  }
  const modelFile =
    habits.files.at(-1) ??
    (habits.isJavaScript
      ? undefined
      : [indexes[0]?.table, ...schema.tables].find((each) => each?.span)?.span?.file);
  const model =
    modelFile === undefined
      ? parseSource(habits.isJavaScript ? 'model.js' : 'model.ts', '')
      : read(target, modelFile);
  const made = migrationFile({ schema, indexes, habits, model }, library);
  const edits = library.listMigration?.(made.file, habits.files, target.readText) ?? [];
  return { edits, newFiles: [made] };
}

function isDeclared(table: Table | undefined, index: IndexDefinition): boolean {
  return !!table?.indexes.some(
    ({ name, onlyInMigration }) =>
      name === index.name && !onlyInMigration && !table.onlyInMigration,
  );
}

function read({ readText }: EditTarget, file: string): ts.SourceFile {
  const text = readText(file);
  if (text === undefined) throw new Error(`The index cannot be added: ${file} cannot be read.`);
  return parseSource(file, text);
}

function write(target: EditTarget, { entity, edits }: EntityEdit): TextEdit[] {
  return edits(read(target, entity.extent.file));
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
