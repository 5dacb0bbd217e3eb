import type { Finding, Severity } from '../model/finding';
import type { CheckedProject, Idiom } from './checked-project';
import type { Fix } from './fix';

/** What users see of a rule. The id is released for good: settings and comments name it. */
export interface RuleDescription {
  readonly id: string;
  /** The default. */
  readonly severity: Severity;
  /** One sentence, as in docs/rules.md. */
  readonly summary: string;
}

export interface Rule extends RuleDescription {
  /** Its findings are hints in code that runs once, such as a seed. */
  readonly isMildInScripts?: boolean;
  /** May report a place more than once: repeats are dropped. */
  check(project: CheckedProject): Iterable<Report>;
}

export interface Report extends Pick<Finding, 'message' | 'span'> {
  readonly fix?: Fix;
  /** A mild or often deliberate form of the mistake. It is a hint, whatever the rule's severity. */
  readonly mild?: boolean;
  /** A form that always fails. It is an error where the rule gives warnings. */
  readonly fatal?: boolean;
}

export interface LibraryChecks {
  /** Its own rules, and the shared ones that hold for it. */
  readonly rules: readonly Rule[];
  readonly idiom: Idiom;
}
