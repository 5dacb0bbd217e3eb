import { clamp, sum } from 'es-toolkit';
import type { RawPlan, RawPlanNode } from '../../model/plan';
import { tableId } from '../../model/schema';
import { measureCost } from './node-effort';
import { numberOf, textOf } from './raw-node';

/** With the default settings, a row costs the planner at least this, and at most a page read at random. */
const ROW_COSTS = { least: 0.01, most: 4.03 };

/** The rows that a plan takes from tables. `rowCounts` holds the size of each, by id. */
export function rowsRead(plan: RawPlan, rowCounts: ReadonlyMap<string, number>): number {
  const sizeOf = (node: RawPlanNode): number | undefined =>
    rowCounts.get(tableId(textOf(node, 'Schema'), textOf(node, 'Relation Name') ?? ''));
  return Math.round(sum([...rowsByScan(plan, sizeOf).values()]));
}

/** What each scan of a table reads in all its runs, before its filter: counted under ANALYZE, else estimated. */
export function rowsByScan(
  { Plan }: RawPlan,
  sizeOf: (scan: RawPlanNode) => number | undefined,
): Map<RawPlanNode, number> {
  const scans = [...measureCost(Plan)].filter(
    ([node]) => 'Relation Name' in node && node['Node Type'].endsWith('Scan'),
  );
  return new Map(
    scans.map(([node, { total, loops }]) => {
      if ('Actual Loops' in node) return [node, countedRows(node)];
      const runs = Math.min(loops, total / (node['Total Cost'] || 1));
      return [node, runs * rowsOfOneRun(node, sizeOf(node))];
    }),
  );
}

function countedRows(scan: RawPlanNode): number {
  const figures = ['Actual Rows', 'Rows Removed by Filter', 'Rows Removed by Index Recheck'];
  return numberOf(scan, 'Actual Loops') * sum(figures.map((figure) => numberOf(scan, figure)));
}

function rowsOfOneRun(scan: RawPlanNode, size = scan['Plan Rows']): number {
  const kept = scan['Plan Rows'];
  if (scan['Node Type'] === 'Seq Scan') return Math.max(kept, size);
  const bitmap = scan.Plans?.find((child) => child['Node Type'].startsWith('Bitmap'));
  if (bitmap) return Math.max(kept, bitmap['Plan Rows']);
  if (!scan.Filter) return kept;
  // The plan does not say how many rows an index hands to the filter, but its cost bounds that.
  const cost = scan['Total Cost'] - scan['Startup Cost'];
  const read = cost / (scan['Index Cond'] ? ROW_COSTS.most : ROW_COSTS.least);
  return clamp(Math.floor(read) - 1, kept, Math.max(kept, size));
}
