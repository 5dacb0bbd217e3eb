import type { Control } from '../model/inspector';
import type { Advice } from '../model/suggestion';
import type { BoundStatement, Database, TransactionOptions } from '../postgres/database';
import { applySettings } from '../postgres/settings';
import { readExtensions } from './benches/extensions';
import { report } from './report';
import { verifyInRounds } from './rounds';
import { survey } from './survey';
import { SERIAL_PLANS } from './verify';

/** Statements, and the database whose rows their values belong to. */
export interface Workload {
  readonly database: Database;
  readonly statements: readonly BoundStatement[];
}

export interface AdviceRequest extends Workload {
  /** The query's leading `SET` statements. */
  readonly settings?: TransactionOptions['settings'];
  /** Whether indexes may be tried on TEMP copies of a server's tables. On by default. */
  readonly tempCopies?: boolean;
  /**
   * The last resort, called only when an index cannot be tried on the server. It gives the same
   * statements in the same order, bound to the sandbox's rows. The caller closes the sandbox.
   */
  readonly openSandbox?: () => Promise<Workload>;
}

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
