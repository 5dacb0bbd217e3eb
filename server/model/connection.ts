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
  /** The further parameters of a URL, such as `channel_binding`. A secret one is empty here. */
  readonly parameters?: ConnectionParameters;
}

export type ConnectionParameters = Readonly<Record<string, string>>;

/** A connection, and what must never be stored, logged or shown with it. */
export interface Access {
  readonly connection: Connection;
  readonly password?: string;
  readonly secretParameters?: ConnectionParameters;
}

/** Where plans come from. */
export type Target =
  | { readonly kind: 'sandbox' }
  | ({ readonly kind: 'server' } & Access)
  /** `file` is absolute. */
  | { readonly kind: 'snapshot'; readonly file: string };

/** A server that the project's own files mention. It is offered, and never used unasked. */
export interface ConnectionOffer extends Access {
  /** Such as `.env` or `docker-compose.yml`. */
  readonly foundIn: string;
  readonly span?: Span;
}

export function nameOfTarget(target: Target): string {
  if (target.kind === 'sandbox') return 'Sandbox';
  return target.kind === 'server' ? target.connection.name : target.file.replace(/^.*[\\/]/s, '');
}
