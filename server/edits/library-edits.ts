import type { ts } from 'ts-morph';
import type { Entity, Schema, Table } from '../model/schema';
import type { TextEdit } from '../model/source';
import type { IndexDefinition } from '../model/suggestion';
import type { CodeStyle } from './code-style';

/** How one library takes an index. */
export interface LibraryEdits {
  /** Missing for a library without entities. */
  readonly entities?: EntityEdits;
  writeMigration(migration: Migration, schema: Schema): MigrationText;
}

export interface EntityEdits {
  /** How an entity can declare the index, or why none can, as the end of a sentence. */
  declare(schema: Schema, table: Table, index: IndexDefinition): EntityEdit | string;
  /** Tells the entity of an index that a migration makes, so that the library leaves it alone. */
  mention(schema: Schema, table: Table, index: IndexDefinition): EntityEdit | undefined;
}

export interface EntityEdit {
  readonly entity: Entity;
  /** `source` is the entity's file. */
  edits(source: ts.SourceFile): TextEdit[];
}

export type Language = 'typescript' | 'module' | 'commonjs';

export interface Migration {
  /** The words of the index's name, which are safe in a file's name and in a class's. */
  readonly words: readonly string[];
  readonly up: readonly string[];
  readonly down: string;
  /** Whether a server has said so of the table. */
  readonly isPartitioned: boolean;
  readonly language: Language;
  readonly style: CodeStyle;
}

export interface MigrationText {
  /** The file's name, less its extension. */
  readonly stem: string;
  /** Indented with tabs and ending in semicolons, which become the project's style. */
  readonly lines: readonly string[];
}
