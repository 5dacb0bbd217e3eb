import type { PlanSource } from '../../model/plan';
import type { IndexKey } from '../../model/suggestion';
import type { BoundStatement, Session } from '../../postgres/database';
import type { Node } from '../../sql/parse';
import { findNodes, nameParts, nodeAs } from '../../sql/tree';
import { type Estimator, shareOf } from '../candidates/estimates';
import { operandOf, toPredicates } from '../candidates/predicates';
import type { TableAccess } from '../candidates/table-accesses';
import type { Condition, Doubt, Misestimate } from '../data/doubt';
import { hasChanged, isUniqueOn, type TableFacts } from '../data/table-facts';
import { columnsIn } from '../expressions';
import { operandSql } from '../index-sql';
import { canBeSampled, sampleRows, shareOfFrequentKeys } from './sample';

/** What the scans of one statement are examined with. */
export interface Examination {
  readonly session: Session;
  readonly estimator: Estimator;
  readonly kind: PlanSource['kind'];
  readonly statement: BoundStatement;
  readonly accesses: readonly TableAccess[];
  readonly hasLimit: boolean;
  /** False where there are no rows, or the statement has a volatile function, which a sample might run. */
  readonly maySample: () => Promise<boolean>;
}

/** Smaller errors, and fewer sampled rows, may be chance. */
const LEAST_ERROR = 5;
const LEAST_MATCHES = 10;
/** A column is skewed if its commonest value has this share of the rows, or this many times the average. */
const SKEWED = { share: 0.05, factor: 20 };

/** Takes a second look at a scan, where the planner is known to go wrong. */
export async function findDoubt(access: TableAccess, examination: Examination): Promise<Doubt> {
  const { table, owns, filters } = access;
  const orders = limitedOrders(access, examination.hasLimit);
  const isJoined = examination.accesses.length > 1;
  const lacksStatistics = findNodes(filters, 'FuncCall').length > 0 || hasChanged(table);
  const isInDoubt =
    !isLookup(access) && (orders.length > 0 || lacksStatistics || (isJoined && filters.length > 1));
  const testable = isInDoubt ? filters.filter((each) => canBeSampled(each, access)) : [];
  const sampled = testable.length > 0 && (await examination.maySample()) ? testable : [];
  const sampleIn = async (order: readonly IndexKey[]): Promise<string[]> =>
    sampled.length > 0 ? sampleRows(examination.session, table, sampled, order) : [];

  const conditions: Condition[] = [];
  for (const filter of isInDoubt ? filters : []) {
    const condition = await toCondition(filter, access, examination);
    conditions.push(
      sampled.includes(filter) ? { ...condition, sampledAt: sampled.indexOf(filter) } : condition,
    );
  }
  const walks: Doubt['walks'][number][] = [];
  for (const order of orders) {
    const isOfColumns = order.every(({ column }) => column !== undefined);
    walks.push({ ties: tiesOf(order, table), sample: isOfColumns ? await sampleIn(order) : [] });
  }
  const isTelling = conditions.some(({ isFixed }) => isFixed);
  const sample = walks[0]?.sample ?? (isTelling ? await sampleIn([]) : []);
  const expected = isTelling ? await examination.estimator.shareWhere(sampled, table) : undefined;
  const misestimates = [
    ...misestimatesIn(sample, conditions, expected),
    ...(await skewedJoins(access, examination)),
  ];
  return { table, owns, conditions, walks, misestimates };
}

/** No keys stand for the order in which the rows are stored. */
function limitedOrders({ orders }: TableAccess, hasLimit: boolean): (readonly IndexKey[])[] {
  const limited = orders.filter(({ use }) => use !== 'whole');
  if (limited.length === 0) return hasLimit && orders.length === 0 ? [[]] : [];
  return limited.slice(0, 2).map(({ keys }) => keys);
}

function isLookup(access: TableAccess): boolean {
  const fixed = access.filters
    .flatMap((filter) => toPredicates(filter, access))
    .flatMap((predicate) =>
      predicate.kind === 'equal' || predicate.kind === 'list' ? operandOf(predicate) : [],
    );
  return isUniqueOn(access.table, fixed);
}

async function toCondition(
  filter: Node,
  access: TableAccess,
  { estimator, statement, kind }: Examination,
): Promise<Condition> {
  const { table, owns } = access;
  const { filters } = await estimator.estimate(toPredicates(filter, access), table, statement);
  const isPlain = canBeSampled(filter, access);
  const hasOwnValues =
    filters.length > 0 ? filters.every(({ isFixed }) => isFixed) : statement.picked.length === 0;
  const share =
    filters.length > 0 || !isPlain
      ? shareOf(filters.slice(0, 1))
      : await estimator.shareWhere([filter], table);
  return {
    columns: [
      ...new Set(columnsIn(filter).flatMap(({ alias, name }) => (owns(alias) ? name : []))),
    ],
    share: share ?? 1,
    isComputed: findNodes(filter, 'FuncCall').length > 0,
    // Generated rows say nothing of where real ones lie.
    isFixed: kind === 'server' && isPlain && hasOwnValues,
  };
}

function tiesOf([first]: readonly IndexKey[], table: TableFacts): number {
  const column = table.columns.get(first?.column ?? '');
  const nullsComeFirst = first?.nulls ? first.nulls === 'first' : first?.descending;
  return Math.max(column?.topFrequency ?? 0, (nullsComeFirst && column?.nullFraction) || 0);
}

/** `expected` is the planner's share for all the sampled conditions together. */
function misestimatesIn(
  sample: readonly string[],
  conditions: readonly Condition[],
  expected: number | undefined,
): Misestimate[] {
  const check = (tested: readonly Condition[], expected: number): Misestimate[] => {
    const matches = sample.filter((row) =>
      tested.every(({ sampledAt = -1, isFixed }) => isFixed && row[sampledAt] === '1'),
    ).length;
    const found = matches / sample.length;
    const columns = [...new Set(tested.flatMap(({ columns }) => columns))];
    const isWrong = matches >= LEAST_MATCHES && found >= LEAST_ERROR * expected;
    const plainCause = columns.length > 1 ? 'correlated-columns' : 'one-column';
    const cause = tested.some(({ isComputed }) => isComputed) ? 'expression' : plainCause;
    return isWrong ? [{ cause, columns, expected, found }] : [];
  };
  const single = conditions.flatMap((each) => check([each], each.share));
  const sampled = conditions.filter(({ sampledAt }) => sampledAt !== undefined);
  if (single.length > 0 || sampled.length < 2 || expected === undefined) return single;
  return check(sampled, expected);
}

/** The planner gives each row of a join's other side the average number of partners. */
async function skewedJoins(access: TableAccess, examination: Examination): Promise<Misestimate[]> {
  const { session, estimator, accesses, kind } = examination;
  const { table } = access;
  const found: Misestimate[] = [];
  for (const [own, other] of kind === 'server' ? joinedColumns(access) : []) {
    const { topFrequency, distinct } = table.columns.get(own.name) ?? {};
    const outer = accesses.find((each) => each !== access && each.owns(other.alias));
    // A test of the subquery's result comes after the subquery has run.
    const partner = outer && {
      ...outer,
      filters: outer.filters.filter((each) => columnsIn(each).length > 0),
    };
    const key = partner?.table.columns.get(other.name);
    const isSkewed =
      !!distinct && (topFrequency ?? 0) >= Math.min(SKEWED.share, SKEWED.factor / distinct);
    if (!isSkewed || !partner?.filters.length || !key) continue;
    if (!isUniqueOn(partner.table, [operandSql({ column: key.name })])) continue;

    const conditions: Condition[] = [];
    for (const each of partner.filters)
      conditions.push(await toCondition(each, partner, examination));
    if (!conditions.every(({ isFixed }) => isFixed) || !(await examination.maySample())) continue;
    const share = await shareOfFrequentKeys(session, table, own.name, partner, key);
    const expected = (await estimator.shareWhere(partner.filters, partner.table)) ?? 1;
    if (share < LEAST_ERROR * expected) continue;
    found.push({ cause: 'skewed-join', columns: [own.name], expected, found: share });
  }
  return found;
}

type Column = ReturnType<typeof columnsIn>[number];

/** The table's own column, and the one that a join or a subquery's filter says it equals. */
function joinedColumns({ joins, filters, owns }: TableAccess): [Column, Column][] {
  return [...joins, ...filters].flatMap((join): [Column, Column][] => {
    const [left, right, ...more] = columnsIn(join);
    const isEquality = nameParts(nodeAs(join, 'A_Expr')?.name).join() === '=';
    if (!isEquality || !left || !right || more.length > 0) return [];
    if (owns(left.alias) === owns(right.alias)) return [];
    return [owns(left.alias) ? [left, right] : [right, left]];
  });
}
