/*
 * The messages between the extension and its two webviews.
 *
 * The host page is the one that `webviewPage` in webview-page.ts gives: `dist/webview/NAME.css`,
 * `dist/webview/NAME.js` with a nonce, a `#root` element, `data-surface` on the body, and a CSP
 * that lets the diagram fetch its layout worker and start it from a blob. The host enables scripts
 * and lists `dist/webview` in `localResourceRoots`. It need not retain a hidden webview: each one
 * sends `ready` whenever it loads, and the host answers with all that is current.
 */
import type { QueryPlans, StoredPositions, TableAddress } from './diagram';
import type { Work } from './gain';
import type { GraphPatch } from './graph-patch';
import type { Inspection } from './inspection';
import type { Library } from './library';
import type { PlanSource } from './plan';
import type { Choices, Query, QuerySite } from './query';
import type { Drift, Review } from './review';
import type { Graph } from './schema';
import type { Span } from './source';
import type { CodeEdit, IndexDefinition, IndexState } from './suggestion';

/** What either webview may ask of the host. */
export type FromWebview =
  /** The page has loaded and knows nothing yet. */
  | { readonly kind: 'ready' }
  /** Show this place in a text editor. */
  | { readonly kind: 'open-source'; readonly span: Span }
  /** Put the text on the clipboard. `what` names it for a confirmation, as in `SQL`. */
  | { readonly kind: 'copy'; readonly text: string; readonly what: string };

export type ToDiagram =
  /** The workspace as it is now. Sent after `ready`. */
  | { readonly kind: 'graph'; readonly graph: Graph }
  /** How it has changed since the last graph or patch that this page was sent. */
  | { readonly kind: 'graph-patch'; readonly patch: GraphPatch }
  /** There is no graph, and this is why. The next `graph` clears it. */
  | { readonly kind: 'failure'; readonly message: string }
  /** What `store-positions` last gave. Sent after `ready`, before the graph, if there is any. */
  | { readonly kind: 'positions'; readonly positions: StoredPositions }
  /** The cursor is now in this table's entity, or on a use of it. A pinned diagram ignores it. */
  | { readonly kind: 'cursor'; readonly at: TableAddress }
  /** The user asked to see this table, so select it and bring it into view. */
  | { readonly kind: 'reveal'; readonly at: TableAddress }
  /** Highlight the tables and joins of the query that was explained, or of none. */
  | { readonly kind: 'query'; readonly query?: QueryPlans };

export type FromDiagram =
  | FromWebview
  /** Keep these for the workspace as they are, and pass them on to the other open diagram. */
  | { readonly kind: 'store-positions'; readonly positions: StoredPositions }
  /** Ask where to save an export, and write it. */
  | {
      readonly kind: 'save';
      readonly fileName: string;
      readonly content: string;
      readonly encoding: 'utf8' | 'base64';
    }
  /** Open the diagram in an editor tab, and `reveal` the table there. */
  | { readonly kind: 'open-in-tab'; readonly at?: TableAddress };

/** The panel shows the last view that it was sent, so each message is a whole state. */
export type ToPlan = ExplainView | ReviewView | DriftView;

/** How a piece of work with a database stands. With neither field, it has finished. */
export interface Activity {
  readonly progress?: { readonly message: string; readonly fraction?: number };
  /** Why it stopped early, a cancellation included. */
  readonly failure?: string;
  /** The code or the database is no longer the one that the results are about. */
  readonly isStale?: boolean;
  /** A review is open, and the page may lead back to it. */
  readonly canGoBack?: boolean;
}

/** By the `sql` of each suggestion. One that has no state cannot be added to the code. */
export type IndexStates = Readonly<Record<string, IndexState | undefined>>;

/** One call: sent when its SQL is known, again with its plans, and again with the advice. */
export interface ExplainView extends Activity {
  readonly kind: 'explain';
  /** Missing while the source is still being read. */
  readonly query?: Query;
  /** What `query` and `inspection` were made with. */
  readonly choices: Choices;
  readonly inspection?: Inspection;
  readonly indexStates?: IndexStates;
  /** The SQL of earlier suggestions that are in place now, and what the call took without them. */
  readonly applied?: { readonly indexes: readonly string[]; readonly before?: Work };
  /** The name of the entity of each table id, for tables that have one. */
  readonly entities: Readonly<Record<string, string>>;
  /** Of the query's schema. */
  readonly library?: Library['name'];
}

export interface ReviewView extends Activity {
  readonly kind: 'review';
  readonly review?: Review;
  /** It has only some of the queries, and no indexes yet. */
  readonly isPartial?: boolean;
  readonly indexStates?: IndexStates;
  /** Of the schema under review. One without entities takes an index by migration only. */
  readonly library?: Library['name'];
}

export interface DriftView extends Activity {
  readonly kind: 'drift';
  readonly source?: PlanSource;
  readonly drift?: readonly Drift[];
}

export type FromPlan =
  | FromWebview
  /** Remember these for the query in place of the earlier ones, and explain it again. */
  | { readonly kind: 'choose'; readonly choices: Choices }
  /** Turn every switch on or off, also those that only then come to light. */
  | { readonly kind: 'switch-all'; readonly on: boolean }
  /** Do the work of the current view again, from the source as it is now, without ANALYZE. */
  | { readonly kind: 'refresh' }
  /** Run the statements. The panel itself asks about `needsConsentFor` before it allows them. */
  | { readonly kind: 'analyze'; readonly allowVolatile: boolean }
  /** Stop the work in progress. */
  | { readonly kind: 'cancel' }
  /** Let the user pick a server or the sandbox, then do the work of the current view there. */
  | { readonly kind: 'connect' }
  /** Plan this table at a size from now on, or without one at its own, and do the work again. */
  | { readonly kind: 'assume-rows'; readonly table: string; readonly rows?: number }
  /** Go to the declaration of the table with this id, in the schema of the current view. */
  | { readonly kind: 'open-table'; readonly table: string }
  /** Add the index to the code, in the schema of the current view. */
  | {
      readonly kind: 'apply-index';
      readonly index: IndexDefinition;
      readonly as: 'decorator' | 'migration';
    }
  /** Write one migration for all of these. */
  | { readonly kind: 'apply-indexes'; readonly indexes: readonly IndexDefinition[] }
  /** Show the review again. */
  | { readonly kind: 'back' }
  /** Make the edit of a rewrite, unless the code has changed since. */
  | { readonly kind: 'apply-rewrite'; readonly edit: CodeEdit }
  /** Explain one query of a review. */
  | { readonly kind: 'explain-site'; readonly site: QuerySite };
