import { groupBy } from '../../../model/group-by';
import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { findNodes } from '../../../sql/tree';
import { operandsOf } from '../../expressions';
import { keyColumnsOf, rowKeyOf } from '../proof/dependencies';
import { isSameColumn } from '../proof/facts';
import type { Scope } from '../proof/scopes';
import type { Context, Rule } from '../rule';
import {
  allOf,
  anyOf,
  column,
  conjunctsOf,
  isSameTree,
  type Select,
  target,
  targetsOf,
} from '../syntax';

const MOST_BRANCHES = 5;
const START = 'No index serves an OR across tables, but each of its sides can use one.';

/** `WHERE a.x = 1 OR b.y = 2` becomes a union of one query for each side. */
export const orToUnion: Rule = {
  kind: 'or-to-union',
  *find(scope, context) {
    const conjuncts = conjunctsOf(scope.select.whereClause);
    const or = conjuncts.find((each) => branchesOf(each, scope, context).length > 1);
    if (!or || scope.kind !== 'select') return;
    const branches = branchesOf(or, scope, context);
    const others = conjuncts.filter((each) => each !== or);
    if (branches.length > MOST_BRANCHES) return;
    const found =
      unionOfRows(branches, others, scope, context) ??
      unionOfKeys(branches, others, scope, context);
    if (found) yield { from: scope.select, ...found };
  },
};

/** Sides on the same tables stay together. Those with a subquery come last, to be tested least. */
function branchesOf(condition: Node, scope: Scope, { facts }: Context): Node[] {
  const sides = operandsOf(condition, 'OR_EXPR');
  const hasSubquery = (side: Node): boolean => findNodes(side, 'SubLink').length > 0;
  const plain = groupBy(
    sides.filter((side) => !hasSubquery(side)),
    (side) => JSON.stringify(facts.sourcesIn(side, scope).map(({ alias }) => alias)),
  );
  // A test of parameters alone is gone before the planner looks for an index.
  if (plain.has('[]')) return [condition];
  return [...[...plain.values()].map(anyOf), ...sides.filter(hasSubquery)];
}

function unionOfRows(
  branches: readonly Node[],
  others: readonly Node[],
  scope: Scope,
  { facts, expression }: Context,
): { to: Select; reason: string } | undefined {
  const { sortClause, limitCount, limitOffset, ...rows } = scope.select;
  const outputs = targetsOf(rows);
  const order = facts.sortKeysOf(scope)?.map(({ expression: key, sortBy }) => {
    const isKey = (output: Node): boolean =>
      isSameTree(output, key) || isSameColumn(facts.columnAt(output), facts.columnAt(key));
    return { sortBy, place: outputs.findIndex(isKey) + 1 };
  });
  const hasStar = outputs.some((output) => 'ColumnRef' in output && !facts.columnAt(output));
  if (!facts.keepsRows(scope) || rows.distinctClause || !order) return undefined;
  if (order.some(({ place }) => place === 0 || hasStar)) return undefined;

  const selects = branches.map((branch, at) => {
    const untaken = branches.slice(0, at).map((earlier) => expression`${earlier} IS NOT TRUE`);
    return { ...rows, whereClause: allOf([...others, branch, ...untaken]) };
  });
  const byPlace = order.map(({ sortBy, place }) => ({
    SortBy: { ...sortBy, node: expression`${String(place)}` },
  }));
  return {
    to: { ...unionOf(selects, true), sortClause: sortClause && byPlace, limitCount, limitOffset },
    reason: `${START} A branch leaves out the rows of those before it, so each comes as often as before.`,
  };
}

function unionOfKeys(
  branches: readonly Node[],
  others: readonly Node[],
  scope: Scope,
  { facts, expression, query }: Context,
): { to: Select; reason: string } | undefined {
  const { select } = scope;
  const rowKey = rowKeyOf(scope, facts);
  const key = rowKey ?? keyColumnsOf(scope)[0];
  if (!key) return undefined;
  const keyColumn = column(key.source.alias, key.name);
  const selects = branches.map((branch) => ({
    ...query`SELECT`,
    targetList: [target(keyColumn)],
    fromClause: select.fromClause,
    whereClause: allOf([...others, branch]),
  }));
  const isListed = expression`${keyColumn} IN ${{ SelectStmt: unionOf(selects, undefined) }}`;
  // Where several rows share the key, the OR must still tell them apart.
  const whereClause = allOf([...(rowKey ? others : [select.whereClause]), isListed]);
  return {
    to: { ...select, whereClause },
    reason: `${START} The union lists the ${quoteIdentifier(key.name)} of every row that passes, and that key is never NULL.`,
  };
}

function unionOf(selects: readonly Select[], all: true | undefined): Select {
  return selects.reduce((larg, rarg) => ({ op: 'SETOP_UNION', all, larg, rarg }));
}
