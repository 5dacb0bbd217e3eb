import type { Control } from '../model/inspector';
import type { Advice } from '../model/suggestion';
import { applySettings } from '../postgres/settings';
import { Estimator } from './candidates/estimates';
import { verifyInRounds } from './choice/rounds';
import { readExtensions } from './data/extensions';
import type { Source } from './data/subject';
import { type AdviceRequest, SERIAL_PLANS } from './data/workload';
import { examine } from './doubts/examine';
import { findKeyChecks } from './doubts/key-checks';
import { report } from './report/report';
import { survey } from './survey';

/** Finds the smallest set of indexes that serves all of the statements, and verifies each. */
export async function advise(request: AdviceRequest, control: Control = {}): Promise<Advice> {
  const { database, statements, settings } = request;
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
      const findings = await survey(
        await examine([...own, ...checks], grounds),
        grounds,
        extensions,
      );
      return { findings, extensions };
    },
  );
  const verification = await verifyInRounds(request, findings.subjects, extensions, control);
  return report(findings, verification, database.source.kind);
}
