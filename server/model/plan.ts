import type { Json, StatementPurpose } from './query';
import type { Snapshot } from './snapshot';

export interface PlanSource {
  readonly kind: 'server' | 'sandbox' | 'snapshot';
  /** For people: the name of the connection or the file, or what the sandbox is. */
  readonly label: string;
  readonly version: string;
  /** What the connection asked for and did not get, such as a parameter that is not used. */
  readonly notes?: readonly string[];
  /** Of the tables that were planned on. */
  readonly sizes?: readonly TableSize[];
  /** The names that were given a size, and are no table's. */
  readonly unknownTables?: readonly string[];
  /** Set where the sandbox made the plans for a snapshot or a server, whose own is `version`. */
  readonly sandboxVersion?: string;
  readonly snapshot?: Pick<Snapshot, 'takenAt' | 'values'>;
}

/** What made the plans. A server's tables that are too small to tell are grown in the sandbox. */
export function plannerOf({ kind, sandboxVersion }: PlanSource): PlanSource['kind'] {
  return kind === 'server' && sandboxVersion !== undefined ? 'sandbox' : kind;
}

export interface TableSize {
  /** A table id. */
  readonly table: string;
  readonly rows: number;
  /**
   * ORM Lens has `assumed` it, the user has `given` it, or it was `measured` on a server. One that
   * is `too small` was measured too, but its plans say nothing of a table that has grown.
   */
  readonly origin: 'assumed' | 'given' | 'measured' | 'too small';
  /** What the server or the snapshot has, where another size was planned with. */
  readonly actualRows?: number;
}

export interface ExplainedStatement {
  readonly sql: string;
  readonly purpose: StatementPurpose;
  /** The object that `EXPLAIN (FORMAT JSON)` returns. Missing where `error` says why. */
  readonly plan?: RawPlan;
  readonly tree?: PlanNode;
  /** From tables, before any filter. An estimate, except under ANALYZE. */
  readonly rowsRead?: number;
  /** Heaviest first. */
  readonly findings: readonly PlanFinding[];
  readonly error?: string;
}

export interface RawPlan {
  readonly Plan: RawPlanNode;
  readonly 'Planning Time'?: number;
  readonly 'Execution Time'?: number;
}

export interface RawPlanNode {
  readonly 'Node Type': string;
  readonly 'Total Cost': number;
  readonly 'Startup Cost': number;
  readonly 'Plan Rows': number;
  readonly Plans?: readonly RawPlanNode[];
  readonly [property: string]: unknown;
}

/** A plan node, ready to draw. */
export interface PlanNode {
  /** Unique in its statement. */
  readonly id: number;
  /** Such as `Index Scan Backward` or `Hash Left Join`. */
  readonly title: string;
  /** A table id. */
  readonly table?: string;
  readonly alias?: string;
  readonly index?: string;
  /** Conditions, sort keys and the like. */
  readonly details: readonly { readonly label: string; readonly text: string }[];
  readonly totalCost: number;
  readonly exclusiveCost: number;
  /** For one loop. */
  readonly estimatedRows: number;
  /** The node's own part of the whole, from 0 to 1: of time under ANALYZE, else of cost. */
  readonly share: number;
  readonly actual?: {
    /** For one loop. */
    readonly rows: number;
    readonly loops: number;
    /** Wall-clock milliseconds, corrected for loops and workers. */
    readonly totalTime: number;
    readonly exclusiveTime: number;
    readonly buffersHit: number;
    readonly buffersRead: number;
  };
  readonly children: readonly PlanNode[];
}

export interface PlanFinding {
  readonly kind:
    | 'sequential-scan'
    | 'discarded-rows'
    | 'bad-estimate'
    | 'disk-spill'
    | 'repeated-scan'
    | 'deep-offset';
  readonly message: string;
  readonly nodeId: number;
  /** From 0 to 1. */
  readonly weight: number;
}

export interface UsedValue {
  /** The parameter's name, under which `Choices.values` overrides it. */
  readonly name: string;
  readonly value: Json;
  /** The Postgres type. */
  readonly type: string;
  readonly origin: 'statistics' | 'table rows' | 'made up' | 'supplied';
}
