/* What the extension and the language server say to each other beyond standard LSP. */
import type {
  AnalysisOptions,
  ApplyIndexRequest,
  IndexesRequest,
  PlanningSettings,
} from './analysis';
import type { Access, ConnectionOffer, Target } from './connection';
import type { TableAddress } from './diagram';
import type { GraphPatch } from './graph-patch';
import type { Inspection } from './inspection';
import type {
  InspectorError,
  InspectorOptions,
  InspectRequest,
  SnapshotRequest,
} from './inspector';
import type { LoadSource, LocatedLoad } from './load';
import type { PlanSource } from './plan';
import type { Choices, Query, QuerySite } from './query';
import type { NamedProperty, PropertyRename, RenameRequest } from './reference';
import type { Drift, Review } from './review';
import type { Schema } from './schema';
import { siteId, type SiteLoads } from './site-load';
import type { WrittenSnapshot } from './snapshot';
import type { Cursor, SourceChange } from './source';
import type { IndexState } from './suggestion';
import type { Rows } from './table-sizes';

/** From the extension to the server. Each can be cancelled. */
export interface Requests {
  /** The table whose entity the cursor is in, or on a use of. */
  'ormLens/tableAt'(cursor: Cursor): TableAddress | null;
  'ormLens/propertyAt'(cursor: Cursor): NamedProperty | null;
  /** What must be added to TypeScript's rename. */
  'ormLens/rename'(params: RenameRequest): PropertyRename;
  /** What a call sends, with the choices that are remembered for it. */
  'ormLens/query'(subject: QuerySubject): Query;
  /** The same as an SQL script with comments. */
  'ormLens/sqlScript'(subject: QuerySubject): string;
  /** Changes when an entity or a migration changes a table that the query uses. */
  'ormLens/tablesFingerprint'(query: Query): string;
  /** Publishes the findings of every file as diagnostics, and counts them. */
  'ormLens/checkWorkspace'(params: object): { findings: number; files: number };
  'ormLens/export'(params: { schemaId: string; format: ExportFormat }): string;
  /** The edits that add the index. The extension makes them. */
  'ormLens/applyIndex'(params: ApplyIndexRequest): SourceChange;
  'ormLens/applyIndexes'(params: IndexesRequest): SourceChange;
  'ormLens/indexStates'(params: IndexesRequest): IndexState[];

  'ormLens/connectionOffers'(params: object): ConnectionOffer[];
  'ormLens/parseConnectionUrl'(params: { url: string }): Access;
  'ormLens/planningSettings'(params: object): PlanningSettings;
  'ormLens/snapshot'(params: SnapshotRequest): WrittenSnapshot;
  'ormLens/testConnection'(params: { target: Target }): PlanSource;

  'ormLens/inspect'(params: Omit<InspectRequest, 'schema' | 'code'>): Inspection;
  /** Without `schemaId`, all queries are reviewed against the server's own tables. */
  'ormLens/review'(params: { schemaId?: string; target: Target; rows?: Rows }): {
    review: Review;
    schemaId?: string;
  };
  /** A report in Markdown on what has changed in a folder since a git revision. */
  'ormLens/reviewChanges'(params: {
    root: string;
    base: string;
    target: Target;
    rows?: Rows;
  }): string;
  /** Reads statements, and names the calls that send them. */
  'ormLens/locate'(source: LoadSource): LocatedLoad;
  'ormLens/drift'(params: { schemaId: string; target: Target }): Drift[];
  'ormLens/readCatalog'(params: { target: Target }): Schema;
}

export type RequestParams<Method extends keyof Requests> = Parameters<Requests[Method]>[0];
export type RequestResult<Method extends keyof Requests> = ReturnType<Requests[Method]>;

/** How every request travels. `id` ties reports of progress to it. */
export interface RequestEnvelope<Params> {
  readonly id: number;
  readonly params: Params;
}

/** The `data` of a failed request's error. */
export interface FailureData {
  readonly reason?: InspectorError['reason'];
}

export interface NotificationsToServer {
  /** Replaces what the initialization options gave. */
  'ormLens/configure': ServerConfiguration;
}

export interface NotificationsToClient {
  /** Applies to the graph of the last such notification. A new server's first one is complete. */
  'ormLens/graphChanged': GraphPatch;
  /** The workspace could not be read. The next `graphChanged` clears it. */
  'ormLens/graphFailed': { readonly message: string };
  'ormLens/progress': { readonly id: number; readonly message: string; readonly fraction?: number };
  /** An inspection's plans, while the advisor is still at work. */
  'ormLens/plans': { readonly id: number; readonly inspection: Inspection };
  /** A review's ranking up to now. */
  'ormLens/reviewSoFar': { readonly id: number; readonly review: Review };
  /** The text of some file, or a setting, is no longer what it was. */
  'ormLens/sourceChanged': object;
}

/** The initialization options. */
export interface ServerConfiguration {
  readonly analysis: AnalysisOptions;
  readonly inspector: InspectorOptions;
  readonly codeLens: boolean;
  /** By {@link choicesKey}. */
  readonly choices: Readonly<Record<string, Choices>>;
  /** From the slow queries that were last read. */
  readonly loads?: SiteLoads;
}

export type QuerySubject =
  | { readonly kind: 'cursor'; readonly cursor: Cursor }
  /** Found again by its key, wherever edits have moved it. */
  | { readonly kind: 'site'; readonly site: QuerySite }
  | { readonly kind: 'sql'; readonly sql: string; readonly file?: string };

export type ExportFormat = 'mermaid' | 'dbml' | 'sql';

/** The extension's commands that the server puts in lenses and hovers. */
export const LINKED_COMMANDS = {
  /** Takes a {@link QuerySubject}. */
  explain: 'ormLens.explainQuery',
  /** Takes a {@link QuerySubject}. */
  showSql: 'ormLens.showSql',
  /** Takes a {@link TableAddress}. */
  showDiagram: 'ormLens.showDiagram',
  revealSlowQueries: 'ormLens.slowQueries.focus',
} as const;

/** What a query's choices are remembered under. A bare cursor has to be resolved to a site first. */
export function choicesKey(subject: Exclude<QuerySubject, { kind: 'cursor' }>): string {
  if (subject.kind === 'sql') return `sql:${subject.sql}`;
  return siteId(subject.site);
}
