import { InspectorError, type Control } from '../../model/inspector';
import { plannerOf } from '../../model/plan';
import { sqlState } from '../../postgres/session';
import { BenchRefusal } from '../benches/bench';
import { objectionToCopies } from '../benches/copy-plan';
import { openHypopgBench } from '../benches/hypopg-bench';
import { openSandboxBench } from '../benches/sandbox-bench';
import { openTempCopyBench } from '../benches/temp-copy-bench';
import { hasExpression, type Candidate } from '../data/candidate';
import type { ExtensionPrefixes } from '../data/extensions';
import type { Contender, Subject, Survey } from '../data/subject';
import type { Verdict, Verification } from '../data/verdict';
import type { AdviceRequest, Workload } from '../data/workload';
import { verify, type Round } from './verify';

/** One way to try indexes. */
interface Way extends Pick<Round, 'access' | 'openBench'> {
  /** Completes `Trying candidate indexes …`. */
  readonly title: string;
  /** Those of a statement's untried candidates that it takes on. */
  readonly takes: (untried: readonly Candidate[], subject: Subject) => readonly Candidate[];
  /** Why it takes none of them, as the end of a sentence. */
  readonly objection?: (subject: Subject) => string | undefined;
  readonly openWorkload?: () => Promise<Workload>;
}

/** Tries each candidate in the most faithful way that is open to it. */
export async function verifyInRounds(
  request: AdviceRequest,
  { subjects, contenders }: Survey,
  extensions: ExtensionPrefixes,
  control: Control,
): Promise<Verification> {
  const verdicts: Verdict[] = [];
  const rewrites = new Map<Contender, Verdict>();
  const notes = new Set<string>();
  const untried = new Map(subjects.map((subject) => [subject, subject.candidates]));
  for (const way of waysFor(request, extensions, control)) {
    const note = (why: string): unknown =>
      notes.add(`Indexes could not be tried ${way.title}: ${why}`);
    const takenOf = (subject: Subject, candidates: readonly Candidate[]): readonly Candidate[] => {
      const taken = way.takes(candidates, subject);
      const objection = taken.length > 0 && way.objection?.(subject);
      if (objection) note(objection);
      return objection ? [] : taken;
    };
    const shares = [...untried]
      .map(([subject, candidates]) => ({ subject, taken: takenOf(subject, candidates) }))
      .filter(({ taken }) => taken.length > 0);
    const waiting = contenders
      .filter((contender) => !rewrites.has(contender))
      .map((each) => [each, takenOf(each.subject, each.subject.candidates)] as const)
      .filter(([, taken]) => taken.length > 0);
    if (shares.length + waiting.length === 0) continue;

    const inRound = shares.map(({ subject }) => subject);
    const given = verdicts
      .flatMap(({ chosen }) => [...chosen.keys()])
      .filter(({ table }) => inRound.some(({ tables }) => tables.has(table)));
    const taken = new Set(shares.flatMap((share) => share.taken));
    const candidates = [...taken].filter((candidate) => !given.includes(candidate));
    control.onProgress?.(`Trying candidate indexes ${way.title}`);
    try {
      const { database, statements } = (await way.openWorkload?.()) ?? request;
      const round = { database, statements, subjects: inRound, candidates, given };
      const found = await verify(
        { ...way, ...round, contenders: new Map(waiting) },
        request.settings,
        control,
      );
      verdicts.push(found.verdict);
      for (const entry of found.rewrites) rewrites.set(...entry);
    } catch (error) {
      control.signal?.throwIfAborted();
      const isSandboxFault = way.openWorkload !== undefined && error instanceof InspectorError;
      const isRefusal = sqlState(error) !== undefined || error instanceof BenchRefusal;
      if (!isRefusal && !isSandboxFault) throw error;
      note(explainRefusal(error as Error));
      continue;
    }
    for (const subject of inRound) {
      untried.set(subject, untried.get(subject)?.filter((each) => !taken.has(each)) ?? []);
    }
  }
  return {
    verdicts,
    rewrites,
    notes: [...notes],
    untried: [...new Set([...untried.values()].flat())],
  };
}

function waysFor(request: AdviceRequest, extensions: ExtensionPrefixes, control: Control): Way[] {
  const isServer = plannerOf(request.database.source) === 'server';
  const sandbox: Way = {
    title: 'in the sandbox',
    access: 'scratch',
    // The branches of an OR stand or fall together, so those that failed alone get another trial.
    takes: (untried, { candidates }) =>
      untried.some(({ isBranch }) => isBranch)
        ? candidates.filter((candidate) => candidate.isBranch || untried.includes(candidate))
        : untried,
    openWorkload: isServer ? request.openSandbox : undefined,
    openBench: openSandboxBench,
  };
  if (!isServer) return [sandbox];

  const tempCopy: Way = {
    title: 'on TEMP copies',
    access: 'scratch',
    // A copy cannot be vacuumed, so it shows no gain from an index-only scan.
    takes: (untried) =>
      untried.filter(
        ({ extension, onlyCovers }) => !onlyCovers && (!extension || extensions.has(extension)),
      ),
    objection: objectionToCopies,
    openBench: (session, indexes, subjects) =>
      openTempCopyBench(session, indexes, subjects, control),
  };
  const prefix = extensions.get('hypopg');
  const hypopg = (takes: Way['takes']): Way[] =>
    prefix === undefined
      ? []
      : [
          {
            title: 'with HypoPG',
            access: 'read-only',
            takes,
            openBench: (session, indexes) => openHypopgBench(session, indexes, prefix),
          },
        ];
  // HypoPG has no GIN or GiST, and no statistics for an expression. A statement's candidates are
  // best weighed against each other, so where it cannot take them all, the copy comes first.
  const isBtree = ({ method }: Candidate): boolean => method === 'btree';
  return [
    ...hypopg((all) => (all.every((each) => isBtree(each) && !hasExpression(each)) ? all : [])),
    ...(request.tempCopies === false ? [] : [tempCopy]),
    ...hypopg((untried) => untried.filter(isBtree)),
    ...(sandbox.openWorkload ? [sandbox] : []),
  ];
}

function explainRefusal(error: Error): string {
  const isReadOnly = sqlState(error) === '25006';
  if (isReadOnly) return 'the server is a standby, or the role is read-only.';
  return error.message.replace(/\.?$/, '.');
}
