import type { Control } from '../model/inspector';
import type { Advice } from '../model/suggestion';
import { applySettings } from '../postgres/settings';
import { Estimator } from './candidates/estimates';
import { chooseRewrites } from './choice/choose-rewrites';
import { verifyInRounds } from './choice/rounds';
import { readExtensions } from './data/extensions';
import type { Asides, Source } from './data/subject';
import { type AdviceRequest, SERIAL_PLANS } from './data/workload';
import { examine, type Examined, type Grounds } from './doubts/examine';
import { findKeyChecks } from './doubts/key-checks';
import { report } from './report/report';
import { findRewrites } from './rewrites/find-rewrites';
import { findSplits } from './rewrites/find-splits';
import { isCostly, survey } from './survey';
import { findMaintenance } from './upkeep/maintenance';
import { findNeedlessIndexes } from './upkeep/needless-indexes';

/** Finds the smallest set of indexes for all of the statements, and their better forms. Each is verified. */
export async function advise(request: AdviceRequest, control: Control = {}): Promise<Advice> {
  const { database, statements, settings, scope = 'call' } = request;
  control.onProgress?.('Looking for candidate indexes');
  const own = statements.map(({ sql }, position): Source => ({ kind: 'statement', position, sql }));
  const checks = await findKeyChecks(request, control);
  await database.include?.(
    checks.map(({ sql }) => sql),
    control,
  );
  const { findings, extensions } = await database.transaction(
    { access: 'read-only', settings, signal: control.signal },
    async (session) => {
      await applySettings(session, SERIAL_PLANS);
      const extensions = await readExtensions(session);
      const { kind } = database.source;
      const grounds = { session, estimator: new Estimator(session), kind, statements };
      const sources = [...own, ...checks];
      for (const [position, statement] of scope === 'call' ? statements.entries() : []) {
        sources.push(...(await findRewrites(session, statement, position)));
      }
      const examined = await examine(sources, grounds);
      const findings = {
        ...(await survey(examined, grounds, extensions)),
        ...(await findAsides(examined, grounds, scope)),
      };
      return { findings, extensions };
    },
  );
  const verification = await verifyInRounds(request, findings, extensions, control);
  const victors = chooseRewrites(findings.contenders, verification);
  return report(findings, verification, victors, database.source.kind);
}

async function findAsides(
  examined: readonly Examined[],
  grounds: Grounds,
  scope: AdviceRequest['scope'],
): Promise<Asides> {
  const own = examined.filter(({ source }) => source.kind === 'statement');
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
