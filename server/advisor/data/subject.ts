import type { Advice, CodeEdit, Rewrite, RewriteKind } from '../../model/suggestion';
import type { BoundStatement } from '../../postgres/database';
import type { Candidate } from './candidate';
import type { Doubt } from './doubt';
import type { Duel } from './effort';
import type { TableFacts } from './table-facts';

/** What is worth a trial, and why the rest is not. */
export interface Survey {
  readonly subjects: readonly Subject[];
  readonly contenders: readonly Contender[];
  readonly rejected: readonly Rejection[];
  readonly notes: readonly string[];
}

/** The advice that needs no trial. */
export interface Asides extends Pick<Advice, 'maintenance' | 'needlessIndexes'> {
  readonly splits: readonly Split[];
}

/** An alternative that sends other statements, planned with the indexes that exist. */
export type Split = Omit<Rewrite, 'indexes' | 'basis' | 'plan'>;

/** SQL to be planned. `position` is that of the workload's statement which it is, or stems from. */
export type Source = OwnStatement | KeyCheck | Rewritten;

export interface OwnStatement {
  readonly kind: 'statement';
  readonly position: number;
  readonly sql: string;
}

/** A look-up that a trigger runs for each row that a statement writes. */
export interface KeyCheck {
  readonly kind: 'key-check';
  readonly position: number;
  readonly sql: string;
  /** `the foreign-key check on "toll" for each deleted row of "trip"` */
  readonly title: string;
}

/** Another form of a statement. */
export interface Rewritten {
  readonly kind: 'rewrite';
  readonly position: number;
  readonly sql: string;
  /** What the user gets, where `sql` has stand-ins for values that the statement lacks. */
  readonly shownSql?: string;
  readonly kinds: readonly RewriteKind[];
  readonly reason: string;
  readonly differs?: string;
  /** For what an edited call sends: its own place among the statements, since it has its own values. */
  readonly boundAt?: number;
  readonly edit?: CodeEdit;
}

/** A statement that an index might help. */
export interface Subject {
  readonly source: Source;
  readonly position: number;
  readonly sql: string;
  /** It needs no index today, and takes part only so that those for others do it no harm. */
  readonly isCheap?: boolean;
  /** How often one call runs it. */
  readonly runs: number;
  readonly tables: ReadonlySet<TableFacts>;
  readonly doubts: readonly Doubt[];
  /** The `sqlName` of each part of those that it reads. */
  readonly relations: ReadonlySet<string>;
  /** Equal candidates of different subjects are the same object. */
  readonly candidates: readonly Candidate[];
  /** The text of its conditions and sort keys, which tells the columns that matter. */
  readonly conditions: string;
}

/** A rewrite, and the statement that it has to beat. */
export interface Contender {
  readonly source: Rewritten;
  readonly subject: Subject;
  readonly original: Subject;
  /** How the two compare with the indexes that exist, for each variant of the values. */
  readonly today: readonly Duel[];
}

/** A candidate that needs no trial to be turned down. */
export interface Rejection {
  readonly candidate: Candidate;
  readonly reason: string;
}

/** The source with the values that a workload has for it. */
export function bind(source: Source, statements: readonly BoundStatement[]): BoundStatement {
  const own = source.kind === 'rewrite' ? statements[source.boundAt ?? -1] : undefined;
  if (own) return own;
  const statement = statements[source.position];
  if (!statement || source.kind === 'key-check') return { sql: source.sql, values: [], picked: [] };
  return source.kind === 'statement' ? statement : { ...statement, sql: source.sql };
}
