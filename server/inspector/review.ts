import { advise } from '../advisor/advise';
import type { Workload } from '../advisor/data/workload';
import { groupBy } from '../model/group-by';
import type { Inspection } from '../model/inspection';
import type { Control } from '../model/inspector';
import type { Query, QuerySite } from '../model/query';
import type { Review, ReviewedQuery } from '../model/review';
import type { BoundStatement, Database } from '../postgres/database';

export interface ReviewContext {
  readonly database: Database;
  /** Plans a query on `database`, without advice. `bound` has one entry for each statement. */
  readonly explain: (
    query: Query,
    database: Database,
  ) => Promise<{ readonly inspection: Inspection; readonly bound: readonly BoundStatement[] }>;
  readonly tempCopies?: boolean;
  /** The last resort for indexes that cannot be tried on a server. The caller closes it. */
  readonly openSandbox?: () => Promise<Database>;
}

/** A query that has a plan. */
interface Planned extends ReviewedQuery {
  readonly query: Query;
  readonly bound: readonly BoundStatement[];
}

/** The part of the progress bar that planning takes. Advice takes the rest. */
const PLANNING_SHARE = 0.6;
const FEW_ROWS =
  'Small tables need no index. If this server has fewer rows than production, review on the sandbox.';

/** Explains every query, ranks them by cost, and proposes one set of indexes for all. */
export async function review(
  queries: readonly Query[],
  context: ReviewContext,
  control: Control = {},
): Promise<Review> {
  const planned: Planned[] = [];
  const skipped: Review['skipped'][number][] = [];
  for (const [position, query] of queries.entries()) {
    const { site } = query;
    if (!site) continue;
    control.signal?.throwIfAborted();
    control.onProgress?.(`Explaining ${site.title}`, (PLANNING_SHARE * position) / queries.length);
    const result = await plan(query, site, context);
    if (typeof result === 'string') skipped.push({ site, reason: result });
    else planned.push(result);
  }

  planned.sort((left, right) => right.cost - left.cost);
  return {
    source: context.database.source,
    queries: planned.map(({ site, cost, finding }) => ({ site, cost, finding })),
    ...(await adviseOnAll(planned, context, control)),
    skipped,
  };
}

/** Gives the reason where the query cannot be reviewed. */
async function plan(
  query: Query,
  site: QuerySite,
  { database, explain }: ReviewContext,
): Promise<Planned | string> {
  // Advice on a statement that lacks a condition could be advice for a query that nobody sends.
  if (!query.complete || query.statements.length === 0) {
    return query.problems[0]?.message ?? 'Its SQL could not be worked out.';
  }
  const { inspection, bound } = await explain(query, database);
  const error = inspection.statements.find((statement) => statement.error)?.error;
  if (error) return error;
  const [heaviest] = inspection.statements
    .flatMap(({ plan, findings }) =>
      findings.map(({ message, weight }) => ({
        message,
        cost: weight * (plan?.Plan['Total Cost'] ?? 0),
      })),
    )
    .sort((left, right) => right.cost - left.cost);
  return { query, site, bound, cost: inspection.totals.cost, finding: heaviest?.message };
}

async function adviseOnAll(
  planned: readonly Planned[],
  { database, explain, tempCopies, openSandbox }: ReviewContext,
  { signal, onProgress }: Control,
): Promise<Pick<Review, 'indexes' | 'maintenance' | 'needlessIndexes' | 'notes'>> {
  // One transaction tries all the indexes, so it cannot take on any one query's settings.
  const ordinary = planned.filter(({ query }) => query.settings.length === 0);
  // Many calls send the same statement, such as a look-up by key or an eager load.
  const all = ordinary.flatMap(({ site, bound }) =>
    bound.map((statement) => ({ site, statement })),
  );
  const groups = [...groupBy(all, ({ statement }) => JSON.stringify(statement)).values()];
  const firsts = new Set(groups.map(([first]) => first));
  const distinct = <Item>(items: readonly Item[]): Item[] =>
    all.flatMap((each, position) => (firsts.has(each) ? (items[position] ?? []) : []));
  const sitesSending = (positions: readonly number[]): QuerySite[] => {
    const sent = new Set(positions.flatMap((position) => groups[position] ?? []));
    return [...new Set(all.filter((each) => sent.has(each)).map(({ site }) => site))];
  };
  const inSandbox = async (open: () => Promise<Database>): Promise<Workload> => {
    const sandbox = await open();
    const statements: BoundStatement[] = [];
    for (const { query } of ordinary) statements.push(...(await explain(query, sandbox)).bound);
    return { database: sandbox, statements: distinct(statements) };
  };

  const {
    suggestions,
    maintenance,
    needlessIndexes,
    limitations = [],
  } = await advise(
    {
      database,
      statements: [...firsts].map(({ statement }) => statement),
      scope: 'workspace',
      tempCopies,
      openSandbox: openSandbox && (() => inSandbox(openSandbox)),
    },
    { signal, onProgress: (message) => onProgress?.(message, PLANNING_SHARE) },
  );
  const indexes = suggestions
    .toSorted((a, b) => b.costBefore - b.costAfter - (a.costBefore - a.costAfter))
    .map((suggestion) => ({
      suggestion,
      serves: sitesSending(suggestion.statements),
    }));
  const leftOut = planned
    .filter(({ query }) => query.settings.length > 0)
    .map(({ site }) => `${site.title} starts with SET. Explain it by itself for its indexes.`);
  const mayLackRows =
    database.source.kind === 'server' && ordinary.length > 0 && indexes.length === 0;
  return {
    indexes,
    maintenance,
    needlessIndexes,
    notes: [...limitations, ...leftOut, ...(mayLackRows ? [FEW_ROWS] : [])],
  };
}
