import type { Candidate } from './candidate';
import type { TableFacts } from './table-facts';

/** What is worth a trial, and why the rest is not. */
export interface Survey {
  readonly subjects: readonly Subject[];
  readonly rejected: readonly Rejection[];
  readonly notes: readonly string[];
}

/** A statement that an index might help. */
export interface Subject {
  readonly position: number;
  readonly sql: string;
  readonly tables: ReadonlySet<TableFacts>;
  /** Equal candidates of different subjects are the same object. */
  readonly candidates: readonly Candidate[];
  /** The text of its conditions and sort keys, which tells the columns that matter. */
  readonly conditions: string;
}

/** A candidate that needs no trial to be turned down. */
export interface Rejection {
  readonly candidate: Candidate;
  readonly reason: string;
}
