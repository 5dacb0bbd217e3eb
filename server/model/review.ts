import type { Work } from './gain';
import type { PlanSource } from './plan';
import type { QuerySite } from './query';
import type { SiteLoad } from './site-load';
import type { Span } from './source';
import type { Maintenance, NeedlessIndex, Suggestion } from './suggestion';

/** Every query of an application, explained. */
export interface Review {
  readonly source: PlanSource;
  /** The heaviest first: by real load where that is known, and else by cost. */
  readonly queries: readonly ReviewedQuery[];
  /** One merged set. */
  readonly indexes: readonly ReviewedIndex[];
  /** Indexes that passed their trial, and are still not worth having. */
  readonly leftOut?: readonly { readonly sql: string; readonly reason: string }[];
  readonly maintenance?: readonly Maintenance[];
  /** On the tables that the queries read. */
  readonly needlessIndexes?: readonly NeedlessIndex[];
  readonly skipped: readonly { readonly site: QuerySite; readonly reason: string }[];
  /** What could not be checked, and what the indexes need. */
  readonly notes?: readonly string[];
}

export interface ReviewedIndex {
  readonly suggestion: Suggestion;
  readonly serves: readonly QuerySite[];
}

export interface ReviewedQuery {
  readonly site: QuerySite;
  readonly cost: number;
  readonly rowsRead: number;
  /** The ids of those that it reads or writes. */
  readonly tables: readonly string[];
  /** With all indexes that passed their trial, where they make it cheaper. */
  readonly after?: Work;
  /** The heaviest finding of its plans. */
  readonly finding?: string;
  /** What a log or pg_stat_statements has seen of it. */
  readonly load?: SiteLoad;
}

/** A difference between the code's schema and the server's. */
export interface Drift {
  readonly subject: 'table' | 'column' | 'type' | 'nullability' | 'foreign-key' | 'index';
  readonly side: 'code only' | 'server only' | 'differs';
  /** A table id. */
  readonly table: string;
  readonly message: string;
  readonly span?: Span;
}
