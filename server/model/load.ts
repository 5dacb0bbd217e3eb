import type { Choices, QuerySite, StatementPurpose } from './query';

/** A statement that a server or a log has seen, with the work that it caused where that is known. */
export interface SeenStatement {
  readonly sql: string;
  readonly calls?: number;
  readonly totalMs?: number;
}

/** What was read from pg_stat_statements or a log. */
export interface Load {
  readonly statements: readonly SeenStatement[];
  /** A sentence for each thing that was left out. */
  readonly notes: readonly string[];
}

/** A call that sends a statement, or one like it. */
export interface Sender {
  readonly site: QuerySite;
  /** `exact`: with `choices`, the call was found to send this very statement, apart from its values. */
  readonly match: 'exact' | 'similar';
  /** Why a `similar` one is not exact. */
  readonly reason?: string;
  readonly purpose: StatementPurpose;
  /** The branch of the call that comes nearest. */
  readonly choices: Choices;
}

export interface LocatedStatement extends SeenStatement {
  /** The best first. */
  readonly senders: readonly Sender[];
}
