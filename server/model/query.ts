import type { Library } from './library';
import type { Cursor, Problem, Span } from './source';

export type Json =
  string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** A call that sends SQL, found by syntax alone. */
export interface QuerySite {
  readonly span: Span;
  /** Such as `WordService.page: getManyAndCount`. */
  readonly title: string;
  /** Survives edits around the call, so that choices can be remembered under it. */
  readonly key: string;
}

/** Nested calls may start together, but each has its own last character. */
export function cursorOn({ span: { file, end } }: QuerySite): Cursor {
  return { file, line: end.line, column: Math.max(1, end.column - 1) };
}

/** What a call sends. Where no SQL could be worked out, `statements` is empty and `problems` says why. */
export interface Query {
  /** Missing for SQL given as text, and where the cursor is on no query. */
  readonly site?: QuerySite;
  readonly schemaId?: string;
  readonly library?: Library;
  /** False when something that could change the SQL's structure was not resolved. */
  readonly complete: boolean;
  /** Whether another caller or subclass may make it send other SQL. */
  readonly dependsOnCaller?: boolean;
  readonly statements: readonly Statement[];
  /** From leading `SET` statements. They apply to this inspection only. */
  readonly settings: readonly { readonly name: string; readonly value: string }[];
  readonly switches: readonly Switch[];
  readonly inputs: readonly Input[];
  /** Stated guesses other than switches and inputs, such as the caller that was used. */
  readonly notes: readonly Problem[];
  readonly problems: readonly Problem[];
}

export interface Statement {
  /** The text that the library would send, with `$n` placeholders. */
  readonly sql: string;
  /** Why it exists. */
  readonly purpose: StatementPurpose;
  /** One for each `$n`, in order. */
  readonly parameters: readonly Parameter[];
  /** Made-up integer keys that the library wrote into `sql`, such as `1, 2, 3` in `IN (1, 2, 3)`. */
  readonly inlinedKeys?: { readonly text: string; readonly source: KeySource };
}

export type StatementPurpose =
  | 'ids of the page'
  | 'rows'
  | 'count'
  | 'existence'
  | 'aggregate'
  | 'eager load'
  | 'write'
  | 'raw SQL';

export type Parameter =
  /** Dates are ISO strings, and buffers are `\x…` strings. */
  | { readonly kind: 'known'; readonly value: Json }
  /** Not known until run time. `name` is that of an {@link Input}, with `[i]` for a list's element. */
  | {
      readonly kind: 'unknown';
      readonly name: string;
      /** The TypeScript type, as written. */
      readonly type: string;
      readonly span?: Span;
      /** The known text around the value, as in `%${term}%`. */
      readonly prefix?: string;
      readonly suffix?: string;
    }
  /** A key of a row that an earlier statement returns. `row` counts from 0. */
  | { readonly kind: 'key'; readonly source: KeySource; readonly row: number };

export interface KeySource {
  /** A table id. */
  readonly table: string;
  readonly column: string;
}

/** A condition that is not decided until run time. */
export interface Switch {
  /** The condition as text, such as `filter.status`. */
  readonly name: string;
  readonly on: boolean;
  readonly span?: Span;
}

/** An expression whose value is not known until run time. */
export interface Input {
  readonly name: string;
  readonly type: string;
  /** `sql` is a piece of SQL text or structure: until it is supplied, the query is incomplete. */
  readonly role: 'parameter' | 'list' | 'paging' | 'choice' | 'sql';
  /** What is in use: the user's value, or a stated default. */
  readonly value?: Json;
  readonly supplied: boolean;
  /** The values that its type allows, where they are few. */
  readonly options?: readonly Json[];
  readonly span?: Span;
}

/** What the user decided for one query, by switch and input name. */
export interface Choices {
  readonly switches?: Readonly<Record<string, boolean>>;
  readonly values?: Readonly<Record<string, Json>>;
}

/** The same call with other positions of its switches. */
export interface Branch {
  /** Where it differs from the explained one, such as `with prefix off`. */
  readonly title: string;
  /** All of its switches. */
  readonly switches: readonly Switch[];
  /** The inputs that it sets, such as the column to sort by. */
  readonly values?: Choices['values'];
  /** The planner's, summed over its statements. */
  readonly cost: number;
}

/** The choices that lead to a branch, on top of those that are `given`. */
export function choicesFor(
  { switches, values }: Pick<Branch, 'switches' | 'values'>,
  given: Choices = {},
): Choices {
  const positions = Object.fromEntries(switches.map(({ name, on }) => [name, on]));
  return { switches: { ...given.switches, ...positions }, values: { ...given.values, ...values } };
}

/** The choices that give a query again. */
export function choicesOf({ switches, inputs }: Query): Choices {
  const supplied = inputs.flatMap(({ name, value, supplied }) =>
    supplied && value !== undefined ? [[name, value] as const] : [],
  );
  return choicesFor({ switches, values: Object.fromEntries(supplied) });
}
