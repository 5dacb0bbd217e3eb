import type { PlanNode } from './plan';

export interface TableAddress {
  readonly schemaId: string;
  /** A table id. */
  readonly table: string;
}

/** An explained query. The diagram reads the tables and joins from its plans. */
export interface QueryPlans {
  readonly schemaId?: string;
  readonly title: string;
  /** The `tree` of each statement that has one. */
  readonly plans: readonly PlanNode[];
}

export interface Position {
  readonly x: number;
  readonly y: number;
}

/** Where the user dragged tables to. The diagram never overwrites a version that it doesn't know. */
export interface StoredPositions {
  readonly version: number;
  /** By the key of an arrangement (a schema at one level of detail), then by table id. */
  readonly arrangements: Readonly<Record<string, Readonly<Record<string, Position>>>>;
}
