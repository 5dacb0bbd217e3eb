/** The names by which a library's queries are found in syntax, before anything is evaluated. */
export interface Vocabulary {
  /** Methods and functions that send SQL. */
  readonly terminals: RegExp;
  /** Those that start a builder. */
  readonly starters: RegExp;
  /** Those that add to one. */
  readonly links: RegExp;
  /** Properties that send SQL when they are read. */
  readonly properties?: ReadonlySet<string>;
  /** A file without a match has no query of this library, and need not be parsed. */
  readonly telltale: RegExp;
}

/** Matches a whole name that one of the patterns does. */
export function names(...patterns: string[]): RegExp {
  return new RegExp(`^(?:${patterns.join('|')})$`);
}
