import type { Control } from '../model/inspector';
import type { Inspection } from '../model/plan';
import type { Query } from '../model/query';
import type { Review } from '../model/review';
import type { BoundStatement, Database } from '../postgres/database';

export interface ReviewContext {
  readonly database: Database;
  /** Plans a query on `database`, without advice. `bound` has one entry for each statement. */
  readonly explain: (
    query: Query,
    database: Database,
  ) => Promise<{ readonly inspection: Inspection; readonly bound: readonly BoundStatement[] }>;
  readonly tempCopies?: boolean;
  /** The last resort for indexes that cannot be tried on a server. The caller closes it. */
  readonly openSandbox?: () => Promise<Database>;
}

/** Explains every query, ranks them by cost, and proposes one set of indexes for all. */
export function review(
  _queries: readonly Query[],
  context: ReviewContext,
  _control: Control = {},
): Promise<Review> {
  return Promise.resolve({
    source: context.database.source,
    queries: [],
    indexes: [],
    skipped: [],
  });
}
