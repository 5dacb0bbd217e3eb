import { sumBy } from 'es-toolkit';
import { plannerOf, type PlanSource, type RawPlan } from '../model/plan';
import { flattenPlan } from '../postgres/plan/raw-node';
import { scannedRelation } from './data/table-facts';
import type { Load } from './data/workload';
import type { Examined } from './doubts/examine';
import { isCostly, LIMITS } from './survey';

/** Multiples of the cost from which an index is looked for. */
const HEAVY = 50;
const HEAVY_SCAN = 5;

/** What one statement takes today. `examined` is the statement, and then the checks of its keys. */
export function loadOf(examined: readonly Examined[], source: PlanSource): Load | undefined {
  const [own] = examined;
  if (own?.source.kind !== 'statement') return undefined;
  const kind = plannerOf(source);
  const total = (read: (each: Examined) => number): number =>
    sumBy(examined, (each) => each.runs * read(each));
  const estimate = total(({ efforts }) => efforts[0].estimate);
  const cost = total(({ efforts }) => efforts[0].cost);
  const mostForOtherValues = Math.max(...own.efforts.map((effort) => effort.estimate));

  const tables = own.accesses.map(({ table }) => table);
  const scanned = tables
    .filter(({ parts }) => parts.some(({ sqlName }) => isReadWhole(sqlName, own.usual[0])))
    .sort((left, right) => right.rows - left.rows);
  const isScan = scanned.some(({ rows }) => rows >= LIMITS.rows);
  // Where the source lists its sizes, it also says which of them do not tell.
  const isSmall =
    !source.sizes && scanned.length > 0 && tables.every(({ rows }) => rows < LIMITS.rows);
  const weightOf = (): Load['weight'] => {
    if (estimate >= (isScan ? HEAVY_SCAN : HEAVY) * LIMITS.cost) return 'heavy';
    if (cost >= HEAVY * LIMITS.cost) return 'heavy-in-bad-case';
    if (mostForOtherValues >= HEAVY * LIMITS.cost) return 'heavy-for-some-values';
    return isSmall ? 'too-few-rows' : 'light';
  };
  return {
    weight: weightOf(),
    cost,
    isCostly: examined.some((each) => isCostly(each, kind)),
    tangle: isCostly(own, kind) ? own.tangle : undefined,
    scanned: scanned[0]?.name,
  };
}

function isReadWhole(relation: string, plan: RawPlan | undefined): boolean {
  return (plan ? flattenPlan(plan.Plan) : []).some(
    (node) => scannedRelation(node) === relation && !node['Index Cond'] && !node['Recheck Cond'],
  );
}
