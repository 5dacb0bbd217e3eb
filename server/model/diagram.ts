import type { PlanNode } from './plan';
import type { Field, JoinKey, Table } from './schema';
import type { Span } from './source';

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

/** A schema as it is drawn or exported. */
export interface Diagram {
  readonly tables: readonly DiagramTable[];
  readonly links: readonly Link[];
}

export interface DiagramTable {
  readonly id: string;
  readonly title: string;
  readonly kind: Table['kind'];
  readonly rows: readonly Row[];
  /** How many columns `rows` leaves out. */
  readonly omitted: number;
  /** The entities that share the table by single-table inheritance. */
  readonly subtypes: readonly string[];
  readonly span?: Span;
}

export interface Row {
  readonly column: string;
  readonly label: string;
  /** Short, as in `varchar(20)`. */
  readonly type: string;
  readonly primary: boolean;
  readonly nullable: boolean;
  /** Unique by itself, and not the primary key. */
  readonly unique: boolean;
  /** It leads an index. */
  readonly indexed: boolean;
  /** The links that it holds the key of. */
  readonly links: readonly Link[];
  /** The entity that adds it, under single-table inheritance. */
  readonly subtype?: string;
  readonly exposure?: Field['exposure'];
  readonly span?: Span;
}

/** A foreign key, or a many-to-many whose junction table is folded away. */
export interface Link {
  /** Stable across edits. */
  readonly id: string;
  /** The end that holds the key. */
  readonly from: LinkEnd;
  readonly to: LinkEnd;
  readonly label: string;
  /** Its key, or those from the junction table to `from` and to `to`. */
  readonly keys: readonly JoinKey[];
  /** False where the database has no constraint for it. */
  readonly enforced: boolean;
  /** Whether an index starts with the key's columns. */
  readonly indexed: boolean;
  /** The id of the folded junction table. */
  readonly junction?: string;
  readonly span?: Span;
}

export interface LinkEnd {
  readonly table: string;
  readonly columns: readonly string[];
  /** How many rows at this end go with one row at the other. */
  readonly cardinality: 'one' | 'zero-or-one' | 'zero-or-many';
}

export interface DiagramOptions {
  readonly names: 'entity' | 'database';
  readonly junctions: 'shown' | 'folded';
}
