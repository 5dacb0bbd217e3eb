import type { Control } from '../model/inspector';
import type { Advice } from '../model/suggestion';
import { applySettings } from '../postgres/settings';
import { survey } from './candidates/survey';
import { verifyInRounds } from './choice/rounds';
import { readExtensions } from './data/extensions';
import { type AdviceRequest, SERIAL_PLANS } from './data/workload';
import { report } from './report/report';

/** Finds the smallest set of indexes that serves all of the statements, and verifies each. */
export async function advise(request: AdviceRequest, control: Control = {}): Promise<Advice> {
  const { database, statements, settings } = request;
  control.onProgress?.('Looking for candidate indexes');
  const { findings, extensions } = await database.transaction(
    { access: 'read-only', settings, signal: control.signal },
    async (session) => {
      await applySettings(session, SERIAL_PLANS);
      const extensions = await readExtensions(session);
      const findings = await survey(session, statements, database.source.kind, extensions);
      return { findings, extensions };
    },
  );
  const verification = await verifyInRounds(request, findings.subjects, extensions, control);
  return report(findings, verification, database.source.kind);
}
