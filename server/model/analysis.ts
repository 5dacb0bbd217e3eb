import type { ConnectionOffer } from './connection';
import type { Finding, Severity } from './finding';
import type { Sender } from './load';
import type { Choices, Query, QuerySite, Statement } from './query';
import type { Completion, PropertyUse, PropertyUsesRequest, Reference } from './reference';
import type { Graph } from './schema';
import type { Cursor, SourceChange, Span, TextEdit } from './source';
import type { CodeEdit, IndexDefinition, IndexState, Rewrite, RewriteKind } from './suggestion';
import type { Rows } from './table-sizes';

/**
 * All that can be learnt from source code. Arguments and results are plain data, so the same
 * interface serves in one thread (the CLI) and across a worker boundary (the language server).
 */
export interface Analysis {
  /** An unsaved editor buffer stands in for the file. `undefined` goes back to the disk. */
  setBuffer(file: string, text: string | undefined): Promise<void>;
  /** Files or folders that were created, changed or deleted on disk. */
  filesChanged(files: readonly string[]): Promise<void>;

  /** Gives the same object for as long as nothing in it changes. */
  graph(): Promise<Graph>;
  /** The same without waiting for migrations, unless nothing else makes tables. */
  firstGraph(): Promise<Graph>;

  /** The files that may hold queries. `scripts` run once, and are given relative to their root. */
  queryFiles(): Promise<{ files: string[]; scripts: string[] }>;
  /** The queries of one file, or of the whole workspace. */
  querySites(file?: string): Promise<QuerySite[]>;
  queryAt(cursor: Cursor, choices?: Choices): Promise<Query>;
  /** The query as it would be after some edits, which are not made. The cursor is in the present text. */
  queryAfter(edits: readonly TextEdit[], cursor: Cursor, choices?: Choices): Promise<Query>;
  /** What a verdict on a call needs to know beyond its SQL. */
  surroundings(query: Query): Promise<Surroundings>;
  /** SQL as text. `file` picks the application whose schema it belongs to. */
  queryFromSql(sql: string, file?: string, choices?: Choices): Promise<Query>;

  /**
   * For each statement, the calls that send it, the best first. The first use indexes every query of
   * the workspace, and later ones only those that an edit has touched.
   */
  sendersOf(statements: readonly string[]): Promise<Sender[][]>;
  /** Does a moment's work on that index for statements of some topics, and gives the share that is done. */
  indexQueries(topics: readonly string[]): Promise<number>;

  /** Uses of entities and their properties in a file. Declarations are in the graph. */
  references(file: string): Promise<Reference[]>;
  /** The files to ask for `propertyUses`. */
  filesNaming(name: string): Promise<string[]>;
  propertyUses(request: PropertyUsesRequest): Promise<PropertyUse[]>;
  /** The columns that get another name when the property declared there does. */
  columnsRenamedWith(declarations: readonly Span[], newName: string): Promise<string[]>;
  completions(cursor: Cursor): Promise<Completion[]>;
  /** The findings in one file, or in the whole workspace. */
  findings(file?: string): Promise<Finding[]>;
  /** The whole workspace's queries and findings, without fixes, from one evaluation. */
  overview(): Promise<Overview>;

  planningSettings(): Promise<PlanningSettings>;
  /** Servers that the project's data-source options name. */
  connectionOffers(): Promise<ConnectionOffer[]>;
  /** Rejects, with the reason, where the index cannot be applied that way. */
  applyIndex(request: ApplyIndexRequest): Promise<SourceChange>;
  /** One migration for all of them. */
  applyIndexes(request: IndexesRequest): Promise<SourceChange>;
  indexStates(request: IndexesRequest): Promise<IndexState[]>;
  /** The edit that makes a call send other SQL, if one string of its function can do that. */
  rewriteEdit(request: RewriteEditRequest): Promise<CodeEdit | undefined>;
}

export interface Surroundings {
  /** The call with other choices, where that changes what it sends. `values` are the inputs that were set. */
  readonly branches: readonly { readonly query: Query; readonly values: Choices['values'] }[];
  /** Only so many are tried. */
  readonly hasMoreBranches: boolean;
  /** Those in the call's own code. */
  readonly findings: readonly Finding[];
  readonly edited: readonly EditedCall[];
}

/** The call as a mechanical change would leave it. Whether that is faster is not yet known. */
export interface EditedCall {
  readonly kind: RewriteKind;
  /** Missing where the advisor finds the same change in the SQL, and measures it there. */
  readonly reason?: string;
  readonly differs: string;
  readonly edit: CodeEdit;
  /** What the edited source sends. Its first statement stands for the call's first. */
  readonly query: Query;
}

export interface Overview {
  readonly findings: readonly Finding[];
  readonly calls: readonly SurveyedCall[];
}

/** What a call was seen to send, in each branch of its function that holds other code. */
export interface SurveyedCall {
  readonly site: QuerySite;
  readonly schemaId?: string;
  readonly complete: boolean;
  readonly statements: readonly Statement[];
}

export interface RewriteEditRequest extends Pick<Rewrite, 'statement' | 'sql'> {
  /** The call as it was explained. */
  readonly query: Query;
}

export interface ApplyIndexRequest {
  readonly schemaId: string;
  readonly index: IndexDefinition;
  readonly as: 'decorator' | 'migration';
}

export interface IndexesRequest {
  readonly schemaId: string;
  readonly indexes: readonly IndexDefinition[];
}

export interface AnalysisOptions {
  readonly roots: readonly string[];
  /** Whether the project's own installed library may be loaded. */
  readonly trusted: boolean;
  /** The git revision after which migrations are new. By default, it is the default branch. */
  readonly since?: string;
  /** These win over the same keys in a root's `orm-lens.json`. */
  readonly settings?: ProjectSettings;
}

/** The keys of `orm-lens.json`. The editor has each as a setting under `ormLens.` too. */
export interface ProjectSettings {
  /** What `process.env` is taken to hold. */
  readonly env?: Readonly<Record<string, string>>;
  /** Globs of files to leave out, relative to a root. */
  readonly exclude?: readonly string[];
  /** These three override what the data-source options say. */
  readonly namingStrategy?: 'default' | 'snake';
  readonly schema?: string;
  readonly entityPrefix?: string;
  /** By package, the release of its library that it is taken for. A fork has numbers of its own. */
  readonly versions?: Readonly<Record<string, string>>;
  readonly rules?: Readonly<Record<string, Severity | 'off'>>;
  /** The file that plans come from unless a server is chosen, relative to a root. */
  readonly snapshot?: string;
  readonly rows?: Rows;
}

/** The path of its snapshot is absolute. */
export type PlanningSettings = Pick<ProjectSettings, 'snapshot' | 'rows'>;
