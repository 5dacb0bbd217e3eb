import type { PlanNode, RawPlan, RawPlanNode } from '../../model/plan';
import { tableId } from '../../model/schema';
import { type Effort, measureCost, measureTime } from './node-effort';
import { nodeDetails, nodeTitle } from './node-labels';
import { numberOf, textOf } from './raw-node';

/** A plan as a tree that is ready to draw. Ids count from 0, parents first. */
export function toPlanTree({ Plan: root }: RawPlan): PlanNode {
  const costs = measureCost(root);
  const times = 'Actual Loops' in root ? measureTime(root) : undefined;
  const efforts: ReadonlyMap<RawPlanNode, Effort> = times ?? costs;
  const whole = [...efforts.values()].reduce((total, { exclusive }) => total + exclusive, 0);
  let nextId = 0;

  const convert = (node: RawPlanNode): PlanNode => {
    const relation = textOf(node, 'Relation Name');
    const time = times?.get(node);
    return {
      id: nextId++,
      title: nodeTitle(node),
      table: relation && tableId(textOf(node, 'Schema'), relation),
      alias: textOf(node, 'Alias'),
      index: textOf(node, 'Index Name'),
      details: nodeDetails(node),
      totalCost: node['Total Cost'],
      exclusiveCost: costs.get(node)?.exclusive ?? 0,
      estimatedRows: node['Plan Rows'],
      share: whole > 0 ? (efforts.get(node)?.exclusive ?? 0) / whole : 0,
      actual: time && {
        rows: numberOf(node, 'Actual Rows'),
        loops: numberOf(node, 'Actual Loops'),
        totalTime: time.total,
        exclusiveTime: time.exclusive,
        buffersHit: numberOf(node, 'Shared Hit Blocks') + numberOf(node, 'Local Hit Blocks'),
        buffersRead: numberOf(node, 'Shared Read Blocks') + numberOf(node, 'Local Read Blocks'),
      },
      children: (node.Plans ?? []).map(convert),
    };
  };
  return convert(root);
}
