import { round, sumBy } from 'es-toolkit';
import type { RawPlan, RawPlanNode } from '../../model/plan';
import { expressionsOf, isInitPlan, isSubPlan, textOf } from '../../postgres/plan/raw-node';
import type { Effort } from '../data/effort';
import { type Evidence, scanEffort } from './scan-effort';

/** `cost` is on top of the planner's. */
interface Work {
  readonly cost: number;
  readonly pages: number;
  readonly fewestPages: number;
}

interface NodeEffort {
  /** Done before the first row, so that no LIMIT spares it. */
  readonly upfront: Work;
  readonly streamed: Work;
  readonly rowFactor: number;
  /** The share of the streamed work that may go by before the first row. */
  readonly lead: number;
  readonly ties: number;
}

const NO_WORK: Work = { cost: 0, pages: 0, fewestPages: 0 };
/** A join that keeps less of its outer rows is a filter, and nothing tells where its matches lie. */
const FILTERING_JOIN = 0.25;

/** The planner's cost, raised to the bad case wherever there is reason to doubt it. */
export function planEffort({ Plan }: RawPlan, evidence: Evidence): Effort {
  const { cost, ...pages } = whole(effortOf(Plan, evidence));
  return { estimate: Plan['Total Cost'], cost: round(Plan['Total Cost'] + cost, 2), ...pages };
}

function effortOf(node: RawPlanNode, evidence: Evidence): NodeEffort {
  const children = node.Plans ?? [];
  const inputs = children.filter((child) => !isInitPlan(child) && !isSubPlan(child));
  const scan = scanEffort(node, evidence);
  const own = scan
    ? { ...scan, upfront: NO_WORK, streamed: { ...scan, fewestPages: scan.pages } }
    : combine(
        node,
        inputs.map((input) => ({ input, ...effortOf(input, evidence) })),
      );

  let { upfront, streamed } = own;
  for (const subplan of children.filter((child) => !inputs.includes(child))) {
    const effort = effortOf(subplan, evidence);
    // Only the subplan of an EXISTS has no outputs.
    const work =
      isSubPlan(subplan) && !subplan.Output ? untilFirstRow(subplan, effort) : whole(effort);
    if (runsOnce(subplan, node)) upfront = add(upfront, work);
    else streamed = add(streamed, times(work, node['Plan Rows']));
  }
  const effort = { ...own, upfront, streamed };
  if (!isBlocking(node)) return effort;
  return { ...effort, upfront: whole(effort), streamed: NO_WORK, lead: 0, ties: 0 };
}

type Input = NodeEffort & { readonly input: RawPlanNode };

function combine(node: RawPlanNode, inputs: readonly Input[]): NodeEffort {
  const [outer, inner] = inputs;
  const most = (read: (input: Input) => number): number => Math.max(0, ...inputs.map(read));
  const together: NodeEffort = {
    upfront: add(...inputs.map(({ upfront }) => upfront)),
    streamed: add(...inputs.map(({ streamed }) => streamed)),
    rowFactor: most(({ rowFactor }) => rowFactor) || 1,
    lead: most(({ lead }) => lead),
    ties: most(({ ties }) => ties),
  };
  if (!outer) return together;
  if (node['Node Type'] === 'Limit') return limit(node, outer);
  if (node['Node Type'] === 'Incremental Sort') {
    return { ...together, lead: Math.max(outer.lead, outer.ties) };
  }
  if (!inner || !('Join Type' in node)) return together;

  const isFilter = node['Plan Rows'] < FILTERING_JOIN * outer.input['Plan Rows'];
  return {
    ...together,
    ...(node['Node Type'] === 'Nested Loop' && loop(node, outer, inner)),
    lead: isFilter ? 1 : outer.lead,
    ties: outer.ties,
  };
}

/** The planner takes the matches to be spread evenly, and so the first ones to be near. */
function limit(node: RawPlanNode, child: Input): NodeEffort {
  const { 'Startup Cost': startup, 'Total Cost': total } = child.input;
  const run = total - startup;
  const planned = run > 0 ? Math.min(1, Math.max(0, (node['Total Cost'] - startup) / run)) : 1;
  const share = Math.min(1, planned + child.lead);
  const streamed = {
    cost: child.streamed.cost * share + (share - planned) * run,
    pages: child.streamed.pages * share,
    fewestPages: child.streamed.fewestPages * planned,
  };
  return { upfront: child.upfront, streamed, rowFactor: 1, lead: 0, ties: 0 };
}

function loop(
  node: RawPlanNode,
  outer: Input,
  inner: Input,
): Pick<NodeEffort, 'upfront' | 'streamed'> {
  const loops = outer.input['Plan Rows'] * outer.rowFactor;
  const planned = node['Total Cost'] - outer.input['Total Cost'];
  const unplanned = { ...NO_WORK, cost: Math.max(0, planned) * (outer.rowFactor - 1) };
  const isKept = inner.input['Node Type'] === 'Materialize';
  const stopsEarly = /^(Semi|Anti)$/.test(textOf(node, 'Join Type') ?? '') && !node['Join Filter'];
  const each = stopsEarly ? untilFirstRow(inner.input, inner) : whole(inner);
  return {
    upfront: outer.upfront,
    streamed: add(outer.streamed, times(each, isKept ? 1 : loops), unplanned),
  };
}

function untilFirstRow(node: RawPlanNode, { upfront, streamed, rowFactor }: NodeEffort): Work {
  return add(upfront, times(streamed, 1 / Math.max(1, node['Plan Rows'] * rowFactor)));
}

function runsOnce(subplan: RawPlanNode, parent: RawPlanNode): boolean {
  const isHashed = expressionsOf(parent).includes(`hashed ${textOf(subplan, 'Subplan Name')})`);
  return isInitPlan(subplan) || isHashed || subplan['Node Type'] === 'Materialize';
}

function isBlocking(node: RawPlanNode): boolean {
  const readsAllFirst = /^(Plain|Hashed|Mixed)$/.test(textOf(node, 'Strategy') ?? '');
  return readsAllFirst || /^(Sort|Hash)$/.test(node['Node Type']);
}

function whole({ upfront, streamed }: NodeEffort): Work {
  return add(upfront, streamed);
}

function add(...works: Work[]): Work {
  const total = (figure: keyof Work): number => sumBy(works, (work) => work[figure]);
  return { cost: total('cost'), pages: total('pages'), fewestPages: total('fewestPages') };
}

function times({ cost, pages, fewestPages }: Work, factor: number): Work {
  return { cost: cost * factor, pages: pages * factor, fewestPages: fewestPages * factor };
}
