import type { Tally } from './tally';

/** One way to write a log. An entry is a line, and those that continue it. */
export interface LogFormat {
  starts(line: string): boolean;
  /** `entry` holds the lines so far. Where this is missing, an entry is one line. */
  continues?(line: string, entry: readonly string[]): boolean;
  /** Counts the entry's statement, if it has one. */
  read(entry: string, tally: Tally): void;
}
