import type { Finding } from './finding';
import type { PlanSource } from './plan';
import type { Json, Query, QuerySite, Statement } from './query';
import type { Schema } from './schema';
import type { Problem, Span } from './source';
import type { Advice } from './suggestion';

export type Change = 'added' | 'removed' | 'changed';

export interface Sides<Side> {
  readonly before: Side;
  readonly after: Side;
}

/** What the source alone tells of a change since a commit. */
export interface CodeChanges {
  readonly commit: string;
  /** The applications that a schema change or a suspect belongs to. */
  readonly apps: readonly ComparedApp[];
  readonly schema: readonly SchemaChange[];
  readonly suspects: readonly Suspect[];
  /** The new ones. */
  readonly findings: readonly Finding[];
  readonly problems: readonly Problem[];
}

/** A side that lacks the application has it without tables. */
export type ComparedApp = Sides<Schema>;

export interface SchemaChange {
  readonly change: Change;
  readonly subject: 'table' | 'column' | 'index' | 'foreign-key' | 'constraint' | 'definition';
  /** A table id. For a definition, the first table that it uses, or its own name. */
  readonly table: string;
  /** The column's, the index's, and so on. */
  readonly name: string;
  readonly schemaId: string;
  readonly message: string;
  /** In the working tree. */
  readonly span?: Span;
}

/** A call whose SQL has changed, or whose plan may have. */
export interface Suspect {
  /** The id of its application's later side. */
  readonly schemaId?: string;
  /** That of a removed call is its place at the commit. */
  readonly site: QuerySite;
  /** Whether its own file has changed. */
  readonly isEdited: boolean;
  /** Whether some branch was seen to send other SQL. It need not be among the variants. */
  readonly hasOtherSql: boolean;
  /** With the default switches first, then with others. */
  readonly variants: readonly VariantPair[];
  /** The schema changes that may bear on its plan. */
  readonly causes: readonly SchemaChange[];
}

/** One branch of a call. An added or removed call has one side. */
export interface VariantPair extends Partial<Sides<Query>> {
  readonly isSameSql: boolean;
  /** The switches and choices that are not as by default. */
  readonly flipped: readonly (readonly [name: string, value: Json])[];
}

/** What a change does to the database. */
export interface ChangeReport extends Omit<CodeChanges, 'suspects'> {
  /** Regressions first, and then by cost. */
  readonly queries: readonly QueryChange[];
  /** How many calls may have another plan, and could not be planned. Each is a problem. */
  readonly unplanned: number;
  /** Missing where nothing had to be planned. */
  readonly source?: PlanSource;
}

export interface QueryChange
  extends Partial<Sides<PlannedSide>>, Pick<VariantPair, 'isSameSql' | 'flipped'> {
  readonly change: Change;
  readonly site: QuerySite;
  readonly isEdited: boolean;
  /** It reads each table in the same way, at about the same cost. */
  readonly isSamePlan: boolean;
  /** Its cost has at least doubled, and it is no longer cheap. */
  readonly regressed: boolean;
  readonly causes: readonly SchemaChange[];
  /** For a regression, and for a new call that is not cheap. */
  readonly advice?: Advice;
}

export interface PlannedSide {
  readonly statements: readonly Statement[];
  readonly complete: boolean;
  /** Missing where `error` says why. */
  readonly cost?: number;
  /** How each table is read, such as `a full scan of "post"`. */
  readonly scans: readonly string[];
  readonly error?: string;
  /** The error is the library's or Postgres's own. */
  readonly isRefused?: boolean;
}
