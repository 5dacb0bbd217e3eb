import type { RawPlanNode } from '../../model/plan';

export function textOf(node: RawPlanNode, property: string): string | undefined {
  const value = node[property];
  return typeof value === 'string' ? value : undefined;
}

/** A figure that the plan leaves out is 0. */
export function numberOf(node: RawPlanNode, property: string): number {
  const value = node[property];
  return typeof value === 'number' ? value : 0;
}

/** Parents before their children. A node's place in this list is its id. */
export function flattenPlan(node: RawPlanNode): RawPlanNode[] {
  return [node, ...(node.Plans ?? []).flatMap(flattenPlan)];
}

export function isInitPlan(node: RawPlanNode): boolean {
  return node['Parent Relationship'] === 'InitPlan';
}

export function isSubPlan(node: RawPlanNode): boolean {
  return node['Parent Relationship'] === 'SubPlan';
}

export function isGather(node: RawPlanNode): boolean {
  return node['Node Type'].startsWith('Gather');
}

/** The node's own conditions, keys and outputs, as one text. */
export function expressionsOf(node: RawPlanNode): string {
  return Object.entries(node)
    .filter(([property]) => /Cond|Filter|Key|Output|Function Call/.test(property))
    .flatMap(([, value]) => value)
    .join(' ');
}
