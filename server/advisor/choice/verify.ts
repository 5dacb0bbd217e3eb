import type { Control } from '../../model/inspector';
import type { BoundStatement, Session } from '../../postgres/database';
import { tryTo } from '../../postgres/session';
import { applySettings } from '../../postgres/settings';
import { type Bench, tryToKeep } from '../benches/bench';
import type { Candidate } from '../data/candidate';
import { bind, type Contender, type Subject } from '../data/subject';
import type { Outcome } from '../data/effort';
import type { Case, Outcomes, Verdict } from '../data/verdict';
import { type AdviceRequest, SERIAL_PLANS, valueVariants, type Workload } from '../data/workload';
import { choose } from './choose';
import { hiding, runTrials } from './trials';

/** Some statements' candidates, to be tried together in one transaction. */
export interface Round extends Workload {
  readonly subjects: readonly Subject[];
  readonly candidates: readonly Candidate[];
  /** The indexes that earlier rounds chose for these tables. */
  readonly given: readonly Candidate[];
  /** Each is tried by itself, with its own candidates and no others. */
  readonly contenders: ReadonlyMap<Contender, readonly Candidate[]>;
  readonly access: 'read-only' | 'scratch';
  readonly openBench: (
    session: Session,
    indexes: readonly Candidate[],
    subjects: readonly Subject[],
  ) => Promise<Bench>;
}

/** Rejects with Postgres's error where the bench cannot be set up. */
export async function verify(
  { database, statements, subjects, candidates, given, contenders, access, openBench }: Round,
  settings: AdviceRequest['settings'],
  control: Control,
): Promise<{ verdict: Verdict; rewrites: Map<Contender, Verdict> }> {
  const planned = [
    ...subjects,
    ...[...contenders.keys()].flatMap(({ subject, original }) => [subject, original]),
  ];
  const indexes = [...new Set([...given, ...candidates, ...[...contenders.values()].flat()])];
  await database.include?.(
    planned.map(({ sql }) => sql),
    control,
  );
  return database.transaction({ access, settings, signal: control.signal }, async (session) => {
    await applySettings(session, SERIAL_PLANS);
    const bench = await openBench(session, indexes, planned);
    const judge = (
      subjects: readonly Subject[],
      own: readonly Candidate[],
      given: readonly Candidate[],
    ): Promise<Verdict> => {
      const foreign = indexes.filter((each) => !own.includes(each) && !given.includes(each));
      const cases = subjects.flatMap((subject) => casesOf(subject, statements));
      return judgeOn(hiding(bench, foreign), { session, cases, candidates: own, given }, control);
    };

    const verdict = await judge(subjects, candidates, given);
    const rewrites = new Map<Contender, Verdict>();
    for (const [contender, own] of contenders) {
      const found = await judge([contender.subject], own, []);
      const originals = await tryTo(session, () =>
        runTrials(bench, casesOf(contender.original, statements), indexes),
      );
      if (originals)
        rewrites.set(contender, { ...found, before: byVariant(found.after, originals) });
    }
    return { verdict, rewrites };
  });
}

interface Contest extends Pick<Round, 'candidates' | 'given'> {
  readonly session: Session;
  readonly cases: readonly Case[];
}

async function judgeOn(
  bench: Bench,
  { session, cases, candidates, given }: Contest,
  control: Control,
): Promise<Verdict> {
  const { outcomes, objections } = await firstTrials(session, bench, cases);
  const refused = new Map(
    [...objections, ...bench.refused].filter(([each]) => candidates.includes(each)),
  );

  const usable = candidates.filter((candidate) => !refused.has(candidate));
  const { chosen, gains, harms, outcomes: after } = await choose(bench, usable, outcomes, control);
  const changed = [...after].flatMap(([each, { used }]) => (used.size > 0 ? each : []));
  const before = await runTrials(bench, changed, [...given, ...candidates]);
  const sizes = new Map<Candidate, number>();
  for (const candidate of chosen) sizes.set(candidate, await bench.bytes(candidate));
  const { verifier, basis, scaleOf } = bench;
  return { verifier, basis, scaleOf, chosen: sizes, refused, gains, harms, before, after };
}

function casesOf(subject: Subject, statements: readonly BoundStatement[]): Case[] {
  return valueVariants(bind(subject.source, statements)).map((variant) => ({ subject, variant }));
}

/** The original's outcomes, under the rewrite's cases with the same values. */
function byVariant(rewritten: Outcomes, originals: Outcomes): Outcomes {
  return new Map(
    [...rewritten.keys()].flatMap((each) =>
      [...originals].flatMap(([{ variant }, outcome]) =>
        variant.label === each.variant.label ? [[each, outcome] as const] : [],
      ),
    ),
  );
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
