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

export interface NamedProperty {
  readonly name: string;
  readonly declaration: Span;
}

export interface PropertyUsesRequest {
  readonly file: string;
  readonly name: string;
  readonly declarations: readonly Span[];
}

/** A property's name in a string, or as a key of a query's options. */
export interface PropertyUse {
  readonly span: Span;
  /** SQL names the `column` where it quotes the name. An `unsure` one may mean something else. */
  readonly kind: 'property' | 'column' | 'unsure';
  /** `{ name }`, whose value must keep the old name. */
  readonly isShorthand?: boolean;
}

export interface RenameRequest {
  readonly name: string;
  readonly newName: string;
  /** The places that TypeScript's own rename changes. */
  readonly edited: readonly Span[];
}

export interface PropertyRename {
  readonly uses: readonly PropertyUse[];
  /** Those whose names follow the property's, as `table.column`. */
  readonly columns: readonly string[];
}
