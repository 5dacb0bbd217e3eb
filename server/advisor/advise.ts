import { sumBy } from 'es-toolkit';
import type { Control } from '../model/inspector';
import { plannerOf } from '../model/plan';
import { applySettings } from '../postgres/settings';
import { Estimator } from './candidates/estimates';
import { chooseRewrites } from './choice/choose-rewrites';
import { verifyInRounds } from './choice/rounds';
import { readExtensions } from './data/extensions';
import type { Asides, Source } from './data/subject';
import { SERIAL_PLANS, type AdviceRequest, type Advised } from './data/workload';
import { examine, type Examined, type Grounds } from './doubts/examine';
import { findKeyChecks } from './doubts/key-checks';
import { loadOf } from './loads';
import { report, type Audience } from './report/report';
import { findRewrites } from './rewrites/find-rewrites';
import { findSplits } from './rewrites/find-splits';
import { isCostly, survey } from './survey';
import { findMaintenance } from './upkeep/maintenance';
import { findNeedlessIndexes } from './upkeep/needless-indexes';

const ADVISED_BRANCHES = 3;

/** Finds the smallest set of indexes for all of the statements, and their better forms. Each is verified. */
export async function advise(request: AdviceRequest, control: Control = {}): Promise<Advised> {
  const { database, statements, settings, scope = 'call', shown = statements.length } = request;
  control.onProgress?.('Looking for candidate indexes');
  const own = statements.map(({ sql }, position): Source => ({ kind: 'statement', position, sql }));
  const checks = await findKeyChecks(request, control);
  await database.include?.(
    checks.map(({ sql }) => sql),
    control,
  );
  const { findings, extensions, loads, branches } = await database.transaction(
    { access: 'read-only', settings, signal: control.signal },
    async (session) => {
      await applySettings(session, SERIAL_PLANS);
      const extensions = await readExtensions(session);
      const kind = plannerOf(database.source);
      const grounds = { session, estimator: new Estimator(session), kind, statements, shown };
      const sources = [...own, ...checks, ...editedForms(request)];
      for (const [position, statement] of scope === 'call'
        ? statements.slice(0, shown).entries()
        : []) {
        sources.push(...(await findRewrites(session, statement, position)));
      }
      const examined = await examine(sources, grounds);
      const at = (position: number): Examined[] =>
        examined.filter(({ source }) => source.position === position && source.kind !== 'rewrite');
      const loads = statements.map((_, position) => loadOf(at(position), database.source));
      const branches = worstBranches(request, loads, shown);
      const advised = examined.filter(
        ({ source: { position } }) =>
          position < shown || branches.some(({ positions }) => positions.includes(position)),
      );
      const findings = {
        ...(await survey(advised, grounds, extensions)),
        ...(await findAsides(examined, grounds, scope)),
      };
      return { findings, extensions, loads, branches };
    },
  );
  const verification = await verifyInRounds(request, findings, extensions, control);
  const victors = chooseRewrites(findings.contenders, verification);
  const lacksText = (database.source.snapshot?.values ?? 'all') !== 'all';
  const audience = { source: plannerOf(database.source), lacksText, shown, branches };
  return { ...report(findings, verification, victors, audience), loads };
}

function editedForms({ edited = [], statements }: AdviceRequest): Source[] {
  return edited.map((form) => ({
    ...form,
    kind: 'rewrite',
    position: 0,
    sql: statements[form.boundAt]?.sql ?? '',
  }));
}

/** The costliest first. A trial takes time, so only a few branches get one. */
function worstBranches(
  { branches = [] }: AdviceRequest,
  loads: Advised['loads'],
  shown: number,
): Audience['branches'] {
  const costOf = (positions: readonly number[]): number =>
    sumBy(positions, (at) => loads[at]?.cost ?? 0);
  return branches
    .map((positions, place) => ({ positions, place }))
    .filter(({ positions }) => positions.some((at) => at >= shown && loads[at]?.isCostly))
    .sort((left, right) => costOf(right.positions) - costOf(left.positions))
    .slice(0, ADVISED_BRANCHES);
}

async function findAsides(
  examined: readonly Examined[],
  grounds: Grounds,
  scope: AdviceRequest['scope'],
): Promise<Asides> {
  const own = examined.filter(
    ({ source }) => source.kind === 'statement' && source.position < grounds.shown,
  );
  const maintenance = grounds.kind === 'server' ? findMaintenance(own) : [];
  if (scope === 'workspace') {
    return {
      maintenance,
      splits: [],
      needlessIndexes: await findNeedlessIndexes(examined, grounds),
    };
  }
  const costly = own.filter((each) => isCostly(each, grounds.kind));
  return { maintenance, splits: await findSplits(own, costly, grounds) };
}
