/* What an adapter gives the replay, and what the replay offers it. */
import type { MigrationHabits } from '../edits/library-edits';
import type { Definition, Table } from '../model/schema';
import type { Problem, Span } from '../model/source';
import type { Hazard } from './hazards/hazard';
import type { Sent } from './sent';

/** The migrations of one database. Making this reads none of them. */
export interface MigrationSet {
  readonly files: readonly string[];
  /** All that the replay depends on, besides the texts of files. */
  readonly key: string;
  /** Where a new one goes. */
  readonly folder: string | undefined;
  /** The schema of the entities, where the options name one. */
  readonly schema?: string;
  /** Whether the library makes the tables from the entities anyway. */
  readonly synchronizes?: boolean;
  /** The tables in which the library keeps its books. */
  readonly ownTables: RegExp;
  habits(): MigrationHabits;
  /** In the order in which the library runs them. */
  load(): Promise<readonly Migration[]>;
}

export interface MigrationPlace {
  /** Unique in its set, also where a file holds several. */
  readonly id: string;
  readonly file: string;
}

export interface Migration extends MigrationPlace {
  /** Where it runs in a transaction: how to take it out, as the end of a sentence. */
  readonly transaction: string | undefined;
  /** Sends what its `up` would. */
  play(database: Stage): void | Promise<void>;
}

/** Stands in for the database while a migration is played. */
export interface Stage {
  send(sent: Sent): void;
  /** Rows are read or written, by SQL that is not known. */
  moveRows(): void;
  /** Something was left out or guessed. `sql` is what is known of it; without that, any table may differ. */
  doubt(problem: Problem, sql?: string): void;
  /** As the statements so far have left it. */
  table(schema: string | undefined, name: string): Table | undefined;
  /** Whether the table may have been there before the migrations, with columns that they do not show. */
  mayHaveMore(schema: string | undefined, name: string): boolean;
  hasType(name: string): boolean;
  /** Whether a SELECT on Postgres's own catalogs finds a row, where the statements so far tell. */
  finds(sql: string): CatalogAnswer | undefined;
}

export interface CatalogAnswer {
  readonly found: boolean;
  /** For `SELECT EXISTS (…)`, the name of the one column. */
  readonly flag?: string;
}

/** What the migrations leave behind. */
export interface Replayed {
  /** In the order in which they run. */
  readonly migrations: readonly MigrationPlace[];
  readonly tables: readonly Table[];
  /** The ids of the tables that they change and do not make. Only the changes are known. */
  readonly inherited: ReadonlySet<string>;
  readonly definitions: readonly Definition[];
  readonly startsEmpty: boolean;
  /** Of all of them, since which are new can change without an edit. */
  readonly hazards: readonly Hazard[];
  /** The place of a migration that could not be followed, and may have made more tables. */
  readonly doubt: Span | undefined;
  readonly problems: readonly Problem[];
}
