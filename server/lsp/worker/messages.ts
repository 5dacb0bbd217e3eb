import type { Analysis } from '../../model/analysis';
import type { CodeChanges } from '../../model/changes';
import type { GraphPatch } from '../../model/graph-patch';
import type { ExportFormat } from '../../model/protocol';

/** The analysis, and whatever else takes too long for the thread that answers hovers. */
export interface WorkerApi extends Omit<Analysis, 'graph' | 'firstGraph' | 'overview'> {
  /** The change since this worker's last answer. */
  graphPatch(): Promise<GraphPatch | undefined>;
  firstGraphPatch(): Promise<GraphPatch | undefined>;
  /** What has changed since a git revision. It reads the files on disk, apart from this analysis. */
  changesSince(revision: string): Promise<CodeChanges>;
  formatSql(statements: readonly string[]): Promise<string[]>;
  exportSchema(schemaId: string, format: ExportFormat): Promise<string>;
}

export interface WorkerCall {
  readonly method: keyof WorkerApi;
  readonly args: readonly unknown[];
}

/** The worker gets one call at a time, so a reply needs no id. */
export type WorkerReply =
  | { readonly kind: 'result'; readonly value: unknown }
  | { readonly kind: 'error'; readonly error: unknown };
