/* What an adapter gives the replay, and what the replay offers it. */
import type { ts } from 'ts-morph';
import type { Definition, Table } from '../model/schema';
import type { Problem, Span } from '../model/source';

/** The migrations of one database. Making this reads none of them. */
export interface MigrationSet {
  readonly files: readonly string[];
  /** All that the replay depends on, besides the texts of files. */
  readonly key: string;
  /** Where a new one goes. */
  readonly folder: string | undefined;
  /** The schema of the entities, where the options name one. */
  readonly schema?: string;
  /** The tables in which the library keeps its books. */
  readonly ownTables: RegExp;
  /** In the order in which the library runs them. */
  load(): Promise<readonly Migration[]>;
}

export interface Migration {
  readonly file: string;
  /** Where it runs in a transaction: how to take it out, as the end of a sentence. */
  readonly transaction: string | undefined;
  /** Sends what its `up` would. */
  play(database: Stage): void | Promise<void>;
}

/** Stands in for the database while a migration is played. */
export interface Stage {
  send(sent: Sent): void;
  /** Something was left out or guessed. `sql` is what is known of it; without that, any table may differ. */
  doubt(problem: Problem, sql?: string): void;
  /** As the statements so far have left it. */
  table(schema: string | undefined, name: string): Table | undefined;
  hasType(name: string): boolean;
  /** Whether a SELECT on Postgres's own catalogs finds a row, where the statements so far tell. */
  finds(sql: string): CatalogAnswer | undefined;
}

export interface CatalogAnswer {
  readonly found: boolean;
  /** For `SELECT EXISTS (…)`, the name of the one column. */
  readonly flag?: string;
}

export interface Sent {
  /** One or more statements. Those with an unknown piece are left out. */
  readonly sql: string;
  /** The call that sends it. */
  readonly node: ts.Node;
  /** What the unknown pieces are, as the end of a sentence. Empty where a doubt has named them. */
  readonly unknowns?: string;
  /** What was guessed to make it, as a sentence. */
  readonly assumption?: string;
  /** A closer place for a column, or without one, for the statement's subject. */
  locate?(column?: string): ts.Node;
  /** The code that sends raw SQL at this place, such as `runner.query`, where a fix may use it. */
  readonly sender?: string;
}

/** What the migrations leave behind. */
export interface Replayed {
  /** In the order in which they run. */
  readonly files: readonly string[];
  readonly tables: readonly Table[];
  /** The ids of the tables that they change and do not make. Only the changes are known. */
  readonly inherited: ReadonlySet<string>;
  readonly definitions: readonly Definition[];
  readonly startsEmpty: boolean;
  /** The place of a migration that could not be followed, and may have made more tables. */
  readonly doubt: Span | undefined;
  readonly problems: readonly Problem[];
}
