import type { Control } from '../model/inspector';
import type { Verifier } from '../model/suggestion';
import type { Session } from '../postgres/database';
import { applySettings } from '../postgres/settings';
import type { AdviceRequest, Workload } from './advise';
import { type Bench, tryToKeep } from './benches/bench';
import type { Candidate } from './candidates/candidate';
import { choose } from './choose';
import { type Subject, valueVariants } from './survey';
import { type Case, type Outcome, type Outcomes, runTrials } from './trials';

/** Some statements' candidates, to be tried together in one transaction. */
export interface Round extends Workload {
  readonly subjects: readonly Subject[];
  readonly candidates: readonly Candidate[];
  /** The indexes that earlier rounds chose for these tables. */
  readonly given: readonly Candidate[];
  readonly access: 'read-only' | 'scratch';
  readonly openBench: (session: Session, indexes: readonly Candidate[]) => Promise<Bench>;
}

/** What a round found. It holds plain data, since the bench is gone. */
export interface Verdict {
  readonly verifier: Verifier;
  /** With the size of each. */
  readonly chosen: ReadonlyMap<Candidate, number>;
  readonly refused: ReadonlyMap<Candidate, string>;
  readonly gains: ReadonlyMap<Candidate, number>;
  readonly before: Outcomes;
  readonly after: Outcomes;
  readonly basis: Bench['basis'];
}

/** Parallel workers hide work and don't save it, and a TEMP table could not have them anyway. */
export const SERIAL_PLANS = [
  { name: 'max_parallel_workers_per_gather', value: '0' },
  { name: 'jit', value: 'off' },
];

/** Rejects with Postgres's error where the bench cannot be set up. */
export function verify(
  { database, statements, subjects, candidates, given, access, openBench }: Round,
  settings: AdviceRequest['settings'],
  { signal }: Control,
): Promise<Verdict> {
  return database.transaction({ access, settings, signal }, async (session) => {
    await applySettings(session, SERIAL_PLANS);
    const bench = await openBench(session, [...given, ...candidates]);
    const refused = new Map(bench.refused);

    const before = new Map<Case, Outcome>();
    const objections = new Map<Subject, string>();
    for (const subject of subjects) {
      const statement = statements[subject.position];
      for (const variant of statement ? valueVariants(statement) : []) {
        const objection = await tryToKeep(session, async () => {
          for (const entry of await runTrials(bench, [{ subject, variant }], []))
            before.set(...entry);
        });
        if (objection) objections.set(subject, objection);
      }
    }
    const cases = [...before.keys()];
    for (const [subject, objection] of objections) {
      for (const candidate of subject.candidates) {
        const isTried = cases.some((each) => each.subject.candidates.includes(candidate));
        if (!isTried && candidates.includes(candidate)) refused.set(candidate, objection);
      }
    }

    const usable = (all: readonly Candidate[]): Candidate[] => all.filter((c) => !refused.has(c));
    const choice = await choose(bench, cases, usable(candidates), usable(given));
    const chosen = new Map<Candidate, number>();
    for (const candidate of choice.chosen) chosen.set(candidate, await bench.bytes(candidate));
    const { verifier, basis } = bench;
    return {
      verifier,
      basis,
      chosen,
      refused,
      before,
      gains: choice.gains,
      after: choice.outcomes,
    };
  });
}
