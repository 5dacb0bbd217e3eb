import type { RelationKind } from './schema';
import type { Statement } from './query';
import type { Cursor, Span } from './source';

/** How an entity is declared, also where the library would reject it and the schema leaves parts out. */
export interface EntityFacts {
  readonly schemaId: string;
  readonly name: string;
  /** The class name. */
  readonly span: Span;
  readonly kind: 'table' | 'child' | 'view';
  /** False when a decorator or base class could not be resolved: what seems missing may be there. */
  readonly fullyResolved: boolean;
  readonly hasPrimaryKey: boolean;
  /** Inherited ones too, so several entities can share a span. */
  readonly relations: readonly DeclaredRelation[];
  /** For frameworks that decide which fields reach JSON output. */
  readonly exposure?: {
    readonly includes: readonly ExposureEntry[];
    readonly excludes: readonly ExposureEntry[];
  };
}

export interface DeclaredRelation {
  readonly property: string;
  readonly kind: RelationKind;
  /** The property's name. */
  readonly span: Span;
  readonly target:
    | { readonly kind: 'entity' | 'not-an-entity'; readonly name: string }
    | { readonly kind: 'unresolved' };
  /** The property of the target that it names as its inverse side, whether or not that exists. */
  readonly inverse?: string;
  readonly hasJoinColumn: boolean;
  readonly hasJoinTable: boolean;
  /** False where saving the entity leaves the relation alone. */
  readonly persisted: boolean;
}

export interface ExposureEntry {
  readonly field: string;
  readonly conditional: boolean;
  readonly span: Span;
}

/** What one function did when it was evaluated: with the default switches, then in its other branches. */
export interface FunctionFacts {
  readonly schemaId: string;
  /** A place in the function. */
  readonly at: Cursor;
  readonly queries: readonly QueryFacts[];
  /** All that it was seen to send, also through helpers. */
  readonly sent: readonly SentQuery[];
  readonly rowQueries: readonly RowQuery[];
}

export interface SentQuery {
  /** The terminal method. */
  readonly member: string;
  readonly entity?: string;
  readonly calls: readonly CallFacts[];
  /** The calls that lead to it, outermost first, and then its own. */
  readonly path: readonly Span[];
}

/** One terminal call, or one builder that is left unexecuted. */
export interface QueryFacts {
  /** The name of the terminal method in the source, such as `getMany` or `find`. */
  readonly span: Span;
  /** Missing for a builder that is left unexecuted. */
  readonly method?: string;
  /** False when part of the query was not resolved: what seems missing may be there. */
  readonly complete: boolean;
  /** Whether a switch was flipped for it. Conditions that depend on each other may rule that out. */
  readonly isOtherBranch: boolean;
  /** Its pieces of SQL that hold run-time values, those from callbacks too. */
  readonly pastedTexts: readonly TextFacts[];
  /** The builder's calls in order, a clone's ancestors included. For a find, the one call. */
  readonly calls: readonly CallFacts[];
  /** The main alias first, then the joins, those made by find options and eager relations too. */
  readonly aliases: readonly AliasFacts[];
  /** The aliases of subqueries and CTEs, and of the query around a subquery. */
  readonly otherAliases: readonly AliasFacts[];
  /** Every `:name` that has a value when the query runs. */
  readonly boundParameters: readonly string[];
  /** Whether anything restricts the rows: a condition, a limit or a take. */
  readonly restricted: boolean;
  /** The statements that it sends. */
  readonly sql: readonly string[];
  /** The same, with their parameters. */
  readonly statements: readonly Statement[];
  /** What the library throws. */
  readonly error?: string;
}

export interface AliasFacts {
  readonly name: string;
  /** Missing for a subquery or a plain table name. */
  readonly entity?: string;
  /** For a join along a relation. */
  readonly join?: {
    readonly parent: string;
    readonly relation: string;
    readonly toMany: boolean;
    readonly hasCondition: boolean;
  };
  readonly selected: boolean;
}

export interface CallFacts {
  readonly method: string;
  /** The method's name in the source, which may be in a helper in another file. */
  readonly span: Span;
  /** The calls of helpers that led to it, outermost first. */
  readonly via: readonly Span[];
  /** Counts callbacks: 0 on the builder itself, 1 inside its Brackets or a subquery, and so on. */
  readonly depth: number;
  readonly arguments: readonly ArgumentFacts[];
}

/** A value that was passed. Only a top-level one has `span`, and `keys` as its type and spreads give them. */
export type ArgumentFacts = { readonly span?: Span; readonly keys?: readonly string[] } & (
  | { readonly kind: 'literal'; readonly value: number | boolean | null | undefined }
  /** Each run-time piece stands in `text` as U+FFFC. */
  | { readonly kind: 'text'; readonly text: string; readonly pasted: readonly UnknownFacts[] }
  | ({ readonly kind: 'unknown' } & UnknownFacts)
  | { readonly kind: 'list'; readonly items: readonly ArgumentFacts[] }
  | {
      readonly kind: 'object';
      readonly isInstance: boolean;
      readonly members: Readonly<Record<string, ArgumentFacts>>;
    }
  /** A find operator, such as `in` or `not`. */
  | {
      readonly kind: 'operator';
      readonly name: string;
      readonly operands: readonly ArgumentFacts[];
    }
  | { readonly kind: 'other' }
);

export type TextFacts = Extract<ArgumentFacts, { kind: 'text' }>;

export interface UnknownFacts {
  /** Equal for two uses of the same run-time value. */
  readonly id: number;
  readonly name: string;
  readonly type: string;
  /** `choice` is an enum or a union of literals. */
  readonly category: 'string' | 'number' | 'boolean' | 'date' | 'choice' | 'list' | 'other';
  /** Its declared type allows `undefined`, and no condition on the way has ruled that out. */
  readonly maybeUndefined: boolean;
  readonly maybeNull: boolean;
  /** What it is a member of may be absent, so that `a?.b` gives `undefined`. */
  readonly maybeWithoutHolder: boolean;
  /** The query whose result it is, or is a row of. */
  readonly loadedBy?: { readonly entity?: string; readonly calls: readonly CallFacts[] };
  /** The expression or declaration that gave the value. */
  readonly origin?: Span;
  /** The expression: for a pasted piece, the one inside `${…}` or beside `+`. */
  readonly at?: Span;
}

/** A query or a lazy relation that runs once for each row of an earlier result. */
export interface RowQuery {
  /** The call or property access in the loop's body; a helper's call where it sends the query. */
  readonly span: Span;
  readonly kind: 'query' | 'lazy-relation' | 'field-resolver';
  /** The terminal method, or the lazy property. */
  readonly member: string;
  /** The entity of the rows that the loop goes over, where that is known. */
  readonly rowEntity?: string;
  readonly queriedEntity?: string;
  /** The properties of the row that reach the query, such as `id`. */
  readonly rowProperties: readonly string[];
  /** The calls inside helpers that lead from `span` to the query, which is the last of them. */
  readonly via?: readonly Span[];
  /** Its own calls. For a lazy relation, those of the query that gave the rows, which may have joined it. */
  readonly calls: readonly CallFacts[];
}
