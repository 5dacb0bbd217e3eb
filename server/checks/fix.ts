import type { CallFacts, QueryFacts } from '../model/facts';
import type { SourceChange } from '../model/source';

export interface Fix extends SourceChange {
  /** For an edit to a query: what must be true of every query that the edited call is part of. */
  readonly intent?: {
    readonly call: CallFacts;
    holds(before: QueryFacts, after: QueryFacts): boolean;
  };
}
