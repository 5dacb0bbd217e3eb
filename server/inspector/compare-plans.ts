import { maxBy } from 'es-toolkit';
import type {
  ChangeReport,
  CodeChanges,
  QueryChange,
  Sides,
  Suspect,
  VariantPair,
} from '../model/changes';
import { groupBy } from '../model/group-by';
import type { Control } from '../model/inspector';
import type { PlanSource } from '../model/plan';
import type { Query } from '../model/query';
import type { Schema } from '../model/schema';
import type { Problem } from '../model/source';
import type { Database } from '../postgres/database';
import { asSeenBy, unionOf } from './shared-tables';
import { SidePlanner } from './side-planner';

const REGRESSION = 2;
/** With the same SQL and the same scans, a smaller change in cost is not worth a line. */
const NOTABLE = 1.25;

/** Runs `work` on a database of a schema, or with the reason why there is none. */
type WithDatabase = (
  schema: Schema,
  work: (database: Database | string, control: Control) => Promise<void>,
) => Promise<void>;

/** Plans the suspects of each application, and keeps those whose SQL or plan differs. */
export async function compareChanges(
  { suspects, ...changes }: CodeChanges,
  control: Control,
  withDatabase: WithDatabase,
): Promise<ChangeReport> {
  const queries: QueryChange[] = [];
  const unplanned: Problem[] = [];
  let source: PlanSource | undefined;
  for (const [id, own] of groupBy(suspects, ({ schemaId }) => schemaId)) {
    const app = changes.apps.find(({ after }) => after.id === id);
    const work: Parameters<WithDatabase>[1] = async (database, inner) => {
      const plannerFor = (ours?: Schema, theirs?: Schema): SidePlanner =>
        new SidePlanner(
          typeof database === 'string' || !ours || !theirs
            ? database
            : asSeenBy(ours, theirs, database),
          inner.signal,
        );
      const planners = {
        before: plannerFor(app?.before, app?.after),
        after: plannerFor(app?.after, app?.before),
      };
      const compared = await comparePlans(own, planners, inner);
      queries.push(...compared.changes);
      unplanned.push(...compared.unplanned);
      if (typeof database !== 'string') source = database.source;
    };
    await (app
      ? withDatabase(unionOf(app), work)
      : work('No tables are known to plan it on.', control));
  }
  const problems = [...changes.problems, ...unplanned];
  return {
    ...changes,
    queries: queries.sort(byUrgency),
    unplanned: unplanned.length,
    problems,
    source,
  };
}

async function comparePlans(
  suspects: readonly Suspect[],
  planners: Sides<SidePlanner>,
  { onProgress }: Control,
): Promise<{ changes: QueryChange[]; unplanned: Problem[] }> {
  const found: { change: QueryChange; query?: Query }[] = [];
  const unplanned: Problem[] = [];
  for (const [done, suspect] of suspects.entries()) {
    onProgress?.(`Planning ${suspect.site.title}`, done / suspects.length);
    const differing: typeof found = [];
    for (const variant of suspect.variants) {
      const change = await compareVariant(suspect, variant, planners);
      if (change) differing.push({ change, query: variant.after });
    }
    const regressed = differing.filter(({ change }) => change.regressed);
    const shown = maxBy(regressed, ({ change }) => growthOf(change)) ?? differing[0];
    if (shown) found.push(shown);
    else unplanned.push(...(await whyUnsure(suspect, planners.after)));
  }

  const changes: QueryChange[] = [];
  for (const { change, query } of found.sort((a, b) => byUrgency(a.change, b.change))) {
    const isCostlyNew = change.change === 'added' && planners.after.isCostly(change.after);
    if (query && (change.regressed || isCostlyNew)) {
      onProgress?.(`Advising on ${change.site.title}`);
      changes.push({ ...change, advice: await planners.after.advise(query) });
    } else changes.push(change);
  }
  return { changes, unplanned };
}

function byUrgency(left: QueryChange, right: QueryChange): number {
  return Number(right.regressed) - Number(left.regressed) || growthOf(right) - growthOf(left);
}

function growthOf({ before, after }: QueryChange): number {
  return (after?.cost ?? 0) - (before?.cost ?? 0);
}

async function whyUnsure(
  { site, hasOtherSql, variants: [usual] }: Suspect,
  planner: SidePlanner,
): Promise<Problem[]> {
  if (hasOtherSql) {
    return [
      {
        message: `The SQL of \`${site.title}\` differs in a branch that was not planned.`,
        span: site.span,
      },
    ];
  }
  const error = usual?.after && (await planner.plan(usual.after)).side.error;
  return error
    ? [{ message: `The plan of \`${site.title}\` may have changed. ${error}`, span: site.span }]
    : [];
}

async function compareVariant(
  { site, isEdited, causes }: Suspect,
  variant: VariantPair,
  planners: Sides<SidePlanner>,
): Promise<QueryChange | undefined> {
  const { isSameSql, flipped } = variant;
  const before = variant.before && (await planners.before.plan(variant.before)).side;
  const after = variant.after && (await planners.after.plan(variant.after)).side;
  const [old, fresh] = [before?.cost, after?.cost];
  const ratio = old === undefined || fresh === undefined ? 1 : (fresh + 0.01) / (old + 0.01);
  const isSamePlan =
    String(before?.scans) === String(after?.scans) &&
    (old === undefined) === (fresh === undefined) &&
    Math.max(ratio, 1 / ratio) < NOTABLE;
  if (isSameSql && isSamePlan) return undefined;
  return {
    change: !before ? 'added' : after ? 'changed' : 'removed',
    site,
    isEdited,
    isSameSql,
    isSamePlan,
    causes,
    before,
    after,
    flipped,
    regressed: ratio >= REGRESSION && planners.after.isCostly(after),
  };
}
