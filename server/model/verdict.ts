import type { Finding } from './finding';
import type { Branch } from './query';

/** Whether a call is fast enough, and why. Every front end shows this one. */
export interface Verdict {
  /** `fine` is a promise. Where it cannot be kept and nothing is known to be slow, the level is `unknown`. */
  readonly level: 'fine' | 'slow' | 'unknown';
  /** The headline and the details as one text. */
  readonly message: string;
  /** The weightiest reason in a few words, with no full stop. */
  readonly headline: string;
  /** Sentences: the further reasons, then what the verdict assumes and what it does not cover. */
  readonly details: readonly string[];
  /** The worst other branch, where it is slow. `choicesFor` gives the choices that show it. */
  readonly worstBranch?: Branch;
  /** What the rules found in the call's own code. */
  readonly findings: readonly Finding[];
}
