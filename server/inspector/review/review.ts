import { maxBy, sumBy } from 'es-toolkit';
import { savingOf } from '../../model/concerns';
import { fingerprintOf, sentBy } from '../../model/fingerprint';
import { workAfter } from '../../model/gain';
import type { ReviewControl, ReviewRequest } from '../../model/inspector';
import { nodesOf } from '../../model/plan-nodes';
import type { Query, QuerySite } from '../../model/query';
import type { Review, ReviewedQuery } from '../../model/review';
import type { Schema } from '../../model/schema';
import { mentions } from '../../sql/mentions';
import type { PlannedCall, ReviewContext, SharedAdvice } from './context';
import { whyLeftOut } from './left-out';
import { adviseOnAll } from './shared-advice';

interface Planned extends PlannedCall {
  readonly site: QuerySite;
}

/** The part of the progress bar that planning takes. Advice takes the rest. */
const PLANNING_SHARE = 0.6;
const FEW_ROWS = 'Some tables are too small to tell whether they will need an index.';

/** Explains every query, ranks them by cost, and proposes one set of indexes for all. */
export async function review(
  queries: ReviewRequest['queries'],
  context: ReviewContext,
  { signal, onProgress, onReview }: ReviewControl = {},
): Promise<Review> {
  const { database, memory } = context;
  const tables = tableFingerprints(context.schema);
  const planned: Planned[] = [];
  const skipped: Review['skipped'][number][] = [];
  const soFar = (advice?: SharedAdvice): Review => ({
    source: database.source,
    queries: planned.toSorted(costliestFirst).map((call) => toReviewed(call, advice)),
    indexes: [],
    skipped,
  });

  for await (const query of queries) {
    const { site } = query;
    if (!site) continue;
    signal?.throwIfAborted();
    const done =
      'progress' in queries ? queries.progress : (planned.length + skipped.length) / queries.length;
    onProgress?.(`Explaining ${site.title}`, PLANNING_SHARE * done);
    const result = await plan(query, tables, context);
    if (typeof result === 'string') skipped.push({ site, reason: result });
    else planned.push({ ...result, site });
    onReview?.(soFar);
  }
  const inUse = new Set(planned.map(({ query }) => sentBy(query)));
  for (const key of memory.plans.keys()) if (!inUse.has(key)) memory.plans.delete(key);

  // One transaction tries all the indexes, so it cannot take on any one query's settings.
  const ordinary = planned.filter(({ query }) => query.settings.length === 0).sort(costliestFirst);
  const advice = (memory.advice = await adviseOnAll(ordinary, tables, context, {
    signal,
    onProgress: (message) => onProgress?.(message, PLANNING_SHARE),
  }));
  const withSettings = planned
    .filter(({ query }) => query.settings.length > 0)
    .map(({ site }) => `${site.title} starts with SET. Explain it by itself for its indexes.`);
  const mayLackRows = database.source.sizes?.some(({ origin }) => origin === 'too small');
  return {
    ...soFar(advice),
    ...sortOut(advice, ordinary, context.schema),
    maintenance: advice.maintenance,
    needlessIndexes: advice.needlessIndexes,
    notes: [
      ...advice.limitations,
      ...withSettings,
      ...(mayLackRows ? [FEW_ROWS] : []),
      ...('notes' in queries ? queries.notes : []),
    ],
  };
}

/** Gives the reason where the query cannot be reviewed. */
async function plan(
  query: Query,
  tables: ReadonlyMap<string, string>,
  { database, explain, memory, schema }: ReviewContext,
): Promise<PlannedCall | string> {
  // Advice on a statement that lacks a condition could be advice for a query that nobody sends.
  if (!query.complete || query.statements.length === 0) {
    return query.problems[0]?.message ?? 'Its SQL could not be worked out.';
  }
  const key = sentBy(query);
  const known = memory.plans.get(key);
  const stillHolds = known?.statements.every((statement) =>
    [...statement.tables].every(([id, then]) => tables.get(id) === then),
  );
  if (known && stillHolds) return known;

  const { inspection, bound } = await explain(query, database);
  const error = inspection.statements.find((statement) => statement.error)?.error;
  if (error) return error;
  const findings = inspection.statements.flatMap(({ tree, findings }) =>
    findings.map(({ message, weight }) => ({ message, cost: weight * (tree?.totalCost ?? 0) })),
  );
  const statements = inspection.statements.map(({ sql, tree, rowsRead = 0 }, position) => {
    // A plan lacks the tables whose joins were dropped, and the SQL those behind a view.
    const read = new Set(tree && nodesOf(tree).map(({ table }) => table));
    const used = schema.tables.filter(({ id, name }) => read.has(id) || mentions(sql, name));
    return {
      key: JSON.stringify(bound[position]),
      bound: bound[position]!,
      rowsRead,
      cost: tree?.totalCost ?? 0,
      tables: new Map(used.map(({ id }) => [id, tables.get(id)!])),
    };
  });
  const finding = maxBy(findings, ({ cost }) => cost)?.message;
  const call = { query, statements, finding, cost: inspection.totals.cost };
  memory.plans.set(key, call);
  return call;
}

/** Generated rows follow those of the tables that they refer to, so these count too. */
function tableFingerprints({ tables, definitions }: Schema): Map<string, string> {
  const columns = new Map(tables.map(({ id, columns }) => [id, columns]));
  return new Map(
    tables.map((table) => {
      const parents = table.foreignKeys.map((key) => columns.get(key.table));
      return [table.id, fingerprintOf([table, parents, definitions])];
    }),
  );
}

function costliestFirst(left: Planned, right: Planned): number {
  return right.cost - left.cost;
}

function toReviewed(
  { site, cost, finding, statements }: Planned,
  advice: SharedAdvice | undefined,
): ReviewedQuery {
  const effects = statements.map(({ key }) => advice?.effects.get(key) ?? []);
  const gains = effects.flat().some((effect) => effect.cost < 1);
  return {
    site,
    cost,
    finding,
    rowsRead: sumBy(statements, ({ rowsRead }) => rowsRead),
    tables: [...new Set(statements.flatMap(({ tables }) => [...tables.keys()]))],
    after: gains ? workAfter(statements, (position) => effects[position] ?? []) : undefined,
  };
}

function sortOut(
  { indexes }: SharedAdvice,
  calls: readonly Planned[],
  schema: Schema,
): Pick<Review, 'indexes' | 'leftOut'> {
  const judged = indexes
    .toSorted((left, right) => savingOf(right) - savingOf(left))
    .map((index) => ({ ...index, reason: whyLeftOut(index.suggestion, schema) }));
  return {
    indexes: judged
      .filter(({ reason }) => !reason)
      .map(({ suggestion, keys }) => ({
        suggestion,
        serves: calls
          .filter(({ statements }) => statements.some(({ key }) => keys.includes(key)))
          .map(({ site }) => site),
      })),
    leftOut: judged.flatMap(({ suggestion: { sql }, reason }) => (reason ? { sql, reason } : [])),
  };
}
