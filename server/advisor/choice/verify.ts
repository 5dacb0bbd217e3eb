import type { Control } from '../../model/inspector';
import type { Session } from '../../postgres/database';
import { applySettings } from '../../postgres/settings';
import { type Bench, tryToKeep } from '../benches/bench';
import type { Candidate } from '../data/candidate';
import { bind, type Subject } from '../data/subject';
import type { Case, Outcome, Outcomes, Verdict } from '../data/verdict';
import { type AdviceRequest, SERIAL_PLANS, valueVariants, type Workload } from '../data/workload';
import { choose } from './choose';
import { runTrials } from './trials';

/** Some statements' candidates, to be tried together in one transaction. */
export interface Round extends Workload {
  readonly subjects: readonly Subject[];
  readonly candidates: readonly Candidate[];
  /** The indexes that earlier rounds chose for these tables. */
  readonly given: readonly Candidate[];
  readonly access: 'read-only' | 'scratch';
  readonly openBench: (
    session: Session,
    indexes: readonly Candidate[],
    subjects: readonly Subject[],
  ) => Promise<Bench>;
}

/** Rejects with Postgres's error where the bench cannot be set up. */
export async function verify(
  { database, statements, subjects, candidates, given, access, openBench }: Round,
  settings: AdviceRequest['settings'],
  control: Control,
): Promise<Verdict> {
  await database.include?.(
    subjects.map(({ sql }) => sql),
    control,
  );
  return database.transaction({ access, settings, signal: control.signal }, async (session) => {
    await applySettings(session, SERIAL_PLANS);
    const bench = await openBench(session, [...given, ...candidates], subjects);
    const cases = subjects.flatMap((subject) =>
      valueVariants(bind(subject.source, statements)).map((variant) => ({ subject, variant })),
    );
    const { outcomes, objections } = await firstTrials(session, bench, cases);
    const refused = new Map(
      [...objections, ...bench.refused].filter(([each]) => !given.includes(each)),
    );

    const usable = candidates.filter((candidate) => !refused.has(candidate));
    const {
      chosen,
      gains,
      harms,
      outcomes: after,
    } = await choose(bench, usable, outcomes, control);
    const changed = [...after].flatMap(([each, { used }]) => (used.size > 0 ? each : []));
    const before = await runTrials(bench, changed, [...given, ...chosen]);
    const sizes = new Map<Candidate, number>();
    for (const candidate of chosen) sizes.set(candidate, await bench.bytes(candidate));
    const { verifier, basis } = bench;
    return { verifier, basis, chosen: sizes, refused, gains, harms, before, after };
  });
}

/** A statement may not work on the bench. Then the candidates that only it wants cannot be tried. */
async function firstTrials(
  session: Session,
  bench: Bench,
  cases: readonly Case[],
): Promise<{ outcomes: Outcomes; objections: ReadonlyMap<Candidate, string> }> {
  const outcomes = new Map<Case, Outcome>();
  const objections = new Map<Candidate, string>();
  for (const each of cases) {
    const objection = await tryToKeep(session, async () => {
      for (const entry of await runTrials(bench, [each], [])) outcomes.set(...entry);
    });
    if (objection) each.subject.candidates.forEach((wanted) => objections.set(wanted, objection));
  }
  for (const { subject } of outcomes.keys()) {
    for (const candidate of subject.candidates) objections.delete(candidate);
  }
  return { outcomes, objections };
}
