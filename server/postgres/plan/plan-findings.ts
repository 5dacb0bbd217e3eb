import type { PlanFinding, PlanNode, RawPlan, RawPlanNode } from '../../model/plan';
import { measureCost } from './node-effort';
import { flattenPlan, numberOf, textOf } from './raw-node';

/** Below this many rows, nothing is worth a remark. */
const MANY_ROWS = 1_000;
const MANY_LOOPS = 10;
const LARGE_FACTOR = 10;

/** A node with what the rules need to know of it. */
interface Subject {
  readonly node: PlanNode;
  readonly raw: RawPlanNode;
  /** Counted under ANALYZE, else estimated. The processes of a parallel scan make one run. */
  readonly runs: number;
  /** The rows that one run of a sequential scan reads. */
  readonly scanned: number;
  /** Whether a parent may stop reading early, so that fewer rows than estimated mean nothing. */
  readonly mayStopEarly: boolean;
}

type Remark = Omit<PlanFinding, 'nodeId'>;

/** What stands out in a plan, heaviest first. `rowCounts` holds the size of each table, by id. */
export function planFindings(
  plan: RawPlan,
  tree: PlanNode,
  rowCounts: ReadonlyMap<string, number>,
): PlanFinding[] {
  const raws = flattenPlan(plan.Plan);
  const costs = measureCost(plan.Plan);
  const findings: PlanFinding[] = [];
  const visit = (node: PlanNode, mayStopEarly: boolean): void => {
    const raw = raws[node.id];
    const cost = raw && costs.get(raw);
    if (!raw || !cost || node.actual?.loops === 0) return;
    const isParallel = raw['Parallel Aware'] === true;
    const loops = node.actual?.loops ?? cost.loops;
    const partRead = Math.min(1, cost.total / (node.totalCost * cost.loops || 1));
    const scanned = node.actual
      ? (node.actual.rows + numberOf(raw, 'Rows Removed by Filter')) * (isParallel ? loops : 1)
      : (rowCounts.get(node.table ?? '') ?? node.estimatedRows) * partRead;
    const subject = { node, raw, runs: isParallel ? 1 : loops, scanned, mayStopEarly };
    for (const remark of RULES.flatMap((rule) => rule(subject) ?? [])) {
      findings.push({ ...remark, nodeId: node.id, weight: Math.min(1, remark.weight) });
    }
    const readsAll = /^(Sort|Hash|\w*HashAggregate|Aggregate)$/.test(node.title);
    const stopsEarly = /Limit|Merge|Semi|Anti/.test(node.title) || 'Subplan Name' in raw;
    for (const child of node.children) visit(child, stopsEarly || (mayStopEarly && !readsAll));
  };
  visit(tree, false);
  return findings.sort((left, right) => right.weight - left.weight);
}

const RULES = [sequentialScan, repeatedScan, discardedRows, badEstimate, diskSpill, deepOffset];

function sequentialScan(subject: Subject): Remark | undefined {
  const { node, raw, runs, scanned } = subject;
  if (raw['Node Type'] !== 'Seq Scan' || scanned < MANY_ROWS || runs >= MANY_LOOPS)
    return undefined;
  const message = `Reads ${about(node)}${count(scanned)} rows of ${nameOf(node)} one by one, with no index.`;
  return { kind: 'sequential-scan', message, weight: node.share };
}

function repeatedScan({ node, raw, runs, scanned }: Subject): Remark | undefined {
  if (runs < MANY_LOOPS) return undefined;
  const isFullScan = raw['Node Type'] === 'Seq Scan' && runs * scanned >= MANY_ROWS * MANY_LOOPS;
  const isHotLookup = node.table !== undefined && runs >= MANY_ROWS && node.share >= 0.3;
  if (!isFullScan && !isHotLookup) return undefined;
  const times = `${about(node)}${count(runs)} times`;
  const message = isFullScan
    ? `Scans ${nameOf(node)} ${times} in a loop, reading ${count(scanned)} rows each time.`
    : `Looks up ${nameOf(node)} ${times}, once for each row of an outer step.`;
  return { kind: 'repeated-scan', message, weight: node.share };
}

function discardedRows({ node, raw, scanned }: Subject): Remark | undefined {
  const filter = textOf(raw, 'Join Filter') ?? textOf(raw, 'Filter');
  if (!filter) return undefined;
  let kept = node.estimatedRows;
  let discarded = raw['Node Type'] === 'Seq Scan' ? scanned - kept : 0;
  if (node.actual) {
    const removed =
      numberOf(raw, 'Rows Removed by Filter') + numberOf(raw, 'Rows Removed by Join Filter');
    kept = node.actual.rows * node.actual.loops;
    discarded = removed * node.actual.loops;
  }
  if (discarded < MANY_ROWS || discarded < kept * LARGE_FACTOR) return undefined;
  const message = `Throws away ${about(node)}${count(discarded)} rows${of(node)} to keep ${count(kept)}, by the filter ${filter}.`;
  // Just under the scan's own finding, which it explains.
  return {
    kind: 'discarded-rows',
    message,
    weight: (0.99 * node.share * discarded) / (discarded + kept),
  };
}

/** Reported where the mistake starts, not at every node that inherits it. */
function badEstimate({ node, mayStopEarly }: Subject): Remark | undefined {
  if (!node.actual || !isMisjudged(node) || node.children.some(isMisjudged)) return undefined;
  if (mayStopEarly && node.actual.rows < node.estimatedRows) return undefined;
  const advice = node.table
    ? `Run ANALYZE on ${nameOf(node)}; if its columns depend on each other, CREATE STATISTICS helps.`
    : 'The steps above it may be planned for the wrong size.';
  const message = `The planner expected ${count(node.estimatedRows)} rows from ${nameOf(node)} and got ${count(node.actual.rows)}. ${advice}`;
  return {
    kind: 'bad-estimate',
    message,
    weight: Math.min(0.5, Math.log10(errorFactor(node)) / 8),
  };
}

function isMisjudged(node: PlanNode): boolean {
  const rows = Math.max(node.actual?.rows ?? 0, node.estimatedRows);
  // A bitmap's parts report no rows of their own.
  const isCounted = !/^Bitmap(And|Or| Index)/.test(node.title) && node.actual?.loops !== 0;
  return isCounted && rows >= MANY_ROWS / 10 && errorFactor(node) >= LARGE_FACTOR;
}

function errorFactor({ actual, estimatedRows }: PlanNode): number {
  const ratio = Math.max(1, actual?.rows ?? 0) / Math.max(1, estimatedRows);
  return Math.max(ratio, 1 / ratio);
}

function diskSpill({ node, raw }: Subject): Remark | undefined {
  const spill = describeSpill(raw);
  if (!spill) return undefined;
  const message = `${spill} Fewer or narrower rows, an index, or more work_mem would keep it in memory.`;
  return { kind: 'disk-spill', message, weight: Math.max(node.share, 0.1) };
}

function describeSpill(raw: RawPlanNode): string | undefined {
  const megabytes = (property: string): string => (numberOf(raw, property) / 1024).toFixed(1);
  if (raw['Sort Space Type'] === 'Disk')
    return `The sort spills ${megabytes('Sort Space Used')} MB to disk.`;
  if (numberOf(raw, 'Disk Usage') > 0)
    return `The grouping spills ${megabytes('Disk Usage')} MB to disk.`;
  const batches = numberOf(raw, 'Hash Batches');
  if (batches > 1) return `The hash table spills to disk, in ${batches} batches.`;
  const expectsSpill = !('Actual Loops' in raw) && numberOf(raw, 'Planned Partitions') > 0;
  return expectsSpill ? 'The grouping is expected to spill to disk.' : undefined;
}

function deepOffset({ node, raw }: Subject): Remark | undefined {
  const input = raw.Plans?.find((child) => child['Parent Relationship'] === 'Outer');
  if (raw['Node Type'] !== 'Limit' || !input) return undefined;
  const skipped = node.actual
    ? numberOf(input, 'Actual Rows') - node.actual.rows
    : estimateOffset(raw, input);
  if (skipped < MANY_ROWS * 0.99) return undefined;
  const message = `OFFSET produces ${about(node)}${count(skipped)} rows only to skip them. Paging from the last key seen costs the same on every page.`;
  return { kind: 'deep-offset', message, weight: shareOfSubtree(node) * 0.9 };
}

/** A Limit starts as late as its input takes to produce the skipped rows. */
function estimateOffset(limit: RawPlanNode, input: RawPlanNode): number {
  const initPlans = (limit.Plans ?? []).filter((child) => child !== input);
  const upFront = initPlans.reduce(
    (total, plan) => total + plan['Total Cost'],
    input['Startup Cost'],
  );
  const running = input['Total Cost'] - input['Startup Cost'];
  const rows = running > 0 ? ((limit['Startup Cost'] - upFront) / running) * input['Plan Rows'] : 0;
  return Number(rows.toPrecision(2));
}

function shareOfSubtree(node: PlanNode): number {
  return node.children.reduce((total, child) => total + shareOfSubtree(child), node.share);
}

function nameOf(node: PlanNode): string {
  return node.table ? `"${node.table}"` : `the ${node.title}`;
}

function of(node: PlanNode): string {
  return node.table ? ` of ${nameOf(node)}` : '';
}

function about(node: PlanNode): string {
  return node.actual ? '' : 'about ';
}

function count(rows: number): string {
  return Math.round(rows).toLocaleString('en-US');
}
