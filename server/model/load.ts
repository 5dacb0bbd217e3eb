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
