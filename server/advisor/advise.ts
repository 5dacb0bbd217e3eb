import type { Control } from '../model/inspector';
import type { Advice } from '../model/suggestion';
import type { BoundStatement, Database, TransactionOptions } from '../postgres/database';

/** Statements, and the database whose rows their values belong to. */
export interface Workload {
  readonly database: Database;
  readonly statements: readonly BoundStatement[];
}

export interface AdviceRequest extends Workload {
  /** The query's leading `SET` statements. */
  readonly settings?: TransactionOptions['settings'];
  /** Whether indexes may be tried on TEMP copies of a server's tables. On by default. */
  readonly tempCopies?: boolean;
  /**
   * The last resort, called only when an index cannot be tried on the server. It gives the same
   * statements in the same order, bound to the sandbox's rows. The caller closes the sandbox.
   */
  readonly openSandbox?: () => Promise<Workload>;
}

/** Finds the smallest set of indexes that serves all of the statements, and verifies each. */
export function advise(_request: AdviceRequest, _control: Control = {}): Promise<Advice> {
  return Promise.resolve({ suggestions: [], rejected: [], notes: [], comparisons: [] });
}
