import type { RewriteKind } from '../../model/suggestion';
import type { Facts } from './proof/facts';
import type { Scope } from './proof/scopes';
import type { Templates } from './syntax';

/** One way to put a statement differently. It yields only what the facts prove to be the same. */
export interface Rule {
  readonly kind: RewriteKind;
  readonly find: (scope: Scope, context: Context) => Iterable<Replacement>;
}

export interface Context extends Templates {
  readonly facts: Facts;
  /** A name that the statement does not use. It needs no quotes. */
  readonly freshName: (wanted: string) => string;
}

export interface Replacement {
  /** A node of the statement, or the body of one of its SELECTs. */
  readonly from: object;
  readonly to: object;
  /** Why it is faster, and why it is the same. */
  readonly reason: string;
}
