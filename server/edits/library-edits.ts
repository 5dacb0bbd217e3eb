import type { ts } from 'ts-morph';
import type { EditedCall, Surroundings } from '../model/analysis';
import type { QueryFacts } from '../model/facts';
import type { Query } from '../model/query';
import type { Entity, Schema, Table } from '../model/schema';
import type { TextEdit } from '../model/source';
import type { IndexDefinition } from '../model/suggestion';
import type { CodeStyle } from './code-style';

/** How one library takes an index, and how its calls can be put differently. */
export interface LibraryEdits {
  /** Missing for a library without entities. */
  readonly entities?: EntityEdits;
  /** A file name as its command line gives them. */
  readonly usualMigrationName: string;
  /** For a library that names them in one way only: a new file's name, less its extension. */
  migrationStem?(migration: Pick<Migration, 'words' | 'time'>): string;
  /** The lines are indented with tabs and end in semicolons, which become the project's style. */
  writeMigration(migration: Migration, schema: Schema): string[];
  /** For a library that keeps a list of its migrations: enters a new file in it. */
  listMigration?(file: string, earlier: readonly string[], readText: ReadText): TextEdit[];
  readonly draftCalls?: (call: ExplainedCall) => CallDraft[];
}

export interface ExplainedCall extends Omit<Surroundings, 'edited'> {
  readonly query: Query;
  readonly terminal: ts.CallExpression;
  readonly facts: QueryFacts;
  /** The other queries of its function, which may share its builder. */
  readonly neighbours: readonly QueryFacts[];

  readonly schema: Schema;
}

/** A guess, which is not offered before the edited source is evaluated. */
export interface CallDraft extends Omit<EditedCall, 'edit' | 'query'> {
  readonly edits: readonly TextEdit[];
  /** It is asked for each branch. `conditionsIn` counts the conjuncts of a statement's WHERE clauses. */
  readonly isMetBy: (
    edited: Query,
    before: Query,
    conditionsIn: (sql: string) => number,
  ) => boolean;
}

/** A file's text as the editor has it, or `undefined` where there is no such file. */
export type ReadText = (file: string) => string | undefined;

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
  /** Now, or just after a migration that is dated later. */
  readonly time: number;
  /** Lines that go before the statements. */
  readonly comments: readonly string[];
  readonly up: readonly string[];
  readonly down: string;
  /** Whether it must ask to run outside a transaction. */
  readonly leavesTransaction: boolean;
  readonly language: Language;
  readonly style: CodeStyle;
  /** The file that it is written after: the last migration, where there is one. */
  readonly modelText: string;
}

/** How a project keeps and runs its migrations. */
export interface MigrationHabits {
  /** Oldest first. */
  readonly files: readonly string[];
  /** The time that a new one must come after, where that is not in the file's name. */
  readonly latest?: number;
  /** The options look only for JavaScript. */
  readonly isJavaScript?: boolean;
  /** The file that names each migration, where one does. */
  readonly listedIn?: string;
  /** A new one runs in none, in one that it can leave by itself, or in one that takes a change to the project. */
  readonly transaction: 'none' | 'optional' | { readonly remedy: string };
}
