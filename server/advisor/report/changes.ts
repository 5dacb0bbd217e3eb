import type { RawPlan } from '../../model/plan';
import type { PlanComparison } from '../../model/suggestion';
import { toPlanTree } from '../../postgres/plan/plan-tree';
import { textOf } from '../../postgres/plan/raw-node';
import { amendPlan } from '../benches/bench';
import type { Candidate } from '../data/candidate';
import type { Subject } from '../data/subject';
import type { Outcome, Trial } from '../data/effort';
import type { Case, Verdict } from '../data/verdict';

/** One case's plans without and with the suggestions. */
export interface Change extends Case {
  readonly verdict: Verdict;
  readonly before: Outcome;
  readonly after: Outcome;
}

export function changesOf(verdict: Verdict): Change[] {
  return [...verdict.after].flatMap(([each, after]) => {
    const before = verdict.before.get(each);
    return before && after.used.size > 0 ? { ...each, verdict, before, after } : [];
  });
}

/** One change for each statement: that of its given values if they gain, from the latest round. */
export function mostTelling(changes: readonly Change[]): Change[] {
  const bySubject = new Map<Subject, Change>();
  for (const change of changes) {
    if (bySubject.get(change.subject)?.verdict !== change.verdict) {
      bySubject.set(change.subject, change);
    }
  }
  return [...bySubject.values()].sort((a, b) => a.subject.position - b.subject.position);
}

export function basisOf({ basis }: Verdict, subjects: readonly Subject[]): string {
  return basis([...new Set(subjects.flatMap(({ tables }) => [...tables]))]);
}

export function compare(
  { subject, variant, verdict, before, after }: Change,
  nameOf: (candidate: Candidate) => string,
): PlanComparison {
  const values = variant.label === 'given' ? '' : `, for ${variant.label} values`;
  const check = subject.source.kind === 'key-check' ? `, for ${subject.source.title}` : '';
  return {
    statement: subject.position,
    basis: basisOf(verdict, [subject]) + values + check,
    before: toPlanTree(before.plan),
    after: toPlanTree(withIndexNames(after, nameOf)),
  };
}

export function withIndexNames(
  { plan, names }: Trial,
  nameOf: (candidate: Candidate) => string,
): RawPlan {
  return amendPlan(plan, (node) => {
    const candidate = names.get(textOf(node, 'Index Name') ?? '');
    return candidate && { 'Index Name': nameOf(candidate) };
  });
}
