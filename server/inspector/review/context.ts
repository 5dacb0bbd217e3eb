import type { Work } from '../../model/gain';
import type { Inspection } from '../../model/inspection';
import type { Query } from '../../model/query';
import type { Schema } from '../../model/schema';
import type { Advice, Effect, Suggestion } from '../../model/suggestion';
import type { BoundStatement, Database } from '../../postgres/database';

export interface ReviewContext {
  readonly database: Database;
  readonly schema: Schema;
  /** Plans a query on `database`, without advice. `bound` has one entry for each statement. */
  readonly explain: (
    query: Query,
    database: Database,
  ) => Promise<{ readonly inspection: Inspection; readonly bound: readonly BoundStatement[] }>;
  readonly tempCopies?: boolean;
  /** The last resort for indexes that cannot be tried on a server. The caller closes it. */
  readonly openSandbox?: () => Promise<Database>;
  /** What the last review found under the same conditions. This one puts its own findings there. */
  readonly memory: ReviewMemory;
}

export interface ReviewMemory {
  /** Each result is kept as soon as it exists, so a review that is cancelled is not lost. */
  readonly plans: Map<string, PlannedCall>;
  advice?: SharedAdvice;
}

/** The plans of all the calls that send the same. */
export interface PlannedCall {
  readonly query: Query;
  readonly statements: readonly PlannedStatement[];
  /** The heaviest finding of its plans. */
  readonly finding?: string;
  readonly cost: number;
}

export interface PlannedStatement extends Work {
  /** Equal for the same statement with the same values. */
  readonly key: string;
  readonly bound: BoundStatement;
  /** The fingerprint of each table that it was planned on, by id. */
  readonly tables: ReadonlyMap<string, string>;
}

/** One set of indexes for many statements, which it knows by their keys. */
export interface SharedAdvice extends Pick<Advice, 'maintenance' | 'needlessIndexes'> {
  readonly statements: ReadonlyMap<string, PlannedStatement>;
  /** The fingerprints of all tables at the time. */
  readonly tables: ReadonlyMap<string, string>;
  readonly indexes: readonly {
    readonly suggestion: Suggestion;
    readonly keys: readonly string[];
  }[];
  readonly effects: ReadonlyMap<string, readonly Effect[]>;
  readonly limitations: readonly string[];
}
