import type { Span } from './source';

export type SslMode = 'disable' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';

/** How to reach a server. It holds no password, so it is safe to store, log and show. */
export interface Connection {
  readonly name: string;
  /** A host name, or the folder of a Unix socket. What is missing comes from the PG* variables. */
  readonly host?: string;
  readonly port?: number;
  readonly database?: string;
  readonly user?: string;
  readonly sslMode?: SslMode;
  /** Paths of PEM files. */
  readonly sslRootCert?: string;
  readonly sslCert?: string;
  readonly sslKey?: string;
}

/** Where plans come from. */
export type Target =
  | { readonly kind: 'sandbox' }
  | { readonly kind: 'server'; readonly connection: Connection; readonly password?: string };

/** A server that the project's own files mention. It is offered, and never used unasked. */
export interface ConnectionOffer {
  readonly connection: Connection;
  readonly password?: string;
  /** Such as `.env` or `docker-compose.yml`. */
  readonly foundIn: string;
  readonly span?: Span;
}
