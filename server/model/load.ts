import type { Target } from './connection';
import type { Choices, QuerySite, StatementPurpose } from './query';

/** A statement that a server or a log has seen, with the work that it caused where that is known. */
export interface SeenStatement {
  readonly sql: string;
  readonly calls?: number;
  readonly totalMs?: number;
}

export interface CountedStatement extends SeenStatement {
  /** How many of the calls `totalMs` covers, where a log times only the slow ones. */
  readonly timedCalls?: number;
}

/** What was read from pg_stat_statements or a log. */
export interface Load {
  readonly statements: readonly CountedStatement[];
  /** A sentence for each thing that was left out. */
  readonly notes: readonly string[];
}

/** A call that sends a statement, or one like it. */
export interface Sender {
  readonly site: QuerySite;
  /** `exact`: with `choices`, the call was found to send this very statement, apart from its values. */
  readonly match: 'exact' | 'similar';
  /** Why a `similar` one is not exact. */
  readonly reason?: string;
  readonly purpose: StatementPurpose;
  /** Which of the call's statements it is, from 0. */
  readonly position: number;
  /** The branch of the call that comes nearest. */
  readonly choices: Choices;
}

export interface LocatedStatement extends CountedStatement {
  /** The best first. */
  readonly senders: readonly Sender[];
}

export interface LocatedLoad extends Load {
  readonly statements: readonly LocatedStatement[];
}

export type LoadSource =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'log'; readonly file: string }
  | Target;

/** A statement on one line, without the long lists of columns that hide what it does. */
export function outlineOf(sql: string): string {
  return sql
    .replace(/\s+/g, ' ')
    .replace(
      /\b(select (?:distinct )?)((?:(?! from |\bselect )[^]){1,20000}) (?=from )/gi,
      (whole, start: string, columns: string) => (columns.length > 60 ? `${start}… ` : whole),
    );
}

/** `with filter.status off, sort = "name"`, or nothing for the branch that is shown by default. */
export function describeChoices({ switches = {}, values = {} }: Choices): string {
  const phrases = [
    ...Object.entries(switches).map(([name, on]) => `${name} ${on ? 'on' : 'off'}`),
    ...Object.entries(values).map(([name, value]) => `${name} = ${JSON.stringify(value)}`),
  ];
  return phrases.length ? `with ${phrases.join(', ')}` : '';
}
