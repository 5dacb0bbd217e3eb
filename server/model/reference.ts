import type { Span } from './source';

/** A use of an entity or one of its properties: `order.items`, a join string, a find option. */
export interface Reference {
  readonly span: Span;
  readonly schemaId: string;
  readonly entity: string;
  /** A field's or relation's property path. Missing where the text names the entity or an alias of it. */
  readonly property?: string;
  /** For an alias in a builder string: where the query introduces it. */
  readonly aliasDefinition?: Span;
}

/** A name that fits at the cursor inside a builder string. */
export interface Completion {
  readonly label: string;
  readonly kind: 'alias' | 'relation' | 'column';
  readonly detail: string;
  /** The partly typed name that it replaces. */
  readonly span: Span;
}
