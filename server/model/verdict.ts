import type { Finding } from './finding';
import type { Branch, Query } from './query';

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

/** One thing that speaks for a level. A `detail` is in whole sentences. */
export interface VerdictReason {
  readonly level: Verdict['level'];
  readonly headline?: string;
  readonly detail?: string;
}

/** The first reason decides. The others become details, but a headline is said once, and a fine one only first. */
export function verdictOf([first, ...others]: readonly VerdictReason[]): Verdict {
  const { level = 'unknown', headline = 'It sends no statement' } = first ?? {};
  const said = new Set([headline]);
  const sentences = others.flatMap(({ level, headline, detail }) => {
    if (headline === undefined) return detail ?? [];
    if (level === 'fine' || said.has(headline)) return [];
    said.add(headline);
    return detail ? `${headline}. ${detail}` : `${headline}.`;
  });
  const details = [...new Set([...(first?.detail ? [first.detail] : []), ...sentences])];
  return {
    level,
    headline,
    details,
    message: [`${headline}.`, ...details].join(' '),
    findings: [],
  };
}

/** Of a query without statements there is no inspection, and this is all that can be said. */
export function whyIncomplete({ complete, statements, problems }: Query): VerdictReason[] {
  if (complete) return [];
  const headline = statements.length > 0 ? 'The SQL is incomplete' : 'No SQL could be worked out';
  return [{ level: 'unknown', headline, detail: problems[0]?.message }];
}
