import type { PlanNode } from './plan';
import type { Branch } from './query';
import type { TextEdit } from './source';

export interface Advice {
  /** The smallest set that serves all of the statements. */
  readonly suggestions: readonly Suggestion[];
  /** Other forms of the statements that return the same rows. Those of a statement are best first. */
  readonly rewrites: readonly Rewrite[];
  /** Faster forms that change what the caller gets or passes. Each has `differs`. */
  readonly alternatives: readonly Rewrite[];
  /** In the order in which to run them. */
  readonly maintenance: readonly Maintenance[];
  /** Only in a review, which knows all that the code sends. */
  readonly needlessIndexes?: readonly NeedlessIndex[];
  readonly rejected: readonly { readonly sql: string; readonly reason: string }[];
  /** Why a table got no suggestion, and what could not be checked. */
  readonly notes: readonly string[];
  /** Those of the notes that are about the advice as a whole, and not about one statement. */
  readonly limitations?: readonly string[];
  /** Whether some candidate could not be verified, and was left out. */
  readonly hasUntried?: boolean;
  /** Each statement's plan without and with all suggestions, where they change it. */
  readonly comparisons: readonly PlanComparison[];
  /** What all suggestions together do to the statements, with the values that they were planned with. */
  readonly effects?: readonly Effect[];
}

export interface Effect {
  readonly statement: number;
  /** The shares of its rows read and of its cost that are left. */
  readonly rows: number;
  readonly cost: number;
  /** Costs that its plan does not show. */
  readonly hidden?: {
    readonly kind: 'bad-case' | 'key-checks';
    readonly before: number;
    readonly after: number;
  };
}

/** What one index adds to the others. */
export interface Contribution {
  /** What the scans that it takes over read. `isShared` where they use another suggestion too. */
  readonly rows?: { readonly before: number; readonly after: number; readonly isShared: boolean };
  /** How many times dearer a statement is without it, where it gains most. */
  readonly factor: number;
}

/** A statement put differently. It is an answer by itself, and needs none of the suggestions. */
export interface Rewrite {
  /** The steps that lead to it. */
  readonly kinds: readonly RewriteKind[];
  /** The position of the statement that it replaces. */
  readonly statement: number;
  /** It takes the same parameters, unless `differs` says otherwise. */
  readonly sql: string;
  /** Why it is faster, and why it is the same. */
  readonly reason: string;
  /** What changes for the caller. */
  readonly differs?: string;
  /** The indexes that it needs. */
  readonly indexes: readonly Suggestion[];
  readonly costBefore: number;
  readonly costAfter: number;
  readonly basis: string;
  readonly plan?: PlanNode;
  /** Only where the edited source, evaluated again, sends `sql`. */
  readonly edit?: CodeEdit;
}

export interface CodeEdit extends TextEdit {
  readonly oldText: string;
}

export type RewriteKind = keyof typeof REWRITE_TITLES;

export const REWRITE_TITLES = {
  'not-exists': 'NOT EXISTS in place of NOT IN',
  'count-to-exists': 'EXISTS in place of a count',
  'plain-column': 'Compare the column itself',
  'row-comparison': 'A cursor that an index can start at',
  'without-distinct': 'Leave out the join that DISTINCT undoes',
  'or-to-union': 'A union in place of OR',
  'latest-per-group': 'One look-up for each group',
  'top-of-each': 'The first rows of each key',
  'keys-first': 'Page the keys first',
  keyset: 'A cursor in place of the offset',
  'without-total': 'A page without its total',
  'separate-loads': 'Load each collection by itself',
} as const;

export const KEYSET_REASON =
  'OFFSET reads all that it skips, so each page costs more than the last. From a cursor, each costs the same.';

export function rewriteTitle({ kinds }: Rewrite): string {
  return kinds.map((kind) => REWRITE_TITLES[kind]).join('. ');
}

/** An `ANALYZE`, a `CREATE STATISTICS` or a `VACUUM`, for the user to run. */
export interface Maintenance {
  /** One statement, with no closing semicolon. */
  readonly sql: string;
  readonly reason: string;
}

/** An existing index that only costs writes. `sql` drops it. */
export interface NeedlessIndex extends Maintenance {
  readonly kind: 'duplicate' | 'redundant' | 'unused';
  readonly table: string;
  readonly index: string;
}

export type Verifier = 'hypopg' | 'temp-copy' | 'sandbox';

export interface Suggestion {
  /** One `CREATE INDEX` statement, with no closing semicolon. */
  readonly sql: string;
  /** The same without making writers wait for the build. Each must run outside a transaction. */
  readonly concurrentSql: readonly string[];
  readonly index: IndexDefinition;
  readonly verifiedBy: Verifier;
  /** What the figures were measured on, such as `a 10% sample of "order"`. */
  readonly basis: string;
  /** Why it helps, in a sentence. */
  readonly reason: string;
  /** How it does for frequent and rare values, in sentences. */
  readonly otherValues?: string;
  readonly adds?: Contribution;
  /** The positions of the statements that it serves. */
  readonly statements: readonly number[];
  /** Set where it serves only another branch of the call. `statements` is then empty. */
  readonly branch?: Branch;
  readonly costBefore: number;
  readonly costAfter: number;
  readonly estimatedBytes?: number;
  /** What it costs writes, in a sentence. */
  readonly writeCost: string;
  /** The names of existing indexes that it makes redundant. */
  readonly makesRedundant: readonly string[];
}

export interface IndexDefinition {
  readonly name: string;
  readonly schema: string | null;
  readonly table: string;
  /** Known only from a server. Postgres refuses `CONCURRENTLY` on such a table. */
  readonly partitioned?: boolean;
  readonly method: 'btree' | 'gin' | 'gist';
  readonly keys: readonly IndexKey[];
  /** Columns that it only carries along, for index-only scans. */
  readonly include?: readonly string[];
  /** The predicate of a partial index, as SQL. */
  readonly where?: string;
  /** An extension that it needs, such as `pg_trgm`. */
  readonly extension?: string;
}

/** How an index stands in the code. */
export interface IndexState {
  /** What has it already, under any name. */
  readonly inCode?: 'entity' | 'migration';
  /** Why it cannot be added in one of these ways. */
  readonly refusals: { readonly decorator?: string; readonly migration?: string };
}

/** Either `column` or `expression` is set. */
export interface IndexKey {
  readonly column?: string;
  readonly expression?: string;
  readonly descending?: boolean;
  readonly nulls?: 'first' | 'last';
  readonly operatorClass?: string;
}

export interface PlanComparison {
  readonly statement: number;
  readonly basis: string;
  readonly before: PlanNode;
  readonly after: PlanNode;
}
