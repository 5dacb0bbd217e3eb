import type { PlanNode, RawPlanNode } from '../../model/plan';
import { textOf } from './raw-node';

const AGGREGATES: Readonly<Record<string, string>> = {
  Sorted: 'GroupAggregate',
  Hashed: 'HashAggregate',
  Mixed: 'MixedAggregate',
};

/** The name that EXPLAIN's text format gives the node. */
export function nodeTitle(node: RawPlanNode): string {
  const mode = textOf(node, 'Partial Mode');
  return [
    node['Parallel Aware'] === true && 'Parallel',
    mode !== 'Simple' && mode,
    baseTitle(node),
    node['Scan Direction'] === 'Backward' && 'Backward',
  ]
    .filter(Boolean)
    .join(' ');
}

function baseTitle(node: RawPlanNode): string {
  const type = node['Node Type'];
  const join = textOf(node, 'Join Type');
  if (join && join !== 'Inner') return `${type.replace(/ Join$/, '')} ${join} Join`;
  if (type === 'Aggregate') return AGGREGATES[textOf(node, 'Strategy') ?? ''] ?? type;
  if (type === 'ModifyTable') return textOf(node, 'Operation') ?? type;
  return type;
}

const DETAILS = [
  'Subplan Name',
  'CTE Name',
  'Function Name',
  'Index Cond',
  'Recheck Cond',
  'TID Cond',
  'Hash Cond',
  'Merge Cond',
  'Join Filter',
  'One-Time Filter',
  'Filter',
  'Run Condition',
  'Order By',
  'Sort Key',
  'Presorted Key',
  'Group Key',
  'Cache Key',
  'Sort Method',
  'Rows Removed by Filter',
  'Rows Removed by Join Filter',
  'Rows Removed by Index Recheck',
  'Heap Fetches',
  'Subplans Removed',
  'Workers Planned',
  'Workers Launched',
];

export function nodeDetails(node: RawPlanNode): PlanNode['details'] {
  return DETAILS.filter((label) => node[label]).map((label) => ({
    label,
    text: [node[label]].flat().join(', '),
  }));
}
