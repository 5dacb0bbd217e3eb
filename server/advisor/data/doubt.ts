import type { TableFacts } from './table-facts';

/** What is known of one scan beyond the planner's estimates. */
export interface Doubt {
  readonly table: TableFacts;
  /** Whether a plan node with this alias is the scan. */
  readonly owns: (alias: string | undefined) => boolean;
  readonly conditions: readonly Condition[];
  /** The orders in which a LIMIT, `min` or `max` may read it. */
  readonly walks: readonly Walk[];
  readonly misestimates: readonly Misestimate[];
}

/** A conjunct that the scan tests. */
export interface Condition {
  readonly columns: readonly string[];
  /** The share of rows that the planner expects it to keep. */
  readonly share: number;
  /** Whether it calls a function, whose results have no statistics. */
  readonly isComputed: boolean;
  /** Whether what the sample shows of it holds for every call. */
  readonly isFixed: boolean;
  /** Its place in each row of the sample, if it was tested there. */
  readonly sampledAt?: number;
}

export interface Walk {
  /** The share of rows that may tie on the first key. */
  readonly ties: number;
  /** Sampled rows in this order, each with a `1` or a `0` for each sampled condition. */
  readonly sample: readonly string[];
}

/** The conditions on some columns keep far more rows than the planner thinks. */
export interface Misestimate {
  readonly cause: 'one-column' | 'expression' | 'correlated-columns' | 'skewed-join';
  readonly columns: readonly string[];
  /** Shares of the table. */
  readonly expected: number;
  readonly found: number;
}
