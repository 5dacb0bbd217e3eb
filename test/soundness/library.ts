/** What the generator and the comparison need of a library. Each file of libraries/ exports one as `LIBRARY`. */
export interface Library {
  readonly dependencies: Record<string, string>;
  /** They map the table `item`: a serial `id`, a text `name`, and the integers `size` and `a` to `d`. */
  readonly files: Record<string, string>;
  /** What the programs import of the library and of those files. */
  readonly imports: string;
  /** Those of a program's constructor. */
  readonly parameters: string;
  readonly subjects: Record<string, Subject>;
  /** A program that has this text loads a row first, with a statement that is not the query's. */
  readonly load?: string;
  /** Whether it writes values into its SQL. Both sides are then compared with all values written in. */
  readonly writesValues?: boolean;
  /** The position of a switch that is about the database, and not about `input`. */
  holds?(name: string): boolean | undefined;
  /** Starts the real library, and creates the table. */
  connect(url: string, tools: Tools): Promise<Connection>;
}

/** What is built: how it starts, how one thing is added to it, and how it is sent. */
export interface Subject {
  readonly type: string;
  readonly starts: readonly string[];
  /** Each is an expression and a semicolon. `key` is a fresh name, such as `p3`. */
  adds(it: string, column: string, value: string, key: string): string[];
  ends(it: string): string[];
}

export interface Tools {
  /** What `require` gives the programs, before the installed packages. */
  readonly modules: Record<string, unknown>;
  /** Runs TypeScript, and gives its exports. */
  load(this: void, source: string): Record<string, any>;
  /** To be called with each statement that is sent. */
  note(this: void, sql: string, parameters?: readonly unknown[]): void;
}

export interface Connection {
  /** For one program's constructor. */
  arguments(): unknown[];
  query(sql: string): Promise<unknown>;
  close(): Promise<unknown>;
}
