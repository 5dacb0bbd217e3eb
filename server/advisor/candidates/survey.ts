import type { RawPlan, RawPlanNode } from '../../model/plan';
import type { BoundStatement, Session } from '../../postgres/database';
import { explain } from '../../postgres/plan/explain';
import { expressionsOf, flattenPlan } from '../../postgres/plan/raw-node';
import { sqlState } from '../../postgres/session';
import { applySettings } from '../../postgres/settings';
import { loadSqlParser } from '../../sql/parse';
import { quoteIdentifier } from '../../sql/quote';
import { type Candidate, candidateId, STANDINGS } from '../data/candidate';
import { type ExtensionPrefixes, qualifyOperatorClass } from '../data/extensions';
import type { Rejection, Subject, Survey } from '../data/subject';
import { readTableFacts, scannedRelation } from '../data/table-facts';
import { valueVariants } from '../data/workload';
import { listOf, rounded } from '../wording';
import { Estimator } from './estimates';
import { propose } from './propose';
import { findTableAccesses } from './table-accesses';

/** Below these, an index costs more in writes and upkeep than it can save. */
const LIMITS = {
  server: { rows: 2_000, cost: 200 },
  sandbox: { rows: 500, cost: 30 },
};

const WITHOUT_INDEXES = ['indexscan', 'indexonlyscan', 'bitmapscan', 'mergejoin'].map((name) => ({
  name: `enable_${name}`,
  value: 'off',
}));

/** Plans the statements as they are, and works out which indexes are worth a trial. */
export async function survey(
  session: Session,
  statements: readonly BoundStatement[],
  kind: keyof typeof LIMITS,
  extensions: ExtensionPrefixes,
): Promise<Survey> {
  const parser = await loadSqlParser();
  const notes: string[] = [];
  const costly: { position: number; statement: BoundStatement; bare: RawPlanNode }[] = [];
  for (const [position, statement] of statements.entries()) {
    const plans = await planBothWays(session, statement);
    const label = statements.length > 1 ? `Statement ${position + 1}` : 'The statement';
    if (!plans) continue;
    // Under the sandbox's C collation, a plain index makes a prefix search look cheap.
    const isInDoubt = kind === 'sandbox' && conditionsOf(plans.bare.Plan).includes(' ~');
    if (isInDoubt || plans.usual.some(({ Plan }) => worstCaseCost(Plan) >= LIMITS[kind].cost)) {
      costly.push({ position, statement, bare: plans.bare.Plan });
    } else notes.push(`${label} is already cheap: ${whyCheap(plans.usual)}.`);
  }

  const relationsOf = (plan: RawPlanNode): string[] =>
    flattenPlan(plan).flatMap((node) => scannedRelation(node) ?? []);
  const relations = [...new Set(costly.flatMap(({ bare }) => relationsOf(bare)))];
  const tables = await readTableFacts(session, relations, kind);

  const estimator = new Estimator(session);
  const known = new Map<string, Candidate>();
  const rejected: Rejection[] = [];
  const drafts: (Omit<Subject, 'candidates'> & { ids: string[] })[] = [];
  for (const { position, statement, bare } of costly) {
    const accesses = findTableAccesses(parser, bare, tables);
    const ids = new Set<string>();
    for (const access of accesses) {
      const { rows, name } = access.table;
      if (rows < LIMITS[kind].rows) {
        const size = `${rounded(rows)} ${kind === 'sandbox' ? 'generated rows' : 'rows'}`;
        notes.push(`${quoteIdentifier(name)} has about ${size}, too few to need another index.`);
        continue;
      }
      const proposal = await propose(access, statement, estimator);
      notes.push(...proposal.notes);
      rejected.push(...proposal.rejected);
      for (const candidate of proposal.candidates) {
        ids.add(remember(known, qualifyOperatorClass(candidate, extensions)));
      }
    }
    drafts.push({
      position,
      sql: statement.sql,
      ids: [...ids],
      tables: new Set(accesses.map(({ table }) => table)),
      conditions: conditionsOf(bare),
    });
  }
  const subjects = drafts.map(({ ids, ...subject }) => ({
    ...subject,
    candidates: ids.flatMap((id) => known.get(id) ?? []),
  }));
  return { subjects, rejected, notes };
}

/** A statement that cannot be planned is left out: the inspection shows its error. */
async function planBothWays(
  session: Session,
  statement: BoundStatement,
): Promise<{ usual: RawPlan[]; bare: RawPlan } | undefined> {
  try {
    return await session.attempt(async () => {
      const usual: RawPlan[] = [];
      for (const variant of valueVariants(statement)) usual.push(await explain(session, variant));
      await applySettings(session, WITHOUT_INDEXES);
      return { usual, bare: await explain(session, statement) };
    });
  } catch (error) {
    if (sqlState(error) === undefined) throw error;
    return undefined;
  }
}

/** Of all outputs, only those of aggregates and subplans can make an index matter. */
function conditionsOf(plan: RawPlanNode): string {
  return flattenPlan(plan)
    .map((node) => (node.Strategy || node['Subplan Name'] ? node : { ...node, Output: [] }))
    .map(expressionsOf)
    .join(' ');
}

/** A LIMIT makes a filtered scan look cheap, but it reads to the end when too few rows match. */
function worstCaseCost(plan: RawPlanNode): number {
  const filteredScans = flattenPlan(plan).filter((node) => scannedRelation(node) && node.Filter);
  return Math.max(...[plan, ...filteredScans].map((node) => node['Total Cost']));
}

function whyCheap([plan]: RawPlan[]): string {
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

function remember(known: Map<string, Candidate>, candidate: Candidate): string {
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
  return id;
}
