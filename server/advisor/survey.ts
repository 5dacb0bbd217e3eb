import type { PlanSource, RawPlan, RawPlanNode } from '../model/plan';
import { expressionsOf, flattenPlan } from '../postgres/plan/raw-node';
import { quoteIdentifier } from '../sql/quote';
import { SCATTERED_SHARE } from './candidates/estimates';
import { propose, type Proposal } from './candidates/propose';
import { candidateId, STANDINGS, type Candidate } from './data/candidate';
import type { Doubt, Misestimate } from './data/doubt';
import { isDoubted, type Duel, type Effort } from './data/effort';
import { qualifyOperatorClass, type ExtensionPrefixes } from './data/extensions';
import type { Contender, Rejection, Subject, Survey } from './data/subject';
import { scannedRelation } from './data/table-facts';
import { valueVariants } from './data/workload';
import type { Examined, Grounds } from './doubts/examine';
import { listOf, percent, rounded } from './wording';

/** Below these, an index costs more in writes and upkeep than it can save. */
export const LIMITS = { rows: 2_000, cost: 200 };

/** A statement that visits this many pages is worth rewriting, however little the planner makes of that. */
const MANY_PAGES = 1_000;
const COMMON_SHARE = 0.2;

/** Works out which indexes and rewrites are worth a trial. */
export async function survey(
  examined: readonly Examined[],
  grounds: Grounds,
  extensions: ExtensionPrefixes,
): Promise<Survey> {
  const { kind, shown } = grounds;
  const known = new Map<string, Candidate>();
  const proposals = new Map<Examined, Proposal>();
  const guards = new Map<Examined, Proposal>();
  const hasBranches = examined.some(({ source }) => source.position >= shown);
  const notes: string[] = [];
  for (const each of examined.filter(({ source }) => source.kind !== 'rewrite')) {
    const { source, efforts, doubts, usual } = each;
    const label = shown > 1 ? `Statement ${source.position + 1}` : 'The statement';
    const isShown = source.kind === 'statement' && source.position < shown;
    if (!isCostly(each, kind)) {
      if (isShown) notes.push(`${label} is already cheap: ${whyCheap(usual)}.`);
      if (isShown && hasBranches && mayBeLured(each))
        guards.set(each, await proposeFor(each, grounds, extensions));
      continue;
    }
    if (each.tangle) {
      if (isShown) notes.push(each.tangle);
      continue;
    }
    const proposal = await proposeFor(each, grounds, extensions);
    proposals.set(each, proposal);
    proposal.candidates.forEach((candidate) => remember(known, candidate));
    if (source.position >= shown) continue;
    if (isDoubted(efforts[0])) notes.push(badCaseNote(efforts[0], label));
    notes.push(...doubts.flatMap(misestimateNotes), ...proposal.notes);
  }

  for (const { candidates } of guards.values()) candidates.forEach((each) => remember(known, each));

  const contenders: Contender[] = [];
  for (const each of examined) {
    const { source } = each;
    const original = examined.find((other) => other.source.position === source.position);
    if (source.kind !== 'rewrite' || !original || original.tangle) continue;
    if (!proposals.has(original) && original.efforts[0].pages < MANY_PAGES) continue;
    const { candidates = [] } = isCostly(each, kind)
      ? await proposeFor(each, grounds, extensions)
      : {};
    // A rewrite shares the statements' own candidates, and changes nothing about them.
    const own = new Map<string, Candidate>();
    for (const candidate of candidates) remember(own, candidate);
    for (const [id, candidate] of own) known.set(id, known.get(id) ?? candidate);
    const subject = toSubject(each, candidates, known);
    contenders.push({
      source,
      subject,
      original: toSubject(original, [], known),
      today: duelsOf(original, each),
    });
  }
  return {
    subjects: [...proposals, ...guards].map(([each, { candidates }]) => ({
      ...toSubject(each, candidates, known),
      isCheap: guards.has(each),
    })),
    contenders,
    rejected: [...proposals.values()].flatMap(({ rejected }) => rejected),
    notes,
  };
}

/** An index on its order alone, as a branch without filters wants, could draw it away from its filter's. */
function mayBeLured({ doubts, tangle }: Examined): boolean {
  return (
    !tangle && doubts.some(({ walks, conditions }) => walks.length > 0 && conditions.length > 0)
  );
}

async function proposeFor(
  { statement, accesses, doubts, efforts }: Examined,
  { kind, estimator }: Grounds,
  extensions: ExtensionPrefixes,
): Promise<Proposal> {
  const candidates: Candidate[] = [];
  const rejected: Rejection[] = [];
  const notes: string[] = [];
  for (const [at, access] of accesses.entries()) {
    const { rows, name } = access.table;
    if (rows < LIMITS.rows) {
      const has = kind === 'sandbox' ? 'is taken to have' : 'has';
      notes.push(
        `${quoteIdentifier(name)} ${has} about ${rounded(rows)} rows, too few to need another index.`,
      );
      continue;
    }
    const proposal = await propose(
      access,
      statement,
      estimator,
      isDoubted(efforts[0]) ? 'doubted' : 'trusted',
    );
    notes.push(...proposal.notes);
    rejected.push(...proposal.rejected);
    for (const candidate of proposal.candidates) {
      const kept = sampledShare(candidate, doubts[at]?.misestimates ?? []);
      // Such an index takes seconds to try, and could not win.
      if (candidate.method !== 'btree' && kept > COMMON_SHARE) {
        rejected.push({
          candidate,
          reason: `Its condition keeps about ${percent(kept)} of the rows, so it would still read most pages.`,
        });
        continue;
      }
      const reach = kept > SCATTERED_SHARE ? 'scattered' : candidate.reach;
      candidates.push({ ...qualifyOperatorClass(candidate, extensions), reach });
    }
  }
  return { candidates, rejected, notes };
}

function toSubject(
  { source, statement, runs, doubts, accesses, bare }: Examined,
  candidates: readonly Candidate[],
  known: ReadonlyMap<string, Candidate>,
): Subject {
  return {
    source,
    position: source.position,
    sql: statement.sql,
    runs,
    doubts,
    tables: new Set(accesses.map(({ table }) => table)),
    relations: new Set(flattenPlan(bare.Plan).flatMap((node) => scannedRelation(node) ?? [])),
    conditions: conditionsOf(bare.Plan),
    candidates: [...new Set(candidates.map(candidateId))].flatMap((id) => known.get(id) ?? []),
  };
}

function duelsOf(original: Examined, { statement, usual, efforts }: Examined): Duel[] {
  const labels = valueVariants(statement).map(({ label }) => label);
  return valueVariants(original.statement).flatMap(({ label }, at) => {
    const own = labels.indexOf(label);
    const [before, plan, effort] = [original.efforts[at], usual[own], efforts[own]];
    return before && plan && effort
      ? { before, after: { ...effort, plan, names: new Map(), used: new Set() } }
      : [];
  });
}

export function isCostly(
  { usual, bare, efforts, runs }: Examined,
  kind: PlanSource['kind'],
): boolean {
  // Under the sandbox's C collation, a plain index makes a prefix search look cheap.
  if (kind === 'sandbox' && conditionsOf(bare.Plan).includes(' ~')) return true;
  const costs = [...efforts.map(({ cost }) => cost), ...usual.flatMap(filteredScanCosts)];
  return runs * Math.max(...costs) >= LIMITS.cost;
}

/** A LIMIT makes a filtered scan look cheap, but other values may have fewer matches. */
function filteredScanCosts({ Plan }: RawPlan): number[] {
  return flattenPlan(Plan)
    .filter((node) => scannedRelation(node) && node.Filter)
    .map((node) => node['Total Cost']);
}

/** The share of rows that an index's first key keeps, where that is far more than the planner thinks. */
function sampledShare({ keys }: Candidate, misestimates: readonly Misestimate[]): number {
  const { column, expression } = keys[0] ?? {};
  const own = misestimates.filter(({ columns }) =>
    columns.some((name) => name === column || expression?.includes(name)),
  );
  return Math.max(0, ...own.map(({ found }) => found));
}

function badCaseNote({ estimate, cost }: Effort, label: string): string {
  return `${label} costs ${rounded(estimate)} by the planner's estimate, but ${rounded(cost)} in its bad case.`;
}

function misestimateNotes({ table, misestimates }: Doubt): string[] {
  return misestimates.map(
    ({ cause, columns, expected, found }) =>
      `The ${cause === 'skewed-join' ? 'join' : 'filter'} on ${listOf(columns.map(quoteIdentifier))} ` +
      `keeps about ${percent(found)} of ${quoteIdentifier(table.name)}, where the planner expects ` +
      `${percent(expected)}. Gains are judged by the larger figure.`,
  );
}

/** Of all outputs, only those of aggregates and subplans can make an index matter. */
function conditionsOf(plan: RawPlanNode): string {
  return flattenPlan(plan)
    .map((node) => (node.Strategy || node['Subplan Name'] ? node : { ...node, Output: [] }))
    .map(expressionsOf)
    .join(' ');
}

function whyCheap([plan]: readonly RawPlan[]): string {
  const nodes = plan ? flattenPlan(plan.Plan) : [];
  const named = (property: string, among: RawPlanNode[]): string[] => [
    ...new Set(
      among.flatMap((node) => (node[property] ? quoteIdentifier(`${node[property]}`) : [])),
    ),
  ];
  const indexes = named('Index Name', nodes);
  const scanned = named(
    'Relation Name',
    nodes.filter((node) => node['Node Type'] === 'Seq Scan'),
  );
  return listOf([
    `it costs ${rounded(plan?.Plan['Total Cost'] ?? 0)}`,
    ...(indexes.length > 0 ? [`is covered by ${listOf(indexes)}`] : []),
    ...(scanned.length > 0 ? [`reads few rows of ${listOf(scanned)}`] : []),
  ]);
}

function remember(known: Map<string, Candidate>, candidate: Candidate): void {
  const id = candidateId(candidate);
  const earlier = known.get(id) ?? candidate;
  const isBetter = STANDINGS.indexOf(candidate.standing) > STANDINGS.indexOf(earlier.standing);
  known.set(id, {
    ...(isBetter ? candidate : earlier),
    reach:
      earlier.reach === 'narrow' || candidate.reach === 'scattered'
        ? earlier.reach
        : candidate.reach,
    isBranch: earlier.isBranch || candidate.isBranch,
  });
}
