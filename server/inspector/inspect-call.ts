import { omit } from 'es-toolkit';
import { advise } from '../advisor/advise';
import type { Advised, Workload } from '../advisor/data/workload';
import type { Surroundings } from '../model/analysis';
import { withCodeEdits } from '../model/code-edits';
import type { Inspection } from '../model/inspection';
import type { InspectControl, InspectRequest } from '../model/inspector';
import type { Suggestion } from '../model/suggestion';
import { messageOf } from '../model/wording';
import type { Database } from '../postgres/database';
import { analyzeQuery } from './analyze-query';
import { withEditedCalls } from './edited-alternatives';
import { explainBranches, type ExplainedBranch } from './explain-branches';
import { type ExplainedQuery, explainQuery } from './explain-query';
import { judge } from './verdict';

export interface CallContext {
  readonly database: Database;
  /** Where Analyze runs the statements. A snapshot has no such place. */
  readonly runsOn: Database | undefined;
  readonly tempCopies?: boolean;
  /** The last resort for indexes that cannot be tried on a server. The caller closes it. */
  readonly openSandbox: () => Promise<Database>;
}

/** A call's plans, then the advice for all of its branches, and the verdict on both. */
export async function inspectCall(
  request: InspectRequest,
  { database, runsOn, tempCopies, openSandbox }: CallContext,
  control: InspectControl,
): Promise<Inspection> {
  const { query, values, code } = request;
  const explained = await explainQuery(query, database, values, control);
  const inspection = request.analyze
    ? await analyze(request, { database, runsOn }, explained, control)
    : explained.inspection;
  control.onPlans?.(inspection);
  if (!inspection.statements.some(({ plan }) => plan)) {
    return { ...inspection, verdict: judge({ query, inspection }) };
  }

  try {
    const surroundings = await surroundingsOf(request);
    const all = await explainBranches(request, explained, surroundings, database, control);
    const inSandbox = async (): Promise<Workload> => {
      const standIn = await openSandbox();
      const { bound } = await explainQuery(all.query, standIn, values, control);
      return { database: standIn, statements: bound };
    };
    const advised = await advise(
      {
        database,
        statements: all.bound,
        settings: query.settings,
        shown: query.statements.length,
        branches: all.branches.map(({ positions }) => positions),
        edited: all.edited.flatMap(({ kind, reason, differs, edit, position }) =>
          reason ? { kinds: [kind], reason, differs, edit, boundAt: position } : [],
        ),
        tempCopies,
        openSandbox: inSandbox,
      },
      control,
    );
    const suggestions = advised.suggestions.map((each) => withBranch(each, advised, all.branches));
    const alternatives = withEditedCalls(
      advised.alternatives,
      all.edited,
      surroundings.findings,
      inspection,
    );
    const advice = { ...omit(advised, ['loads', 'branchServedBy']), suggestions, alternatives };
    const evidence = { ...surroundings, branches: all.branches, loads: advised.loads };
    const whole = { ...inspection, advice };
    const judged = { ...whole, verdict: judge({ query, inspection: whole, ...evidence }) };
    return code ? await withCodeEdits(judged, query, code.rewriteEdit) : judged;
  } catch (error) {
    control.signal?.throwIfAborted();
    // The plans are worth having without the advice.
    const message = `No indexes could be tried: ${messageOf(error)}`;
    const problems = [...inspection.problems, { message }];
    return { ...inspection, problems, verdict: judge({ query, inspection }) };
  }
}

/** Tables at an assumed size have no such rows, so the statements run on those that there are. */
async function analyze(
  request: InspectRequest,
  { database, runsOn }: Pick<CallContext, 'database' | 'runsOn'>,
  explained: ExplainedQuery,
  control: InspectControl,
): Promise<Inspection> {
  if (runsOn === database) return analyzeQuery(request, database, explained, control);
  const { inspection } = explained;
  if (!runsOn) {
    const message = 'A snapshot has no rows to run a statement on, so the plans are estimates.';
    return { ...inspection, problems: [...inspection.problems, { message }] };
  }
  const own = await explainQuery(request.query, runsOn, request.values, control);
  const run = await analyzeQuery(request, runsOn, own, control);
  const { problems, needsConsentFor } = run;
  return run.analyzed
    ? { ...run, source: inspection.source }
    : { ...inspection, problems, needsConsentFor };
}

/** The advice is worth having where the code cannot be read again. */
async function surroundingsOf({ query, code }: InspectRequest): Promise<Surroundings> {
  const found = await code?.surroundings(query).catch(() => undefined);
  return (
    found ?? { branches: [], hasMoreBranches: query.switches.length > 0, findings: [], edited: [] }
  );
}

function withBranch(
  suggestion: Suggestion,
  { branchServedBy }: Advised,
  branches: readonly ExplainedBranch[],
): Suggestion {
  const { branch } = branches[branchServedBy.get(suggestion) ?? -1] ?? {};
  return branch ? { ...suggestion, statements: [], branch } : suggestion;
}
