import type { SourceChange, Span } from '../../model/source';
import type { Sent } from '../sent';

/** What a statement does to a database that is in use. */
export interface Hazard extends Danger {
  /** The id of its migration. */
  readonly migration: string;
  readonly span: Span;
  /** The migration that made what is at stake. Until that one is deployed, it is empty and unused. */
  readonly madeIn?: string;
}

export interface Danger {
  readonly kind: 'loses-data' | 'blocks-writes' | 'fails-on-rows';
  readonly message: string;
  /** `mild` is often meant, or depends on what cannot be seen. `fatal` fails on any database. */
  readonly weight?: 'mild' | 'fatal';
  /** What it drops. That is taken to be meant, unless an entity still maps it. */
  readonly drops?: { readonly table: string; readonly column?: string };
  fix?(): SourceChange | undefined;
}

/** Where a statement comes from. */
export interface Site {
  readonly sent: Sent;
  /** Whether it is sent by itself, and not with others or in a DO block. */
  readonly isAlone: boolean;
  span(column?: string): Span | undefined;
}
