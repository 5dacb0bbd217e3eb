import type { SourceChange, Span } from './source';

export type Severity = 'error' | 'warning' | 'information' | 'hint';

/** A mistake that a rule found. */
export interface Finding {
  readonly rule: string;
  readonly severity: Severity;
  readonly message: string;
  readonly span: Span;
  readonly fix?: SourceChange;
}
