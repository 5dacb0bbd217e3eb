/** The copy of the library that produced a result. */
export interface Library {
  /** The package's name. Empty for tables that were read from a server. */
  readonly name: string;
  readonly version: string;
  readonly origin: 'project' | 'bundled';
}

/** What the front ends know of a library. It loads nothing, so any bundle can hold it. */
export interface LibraryProfile {
  /** The name of its package. */
  readonly id: string;
  /** How its package and each fork are called in messages. */
  readonly titles: Readonly<Record<string, string>>;
  /** A project that depends on such a package uses it. */
  readonly packages: RegExp;
  /** Its forks go by any name, so it is looked for wherever no other library of entities is in use. */
  readonly isAssumed?: true;
  /** What makes its tables, in the plural. */
  readonly declarations: string;
  /** The tables in which it keeps its own books. */
  readonly ownTables: RegExp;
  /** The names, less their extension, of its configuration files that are neither code nor JSON. */
  readonly configurationFiles?: readonly string[];
  /** Starts the environment variables that it reads. */
  readonly variablePrefix?: string;
  /** The forms in which it logs its statements. */
  readonly queryLogs?: readonly QueryLog[];
  /** Missing for a library without entities. */
  readonly entityWords?: EntityWords;
}

/** One kind of entry in a library's log. A group named `ms` in any of the patterns is its duration. */
export interface QueryLog {
  /** What comes before the SQL, anywhere in the entry's first line. */
  readonly start: RegExp;
  /** Where the SQL ends, if more follows on its last line. */
  readonly end?: RegExp;
  /** A line of its own after the SQL. */
  readonly timeLine?: RegExp;
  /** For SQL that is not logged as it stands. */
  readonly decode?: (text: string) => string;
}

export interface EntityWords {
  /** The button that declares an index on an entity. */
  readonly addIndex: string;
  /** The option that keeps a column out of queries. */
  readonly notSelected: string;
  /** What becomes of a relation that neither side owns. */
  readonly unownedRelation: string;
  /** What becomes of an index that only the server has. */
  readonly undeclaredIndex: string;
}
