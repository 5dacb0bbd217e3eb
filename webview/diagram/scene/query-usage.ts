import type { Diagram, Link, LinkEnd } from '../../../server/model/diagram';
import type { PlanNode } from '../../../server/model/plan';
import { nodesOf } from '../../../server/model/plan-nodes';

/** A part of a diagram, by ids. */
export interface Subset {
  readonly tables: ReadonlySet<string>;
  readonly links: ReadonlySet<string>;
}

/**
 * The tables that the plans read, and the links that they join by. A link counts when a plan reads
 * both of its tables and has a condition on its key. Postgres may not compare the two ends with
 * each other: given `user.id = $1`, it compares the key with `$1` too.
 */
export function queryUsage(diagram: Diagram, plans: readonly PlanNode[]): Subset {
  const nodesByPlan = plans.map(nodesOf);
  const read = new Set(nodesByPlan.flat().map(({ table }) => table));
  const joined = diagram.links.filter((link) => nodesByPlan.some((nodes) => joins(nodes, link)));
  return {
    tables: new Set(diagram.tables.map(({ id }) => id).filter((id) => read.has(id))),
    links: new Set(joined.map(({ id }) => id)),
  };
}

function joins(nodes: readonly PlanNode[], { from, to, junction }: Link): boolean {
  const scansOf = (table: string): PlanNode[] => nodes.filter((node) => node.table === table);
  if (junction !== undefined) return scansOf(junction).length > 0;
  if (scansOf(to.table).length < (from.table === to.table ? 2 : 1)) return false;
  return scansOf(from.table).some((scan) => hasConditionOn(from, scan, nodes));
}

/** A scan names its own columns bare, and other nodes name them after its alias. */
function hasConditionOn(end: LinkEnd, scan: PlanNode, nodes: readonly PlanNode[]): boolean {
  const [bare, qualified] = [namesInConditions([scan]), namesInConditions(nodes)];
  return end.columns.every(
    (column) => bare.has(column) || qualified.has(`${scan.alias}.${column}`),
  );
}

const NAME = /'[^']*'|(?:"(?:[^"]|"")+"|[\w$]+)(?:\.(?:"(?:[^"]|"")+"|[\w$]+))*/g;

function namesInConditions(nodes: readonly PlanNode[]): Set<string> {
  const names = nodes
    .flatMap(({ details }) => details)
    .filter(({ text }) => text.includes('='))
    .flatMap(({ text }) => text.match(NAME) ?? []);
  return new Set(names.map((name) => name.replace(/"("?)/g, '$1')));
}
