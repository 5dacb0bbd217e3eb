import type { Verifier } from '../../model/suggestion';
import type { Candidate } from './candidate';
import type { Duel, Outcome } from './effort';
import type { Contender, Subject } from './subject';
import type { TableFacts } from './table-facts';
import type { Variant } from './workload';

/** What all the rounds found. */
export interface Verification {
  readonly verdicts: readonly Verdict[];
  /** In each, `before` holds the plans of the original statement. */
  readonly rewrites: ReadonlyMap<Contender, Verdict>;
  /** The candidates that no bench could take. */
  readonly untried: readonly Candidate[];
  /** Why a better way was not open. */
  readonly notes: readonly string[];
}

/** What a round found. It holds plain data, since the bench is gone. */
export interface Verdict {
  readonly verifier: Verifier;
  /** With the size of each. */
  readonly chosen: ReadonlyMap<Candidate, number>;
  readonly refused: ReadonlyMap<Candidate, string>;
  /** Those that draw the planner into a worse plan, with how many times worse. */
  readonly harms: ReadonlyMap<Candidate, number>;
  readonly gains: ReadonlyMap<Candidate, number>;
  readonly before: Outcomes;
  readonly after: Outcomes;
  /** The share of a table's rows that the bench had. */
  readonly scaleOf: (table: TableFacts) => number;
  /** What figures for these tables are measured on. */
  readonly basis: (tables: readonly TableFacts[]) => string;
}

/** One statement with one set of values. */
export interface Case {
  readonly subject: Subject;
  readonly variant: Variant;
}

export type Outcomes = ReadonlyMap<Case, Outcome>;

/** A rewrite that gains clearly. `verdict` has the indexes that it needs, if it needs any. */
export interface Victor {
  readonly contender: Contender;
  readonly verdict?: Verdict;
  readonly duels: readonly Duel[];
}
