import { once, sumBy } from 'es-toolkit';
import type { PlanSource, RawPlan, RawPlanNode } from '../../model/plan';
import type { BoundStatement, Session } from '../../postgres/database';
import { findVolatileFunctions } from '../../postgres/plan/analyze-guard';
import { explain } from '../../postgres/plan/explain';
import { flattenPlan } from '../../postgres/plan/raw-node';
import { sqlState } from '../../postgres/session';
import { applySettings } from '../../postgres/settings';
import { loadSqlParser } from '../../sql/parse';
import type { Estimator } from '../candidates/estimates';
import { findTableAccesses, type TableAccess } from '../candidates/table-accesses';
import type { Doubt } from '../data/doubt';
import type { Effort } from '../data/effort';
import { bind, type Source } from '../data/subject';
import { readTableFacts, scannedRelation } from '../data/table-facts';
import { valueVariants } from '../data/workload';
import { findDoubt } from './find-doubts';
import { planEffort } from './plan-effort';
import { findTangle } from './tangles';

/** A statement as it is planned today, and what there is to doubt in that. */
export interface Examined extends Plans {
  readonly source: Source;
  readonly statement: BoundStatement;
  /** How often one call runs it. */
  readonly runs: number;
  readonly accesses: readonly TableAccess[];
  readonly doubts: readonly Doubt[];
  /** Why no estimate of its joins can be trusted, so that nothing is tried for it. */
  readonly tangle?: string;
  /** One for each of the usual plans. */
  readonly efforts: readonly [Effort, ...Effort[]];
}

interface Plans {
  /** One for each variant of its values. */
  readonly usual: readonly RawPlan[];
  /** Made with indexes turned off, so that every filter, join and sort shows. */
  readonly bare: RawPlan;
}

/** The database that is advised on, in an open transaction. */
export interface Grounds {
  readonly session: Session;
  readonly estimator: Estimator;
  readonly kind: PlanSource['kind'];
  readonly statements: readonly BoundStatement[];
  /** How many of them are the explained branch's. */
  readonly shown: number;
}

const WITHOUT_INDEXES = ['indexscan', 'indexonlyscan', 'bitmapscan', 'mergejoin'].map((name) => ({
  name: `enable_${name}`,
  value: 'off',
}));

/** A source that cannot be planned is left out: the inspection shows a statement's error. */
export async function examine(sources: readonly Source[], grounds: Grounds): Promise<Examined[]> {
  const { session, kind, statements } = grounds;
  const parser = await loadSqlParser();
  const planned: (Plans & Pick<Examined, 'source' | 'statement'>)[] = [];
  for (const source of sources) {
    const statement = bind(source, statements);
    const plans = await planBothWays(session, statement);
    if (plans) planned.push({ source, statement, ...plans });
  }
  const nodesOf = ({ bare }: Plans): RawPlanNode[] => flattenPlan(bare.Plan);
  const relations = planned.flatMap(nodesOf).flatMap((node) => scannedRelation(node) ?? []);
  const tables = await readTableFacts(session, [...new Set(relations)], kind);

  const examined: Examined[] = [];
  for (const each of planned) {
    const { source, statement, bare } = each;
    const accesses = findTableAccesses(parser, bare.Plan, tables);
    const hasLimit = nodesOf(each).some((node) => node['Node Type'] === 'Limit');
    const tangle = findTangle(bare.Plan, accesses);
    const maySample = once(async () => {
      if (session.scaled) return false;
      const [tree] = parser.parse(statement.sql);
      return !!tree && !tangle && (await findVolatileFunctions(session, tree, bare)).length === 0;
    });
    const doubts: Doubt[] = [];
    for (const access of accesses) {
      doubts.push(
        await findDoubt(access, { ...grounds, statement, accesses, hasLimit, maySample }),
      );
    }
    const cause = planned.find((other) => other.source.position === source.position);
    const runs = source.kind === 'key-check' && cause ? rowsWritten(cause.bare) : 1;
    const efforts = each.usual.map((plan) => planEffort(plan, { doubts, scaleOf: () => 1 }));
    examined.push({
      ...each,
      runs,
      accesses,
      doubts,
      tangle,
      efforts: efforts as [Effort, ...Effort[]],
    });
  }
  return examined;
}

async function planBothWays(
  session: Session,
  statement: BoundStatement,
): Promise<Plans | undefined> {
  try {
    return await session.attempt(async () => {
      const usual: RawPlan[] = [];
      for (const variant of valueVariants(statement)) usual.push(await explain(session, variant));
      await applySettings(session, WITHOUT_INDEXES);
      return { usual, bare: await explain(session, statement) };
    });
  } catch (error) {
    if (sqlState(error) === undefined) throw error;
    return undefined;
  }
}

function rowsWritten({ Plan }: RawPlan): number {
  const inputs = flattenPlan(Plan)
    .filter((node) => node['Node Type'] === 'ModifyTable')
    .flatMap(({ Plans = [] }) => Plans.slice(-1));
  return Math.max(
    1,
    sumBy(inputs, (node) => node['Plan Rows']),
  );
}
