import type { PlanNode } from './plan';

/** A node and all below it, parents first. */
export function nodesOf(node: PlanNode): PlanNode[] {
  return [node, ...node.children.flatMap(nodesOf)];
}
