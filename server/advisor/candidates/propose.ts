import { quoteIdentifier } from '../../sql/quote';
import { nodeAs } from '../../sql/tree';
import type { BoundStatement } from '../../postgres/database';
import { columnsIn, printCondition } from '../expressions';
import { operandSql, subsumes } from '../index-sql';
import { percent } from '../wording';
import { btreeCandidates, partialWalkCandidates, UNSELECTIVE_SHARE } from './btree-candidates';
import type { Candidate } from '../data/candidate';
import type { Rejection } from '../data/subject';
import type { Conjunction, Estimator, Filter } from './estimates';
import { toPredicates } from './predicates';
import { searchCandidates } from './search-candidates';
import type { TableAccess } from './table-accesses';

export interface Proposal {
  readonly candidates: readonly Candidate[];
  readonly rejected: readonly Rejection[];
  readonly notes: readonly string[];
}

/** A b-tree refuses a row of more than about 2,700 bytes, so long values could make writes fail. */
const WIDEST_KEY = 256;

/** The indexes that might serve one table access. */
export async function propose(
  access: TableAccess,
  statement: BoundStatement,
  estimator: Estimator,
  plan: 'trusted' | 'doubted',
): Promise<Proposal> {
  const estimate = (conditions: TableAccess['filters']): Promise<Conjunction> => {
    const predicates = conditions.flatMap((condition) => toPredicates(condition, access));
    return estimator.estimate(predicates, access.table, statement);
  };
  const own = await estimate(access.filters);
  const joined = await estimate(access.joins);

  const all = [
    ...filterCandidates(own, access),
    ...joinCandidates(joined, own.filters, access),
    ...(plan === 'doubted' ? partialWalkCandidates(access, own.filters) : []),
  ];
  const judged = all.map((candidate) => ({ candidate, reason: objectionTo(candidate) }));
  return {
    candidates: judged.flatMap(({ candidate, reason }) => (reason ? [] : candidate)),
    rejected: judged.flatMap(({ candidate, reason }) => (reason ? { candidate, reason } : [])),
    notes: [
      ...(all.length === 0 ? whyNone(own, access) : unselectiveFilters(own, access)),
      ...rewriteHints(access),
    ],
  };
}

function filterCandidates({ filters, branches }: Conjunction, access: TableAccess): Candidate[] {
  const { table, orders } = access;
  // Postgres serves an OR with one bitmap scan for each branch.
  const forBranches = branches.flatMap((branch) =>
    [branch.filters, [...branch.filters, ...filters]].flatMap((branchFilters) =>
      filterCandidates(
        { ...branch, filters: branchFilters },
        { ...access, orders: [], neededColumns: undefined },
      ),
    ),
  );
  return [
    ...btreeCandidates({ access, filters, joinKeys: [], orders }),
    ...filters
      .filter(({ share }) => share <= UNSELECTIVE_SHARE)
      .flatMap((filter) => searchCandidates(filter, table)),
    ...forBranches.map((candidate) => ({ ...candidate, isBranch: true })),
  ];
}

/** For each joined table: its keys alone, and with the scan's own filters. */
function joinCandidates(
  { filters: conditions, branches }: Conjunction,
  ownFilters: readonly Filter[],
  access: TableAccess,
): Candidate[] {
  const partners = [...new Set(conditions.map(({ dependsOn }) => dependsOn))];
  const forPartners = partners.flatMap((partner) => {
    const shared = conditions.filter(({ dependsOn }) => dependsOn === partner);
    const joinKeys = shared
      .filter(({ kind }) => kind === 'equal')
      .sort((a, b) => a.share - b.share);
    const others = shared.filter(({ kind }) => kind !== 'equal');
    return [others, [...others, ...ownFilters]].flatMap((filters) =>
      btreeCandidates({ access, filters, joinKeys, orders: [] }),
    );
  });
  return [
    ...forPartners,
    ...conditions.flatMap((condition) => searchCandidates(condition, access.table)),
    ...branches
      .flatMap((branch) => joinCandidates(branch, [], access))
      .map((candidate) => ({ ...candidate, isBranch: true })),
  ];
}

function objectionTo(candidate: Candidate): string | undefined {
  const { table, method, keys, equalities, where } = candidate;
  // Where only its predicate narrows a candidate, the same keys on all rows are no match for it.
  const covering = table.indexes.find(
    (index) => subsumes(index, candidate, equalities) && (equalities > 0 || index.where === where),
  );
  if (covering) return `It is already covered by ${quoteIdentifier(covering.name)}.`;
  const wide = keys.find(({ column = '' }) => (table.columns.get(column)?.width ?? 0) > WIDEST_KEY);
  if (wide && method === 'btree') {
    return `${operandSql(wide)} holds long values, and a b-tree would refuse the longest.`;
  }
  return undefined;
}

function whyNone(own: Conjunction, access: TableAccess): string[] {
  const table = quoteIdentifier(access.table.name);
  // A joined table that needs no candidate is reached by a unique key.
  if (access.filters.length === 0) {
    return access.joins.length > 0 ? [] : [`All of ${table} is read, so no index can narrow it.`];
  }
  if (own.filters.length > 0) return unselectiveFilters(own, access);
  const conditions = access.filters.map((each) => printCondition(each, access.table.isText));
  return [`No index on ${table} can serve ${conditions.join(' AND ')}.`];
}

function unselectiveFilters({ filters }: Conjunction, { table }: TableAccess): string[] {
  if (filters.some(({ share }) => share <= UNSELECTIVE_SHARE)) return [];
  return filters.map(
    ({ condition, share }) =>
      `${printCondition(condition, table.isText)} keeps about ${percent(share)} of ` +
      `${quoteIdentifier(table.name)}, so reading the table is cheaper than an index.`,
  );
}

function rewriteHints({ filters, owns }: TableAccess): string[] {
  return filters.flatMap((condition) => {
    const { kind, rexpr } = nodeAs(condition, 'A_Expr') ?? {};
    const [array] = kind === 'AEXPR_OP_ANY' ? columnsIn(rexpr) : [];
    if (!array || !owns(array.alias)) return [];
    const column = quoteIdentifier(array.name);
    return `No index serves ANY (${column}). Write ${column} @> ARRAY[value], which GIN serves.`;
  });
}
