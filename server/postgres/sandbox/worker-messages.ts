export type WorkerRequest =
  /** Starts Postgres from a saved data folder, or else sets one up and answers with it. */
  | { readonly kind: 'start'; readonly template?: Uint8Array }
  | { readonly kind: 'query'; readonly sql: string; readonly values: readonly (string | null)[] }
  | { readonly kind: 'describe'; readonly sql: string }
  | { readonly kind: 'report-size'; readonly file: string; readonly pages: number }
  | { readonly kind: 'suspend-sizes'; readonly isSuspended: boolean }
  /** Has the clock run on from this time, or else from the real one. */
  | { readonly kind: 'set-clock'; readonly time?: number };

export type WorkerReply =
  | { readonly kind: 'done'; readonly result: unknown }
  /** `code` and `severity` are set where Postgres refused a statement, and is still sound. */
  | {
      readonly kind: 'failed';
      readonly message: string;
      readonly code?: string;
      readonly severity?: string;
      readonly hint?: string;
    };
