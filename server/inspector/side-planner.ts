import { uniq } from 'es-toolkit';
import { advise } from '../advisor/advise';
import { LIMITS } from '../advisor/survey';
import type { PlannedSide } from '../model/changes';
import type { PlanNode } from '../model/plan';
import type { Query } from '../model/query';
import type { Advice } from '../model/suggestion';
import type { BoundStatement, Database } from '../postgres/database';
import { explainQuery } from './explain-query';

const MAX_ADVISED = 8;

interface Planned {
  readonly side: PlannedSide;
  readonly bound: readonly BoundStatement[];
}

/** Plans for one side. Many calls send the same statements, and those are planned once. */
export class SidePlanner {
  private readonly plans = new Map<string, Planned>();
  private readonly advice = new Map<Planned, Advice>();

  constructor(
    private readonly database: Database | string,
    private readonly signal?: AbortSignal,
  ) {}

  async plan(query: Query): Promise<Planned> {
    const { complete, statements, settings } = query;
    const key = JSON.stringify(
      [complete, statements, settings, query.problems[0]],
      (name, value: unknown) => (name === 'span' ? undefined : value),
    );
    const planned = this.plans.get(key) ?? (await this.planAfresh(query));
    this.plans.set(key, planned);
    return planned;
  }

  isCostly(side: PlannedSide | undefined): boolean {
    return (side?.cost ?? 0) >= LIMITS.cost;
  }

  async advise(query: Query): Promise<Advice | undefined> {
    const { database, signal } = this;
    const planned = await this.plan(query);
    if (
      typeof database !== 'string' &&
      !this.advice.has(planned) &&
      this.advice.size < MAX_ADVISED
    ) {
      const request = { database, statements: planned.bound, settings: query.settings };
      const { loads, branchServedBy, ...advice } = await advise(request, { signal });
      this.advice.set(planned, advice);
    }
    return this.advice.get(planned);
  }

  private async planAfresh(query: Query): Promise<Planned> {
    const { database, signal } = this;
    const { statements, complete, problems } = query;
    const unplanned = (error: string, isRefused?: boolean): Planned => ({
      side: { statements, complete, scans: [], error, isRefused },
      bound: [],
    });
    const thrown = problems.find(({ kind }) => kind === 'library-error');
    if (thrown) return unplanned(thrown.message, true);
    // The cost of a statement that lacks a condition would be that of a query that nobody sends.
    if (!complete) return unplanned(`The SQL is incomplete. ${problems[0]?.message ?? ''}`.trim());
    if (typeof database === 'string') return unplanned(database);
    const { inspection, bound } = await explainQuery(query, database, undefined, { signal });
    const error = inspection.statements.find((each) => each.error)?.error;
    if (error) return unplanned(error, true);
    const scans = uniq(inspection.statements.flatMap(({ tree }) => (tree ? scansIn(tree) : [])));
    return { side: { statements, complete, cost: inspection.totals.cost, scans }, bound };
  }
}

function scansIn({ title, table, children }: PlanNode): string[] {
  const isScan = table !== undefined && title.includes('Scan');
  const how = title.includes('Seq') ? 'a full scan' : 'an index scan';
  return [...(isScan ? [`${how} of "${table}"`] : []), ...children.flatMap(scansIn)];
}
