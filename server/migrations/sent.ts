import type { ts } from 'ts-morph';

/** What one call sends to the database. */
export interface Sent {
  /** One or more statements. Those with an unknown piece are left out. */
  readonly sql: string;
  /** The call that sends it. */
  readonly node: ts.Node;
  /** What the unknown pieces are, as the end of a sentence. Empty where a doubt has named them. */
  readonly unknowns?: string;
  /** What was guessed to make it, as a sentence. */
  readonly assumption?: string;
  /** It goes over another connection, and so outside the migration's transaction. */
  readonly isApart?: boolean;
  /** A closer place for a column, or without one, for the statement's subject. */
  locate?(column?: string): ts.Node;
  /** The code that sends raw SQL at this place, such as `runner.query`, where a fix may use it. */
  readonly sender?: string;
}
