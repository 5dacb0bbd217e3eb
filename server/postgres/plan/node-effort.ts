import type { RawPlanNode } from '../../model/plan';
import {
  expressionsOf,
  flattenPlan,
  isGather,
  isInitPlan,
  isSubPlan,
  numberOf,
  textOf,
} from './raw-node';

/** A node's part of a statement's cost or time, with and without the nodes below it. */
export interface Effort {
  readonly total: number;
  readonly exclusive: number;
}

export interface CostEffort extends Effort {
  /** How often the planner expects the node to run. */
  readonly loops: number;
}

/**
 * Wall-clock time. EXPLAIN reports the mean of one loop, and counts each parallel process as a
 * loop. It also lists a CTE or an init plan at the top of its query, while the time it takes is
 * counted in whichever node first reads from it.
 */
export function measureTime(root: RawPlanNode): Map<RawPlanNode, Effort> {
  const totals = new Map<RawPlanNode, number>();
  const addTotals = (node: RawPlanNode, processes: number): void => {
    const loops = numberOf(node, 'Actual Loops');
    const sideBySide = Math.max(1, Math.min(processes, loops));
    totals.set(node, (numberOf(node, 'Actual Total Time') * loops) / sideBySide);
    for (const child of node.Plans ?? []) {
      const isShared = isGather(node) && !isInitPlan(child);
      addTotals(child, isShared ? numberOf(node, 'Workers Launched') + 1 : processes);
    }
  };
  addTotals(root, 1);

  const totalOf = (node: RawPlanNode): number => totals.get(node) ?? 0;
  const own = new Map<RawPlanNode, number>();
  for (const node of totals.keys()) {
    const inputs = (node.Plans ?? []).filter((child) => !isInitPlan(child));
    own.set(node, Math.max(0, totalOf(node) - sum(inputs.map(totalOf))));
  }
  for (const parent of totals.keys()) {
    for (const initPlan of (parent.Plans ?? []).filter(isInitPlan)) {
      let owed = totalOf(initPlan);
      const readers = readersOf(initPlan, parent);
      readers.sort((left, right) => (own.get(right) ?? 0) - (own.get(left) ?? 0));
      for (const node of [...readers, parent]) {
        const paid = Math.min(owed, own.get(node) ?? 0);
        own.set(node, (own.get(node) ?? 0) - paid);
        owed -= paid;
      }
    }
  }
  return new Map([...own].map(([node, exclusive]) => [node, { total: totalOf(node), exclusive }]));
}

function readersOf(initPlan: RawPlanNode, parent: RawPlanNode): RawPlanNode[] {
  const name = textOf(initPlan, 'Subplan Name') ?? '';
  const inside = new Set(flattenPlan(initPlan));
  const others = flattenPlan(parent).filter((node) => !inside.has(node));
  if (name.startsWith('CTE ')) return others.filter((node) => node['CTE Name'] === name.slice(4));
  // `InitPlan 1 (returns $0)` is read as `$0`, and since Postgres 17 as `(InitPlan 1).col1`.
  const results: string[] = name.match(/\$\d+/g) ?? [`(${name})`];
  return others.filter((node) =>
    expressionsOf(node)
      .match(/\$\d+|\(InitPlan \w+\)/g)
      ?.some((reference) => results.includes(reference)),
  );
}

/**
 * Estimated cost. A node's figure is that of one complete run, so it is multiplied where a loop
 * repeats the node, and scaled down where the parent, a Limit say, stops it early.
 */
export function measureCost(root: RawPlanNode): Map<RawPlanNode, CostEffort> {
  const efforts = new Map<RawPlanNode, CostEffort>();
  const share = (node: RawPlanNode, total: number, loops: number): void => {
    const children = node.Plans ?? [];
    const full = node['Total Cost'] * loops;
    const claims = children.map((child) => {
      const runs = loops * runsOf(child, node);
      return { child, runs, cost: child['Total Cost'] * runs };
    });
    const claimed = sum(claims.map(({ cost }) => cost));
    const scale = full > 0 ? total / Math.max(full, claimed) : 0;
    efforts.set(node, { total, exclusive: Math.max(0, total - claimed * scale), loops });
    for (const { child, runs, cost } of claims) share(child, cost * scale, runs);
  };
  share(root, root['Total Cost'], 1);
  return efforts;
}

/** How often a child runs for one run of its parent. */
function runsOf(child: RawPlanNode, parent: RawPlanNode): number {
  const isInner = parent['Node Type'] === 'Nested Loop' && child['Parent Relationship'] === 'Inner';
  if (!isInner && !isSubPlan(child)) return 1;
  if (child['Node Type'] === 'Materialize') return 1;
  if (expressionsOf(parent).includes(`hashed ${textOf(child, 'Subplan Name')}`)) return 1;
  const siblings = (parent.Plans ?? []).filter((node) => node !== child);
  const outer = siblings.find((node) => node['Parent Relationship'] === 'Outer');
  // The parent's cost holds all runs, which bounds them where a cache or an early exit saves some.
  const left = parent['Total Cost'] - sum(siblings.map((node) => node['Total Cost']));
  const affordable = left / Math.max(child['Total Cost'], 0.01);
  return Math.max(1, Math.min(outer?.['Plan Rows'] ?? affordable, affordable));
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, value) => total + value, 0);
}
