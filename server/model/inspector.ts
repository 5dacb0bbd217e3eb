import type { Analysis } from './analysis';
import type { ChangeReport, CodeChanges } from './changes';
import type { Target } from './connection';
import type { Inspection } from './inspection';
import type { Load } from './load';
import type { PlanSource } from './plan';
import type { Choices, Query } from './query';
import type { QueryStream } from './query-stream';
import type { Drift, Review } from './review';
import type { Schema, Table } from './schema';
import type { KeptValues, WrittenSnapshot } from './snapshot';
import type { Rows } from './table-sizes';

/**
 * All that needs a database. A method rejects with an `InspectorError` when the target cannot be
 * reached, and with the signal's reason when it is cancelled.
 */
export interface Inspector {
  testConnection(target: Target, control?: Control): Promise<PlanSource>;
  inspect(request: InspectRequest, control?: InspectControl): Promise<Inspection>;
  review(request: ReviewRequest, control?: ReviewControl): Promise<Review>;
  /** Plans both sides of a change on the same rows. A server's tables cannot be changed for that. */
  compare(request: CompareRequest, control?: Control): Promise<ChangeReport>;
  /** The server's own tables, for drift and for libraries without entities. */
  readTables(target: Target, control?: Control): Promise<Table[]>;
  drift(schema: Schema, target: Target, control?: Control): Promise<Drift[]>;
  /** What pg_stat_statements has counted on a server, or had when a snapshot was taken. */
  readLoad(target: Target, control?: Control): Promise<Load>;
  snapshot(request: SnapshotRequest, control?: Control): Promise<WrittenSnapshot>;
  dispose(): Promise<void>;
}

/** The sizes to plan at. */
export interface Sizing {
  readonly rows?: Rows;
  /** Plans on a server's or a snapshot's tables as they are, even if they are too small to tell. */
  readonly actualSizes?: boolean;
}

/** Its sizes hold for each request that has none of its own. */
export interface InspectorOptions extends Sizing {
  /** Where the sandbox keeps its data between runs. Without it, nothing is kept. */
  readonly cacheFolder?: string;
  readonly statementTimeoutMs?: number;
  /** Whether indexes may be tried on TEMP copies of a server's tables. On by default. */
  readonly tempCopies?: boolean;
}

export interface InspectRequest extends Sizing {
  readonly query: Query;
  readonly target: Target;
  /** The sandbox is built from it. A server can do without. */
  readonly schema?: Schema;
  /** The analysis that gave the query. With it, the answer covers other branches and findings, and has edits. */
  readonly code?: Pick<Analysis, 'surroundings' | 'rewriteEdit'>;
  /** Overrides for the values that the inspector picks, by name. */
  readonly values?: Choices['values'];
  readonly analyze?: boolean;
  /** The user has agreed to run the volatile functions in `Inspection.needsConsentFor`. */
  readonly allowVolatile?: boolean;
}

export interface ReviewRequest extends Sizing {
  readonly queries: readonly Query[] | QueryStream;
  readonly target: Target;
  readonly schema: Schema;
}

export interface CompareRequest extends Sizing {
  readonly changes: CodeChanges;
  readonly target: Target;
}

export interface SnapshotRequest {
  /** A server. */
  readonly target: Target;
  /** Absolute. */
  readonly file: string;
  /** `shared` by default. */
  readonly values?: KeptValues;
  /** Whether to add what pg_stat_statements has counted. */
  readonly statements?: boolean;
}

export interface Control {
  readonly signal?: AbortSignal;
  readonly onProgress?: (message: string, fraction?: number) => void;
}

export interface InspectControl extends Control {
  /** Gets the plans as soon as they exist, while the advisor is still at work. */
  readonly onPlans?: (inspection: Inspection) => void;
}

export interface ReviewControl extends Control {
  /** Told after each query. `soFar` gives the ranking up to then, without indexes. */
  readonly onReview?: (soFar: () => Review) => void;
}

/** Its message says what to do, and never holds a password. */
export class InspectorError extends Error {
  constructor(
    readonly reason: 'authentication' | 'unreachable' | 'timeout' | 'unsupported' | 'sandbox',
    message: string,
  ) {
    super(message);
  }
}
