import type { RawPlanNode } from '../../model/plan';
import { isInitPlan, isSubPlan, textOf } from '../../postgres/plan/raw-node';
import { quoteIdentifier } from '../../sql/quote';
import { toPredicates } from '../candidates/predicates';
import type { TableAccess } from '../candidates/table-accesses';
import { isUniqueOn, scannedRelation } from '../data/table-facts';
import { columnsIn } from '../expressions';
import { operandSql } from '../index-sql';
import { listOf } from '../wording';

/** A filter that keeps more of its table hardly changes a join's size. */
const NARROWING = 0.6;
const KEY_TYPES = /^(int[248]|uuid)$/;

interface Joined {
  readonly access: TableAccess;
  readonly scan: RawPlanNode;
}

/**
 * Why a plan's sizes cannot be trusted, if they cannot. Where filters on several tables meet through
 * a many-to-many join, the planner takes them to be independent and the partners to be spread evenly.
 * The errors multiply, and a new index then draws it into loops over far more rows than it expects.
 */
export function findTangle(
  bare: RawPlanNode,
  accesses: readonly TableAccess[],
): string | undefined {
  for (const scans of innerJoinsOf(bare)) {
    const joined = accesses.flatMap((access): Joined[] => {
      const scan = scans.find((node) => access.owns(textOf(node, 'Alias') ?? ''));
      return scan ? [{ access, scan }] : [];
    });
    const filtered = joined.filter(isFilteredByContent);
    const many = joined.filter(
      ({ access }) =>
        !joinColumns(access).some((column) => isUniqueOn(access.table, [asOperand(column)])),
    );
    if (joined.length < 4 || filtered.length < 2 || many.length < 2) continue;
    const unindexed = many.flatMap(({ access }) => unindexedJoinColumns(access));
    return [
      `Filters on ${namesOf(filtered)} meet through many rows of ${namesOf(many)}.`,
      "The planner's estimates for such a join can be wrong by a thousand times, and an index can then make it slower, so none is advised.",
      unindexed.length > 0 &&
        `No index leads with ${listOf([...new Set(unindexed)], 'disjunction')}: try those on a copy of the data, and compare real times.`,
    ]
      .filter(Boolean)
      .join(' ');
  }
  return undefined;
}

/** The groups of scans that narrow each other. The optional side of a join, and a subplan, narrow nothing. */
function innerJoinsOf(root: RawPlanNode): RawPlanNode[][] {
  const groups: RawPlanNode[][] = [];
  const visit = (node: RawPlanNode, group: RawPlanNode[]): void => {
    if (!groups.includes(group)) groups.push(group);
    if (scannedRelation(node)) group.push(node);
    const type = textOf(node, 'Join Type') ?? '';
    for (const child of node.Plans ?? []) {
      const side = child['Parent Relationship'];
      const isOptional =
        side === 'Inner' ? /^(Left|Anti|Full)$/.test(type) : /^Right( Anti)?$/.test(type);
      const isApart = isOptional || isInitPlan(child) || isSubPlan(child);
      visit(child, isApart ? [] : group);
    }
  };
  visit(root, []);
  return groups;
}

/** A test of a key, such as a tenant's, picks rows that are like any others. */
function isFilteredByContent({ access, scan }: Joined): boolean {
  const { table, filters } = access;
  const fixed = fixedColumns(access);
  const isOfKey = (name: string): boolean =>
    fixed.includes(name) && KEY_TYPES.test(table.columns.get(name)?.type ?? '');
  const rows = table.parts.find(({ sqlName }) => sqlName === scannedRelation(scan))?.rows ?? 0;
  return (
    scan['Plan Rows'] <= NARROWING * rows &&
    !isUniqueOn(table, fixed.map(asOperand)) &&
    columnsIn(filters).some(({ name }) => !isOfKey(name))
  );
}

function fixedColumns(access: TableAccess): string[] {
  return access.filters
    .flatMap((filter) => toPredicates(filter, access))
    .flatMap((each) =>
      each.kind === 'equal' || each.kind === 'list' ? (each.keys[0].column ?? []) : [],
    );
}

function joinColumns({ joins, owns }: TableAccess): string[] {
  return columnsIn(joins).flatMap(({ alias, name }) => (owns(alias) ? name : []));
}

function asOperand(column: string): string {
  return operandSql({ column });
}

function unindexedJoinColumns(access: TableAccess): string[] {
  const { name, indexes } = access.table;
  return joinColumns(access)
    .filter((column) => !indexes.some(({ keys, where }) => !where && keys[0]?.column === column))
    .map((column) => `${quoteIdentifier(name)}.${quoteIdentifier(column)}`);
}

function namesOf(tables: readonly Joined[]): string {
  return listOf([...new Set(tables.map(({ access }) => quoteIdentifier(access.table.name)))]);
}
