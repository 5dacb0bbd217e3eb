import type { SeenStatement } from './load';
import type { Definition, Table } from './schema';
import type { Problem } from './source';

export const SNAPSHOT_VERSION = 1;

/** All that a server's planner knows, as a snapshot file holds it. Its text is not to be trusted. */
export interface Snapshot {
  readonly version: typeof SNAPSHOT_VERSION;
  /** In ISO 8601. */
  readonly takenAt: string;
  readonly database: string;
  /** The server's version. */
  readonly postgres: string;
  readonly values: KeptValues;
  /** That of text which names none. */
  readonly collation: string;
  /** The planner's, and the search path. */
  readonly settings: Readonly<Record<string, string>>;
  readonly definitions: readonly Definition[];
  readonly tables: readonly Table[];
  /** For each table, partition and materialized view. */
  readonly statistics: readonly TableStatistics[];
  /** From pg_stat_statements, where they were asked for. The most total time comes first. */
  readonly statements?: readonly Required<SeenStatement>[];
}

/** Which values of the rows are in it. `shared` are those that say nothing of any one row. */
export type KeptValues = 'shared' | 'all' | 'none';

export interface RelationStatistics {
  readonly name: string;
  /** The planner's estimate. It is -1 where the relation was never counted. */
  readonly rows: number;
  /** Its size on disk, in pages of 8 kB. */
  readonly pages: number;
  /** Of an index, only the expressions have any, named by their positions from 1. */
  readonly columns: readonly ColumnStatistics[];
}

export interface TableStatistics extends RelationStatistics {
  readonly schema: string;
  /** Those that an index-only scan need not visit. */
  readonly visiblePages: number;
  readonly indexes: readonly RelationStatistics[];
  readonly groups?: readonly GroupStatistics[];
  /** What the server's plans depend on, and a snapshot lacks. */
  readonly lacks?: readonly ('statistics' | 'row policies' | 'children' | 'foreign rows')[];
}

/** A value in its text form, or the rank of one that was left out. */
export type KeptValue = string | number;

/** A row of pg_stats. */
export interface ColumnStatistics {
  readonly name: string;
  readonly nullShare: number;
  readonly width: number;
  /** Below zero, it is the share of the rows, negated. */
  readonly distinct: number;
  readonly correlation?: number;
  readonly common?: readonly KeptValue[];
  readonly frequencies?: readonly number[];
  /** Of the histogram, or their number where they were left out. */
  readonly bounds?: readonly string[] | number;
  /** The most common elements of arrays, or words of documents. */
  readonly elements?: readonly KeptValue[];
  readonly elementFrequencies?: readonly number[];
  readonly elementCounts?: readonly number[];
}

/** What CREATE STATISTICS has found of columns together. */
export interface GroupStatistics {
  readonly columns: readonly string[];
  readonly distinct: readonly { readonly columns: readonly string[]; readonly count: number }[];
  readonly dependencies: readonly {
    readonly columns: readonly string[];
    readonly dependent: string;
    readonly degree: number;
  }[];
}

export interface WrittenSnapshot {
  readonly file: string;
  readonly bytes: number;
  readonly tables: number;
  readonly statements?: number;
  readonly values: KeptValues;
  /** What that means, in a sentence or two. */
  readonly kept: string;
  /** Those, as `table.column`, of which it has values other than labels, numbers and times. */
  readonly columnsWithText: readonly string[];
  /** What it lacks. */
  readonly problems: readonly Problem[];
}
