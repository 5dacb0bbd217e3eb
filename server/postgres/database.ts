import type { Control } from '../model/inspector';
import type { PlanSource } from '../model/plan';
import type { Table } from '../model/schema';

/** A Postgres server, or the sandbox with the code's tables or a snapshot's. */
export interface Database {
  /** Its sizes are those of the tables that have been included so far. */
  readonly source: PlanSource;
  /**
   * Runs `work` in a transaction with statement and lock timeouts. It is always rolled back, and no
   * session state outlives it. Aborting the signal stops the running statement.
   */
  transaction<Result>(
    options: TransactionOptions,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result>;
  /**
   * Only in the sandbox: builds the tables that the statements name, for all later transactions.
   * Gives a sentence for each thing that it could not build as declared.
   */
  include?(statements: readonly string[], control?: Control): Promise<string[]>;
  /** Only in the sandbox: the tables that it can build, with the foreign keys that it leaves out. */
  readonly tables?: readonly Table[];
  /** Only in the sandbox: the same tables at the size of their generated rows, so that statements can run. */
  readonly unscaled?: Database;
  close(): Promise<void>;
}

export interface TransactionOptions {
  /** `scratch` may create TEMP tables on a server, and anything in the sandbox. */
  readonly access: 'read-only' | 'scratch';
  /** Applied as by `SET LOCAL`, where `isAllowedSetting` says so. */
  readonly settings?: readonly { readonly name: string; readonly value: string }[];
  readonly signal?: AbortSignal;
}

export interface Session {
  /** Sends exactly one statement. Values are Postgres's text forms. An error has its SQLSTATE as `code`. */
  query<Row>(sql: string, values?: readonly (string | null)[]): Promise<Row[]>;
  /** The type OID that Postgres infers for each `$n`. Nothing is planned or run. */
  parameterTypes(sql: string): Promise<number[]>;
  /** Runs `work` under a savepoint and rolls back to it, so a failure leaves the session usable. */
  attempt<Result>(work: () => Promise<Result>): Promise<Result>;
  /**
   * Gives what `read` gives. The sandbox knows when its tables change, so until then it answers a
   * `key` that it has seen from memory. The result must not be changed.
   */
  recall<Result>(key: readonly unknown[], read: () => Promise<Result>): Promise<Result>;
  /** Set where tables are planned at sizes that they do not have. Nothing may then read a row. */
  readonly scaled?: ScaledTables;
}

export interface ScaledTables {
  /** Whether its statistics are a server's, and not those of generated rows. */
  isMeasured(table: Pick<Table, 'schema' | 'name'>): boolean;
  /**
   * Runs `work`, which may index or alter these tables, while they have their real sizes. Each new
   * index then gets the size and the statistics that it would have at the table's assumed size.
   */
  change<Result>(
    tables: readonly Pick<Table, 'schema' | 'name'>[],
    work: () => Promise<Result>,
  ): Promise<Result>;
}

/** A statement with a value for every placeholder. */
export interface BoundStatement {
  readonly sql: string;
  readonly values: readonly (string | null)[];
  /** The positions in `values` that ORM Lens picked, as opposed to the code or the user. */
  readonly picked: readonly number[];
  /** `values` with the picked ones made as frequent, or as rare, as the data has them, where that differs. */
  readonly frequent?: readonly (string | null)[];
  readonly rare?: readonly (string | null)[];
}
