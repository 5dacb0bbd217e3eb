import { partition } from 'es-toolkit';
import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { findNodes, nodeAs } from '../../../sql/tree';
import { firstRowsOf, pinnedOutputs } from '../lateral';
import { isCallSettled } from '../proof/dependencies';
import { isSameColumn, type SortKey } from '../proof/facts';
import type { Reference, Scope } from '../proof/scopes';
import type { Context, Replacement, Rule } from '../rule';
import {
  column,
  conjunctsOf,
  functionName,
  isSameTree,
  mapTree,
  outputName,
  readingsOf,
  subselectOf,
  targetsOf,
} from '../syntax';

/** Only the first `count` rows of each group, in this order, can reach the result. */
interface Need {
  readonly group: Node | undefined;
  readonly order: readonly SortKey[];
  readonly count: number;
}

/** The planner takes any recursion to give about a hundred rows. */
const MOST_SKIPS = 200;
const START =
  'Every row is read to find a few for each group, where one look-up for each group would do.';

/** DISTINCT ON, `row_number() <= n` and a `max` for each group become a LATERAL over the groups. */
export const latestPerGroup: Rule = {
  kind: 'latest-per-group',
  *find(scope, context) {
    const { facts, expression, from, query } = context;
    const { select, sources } = scope;
    yield* comparedWithExtreme(scope, context);

    const need = distinctOn(scope, context) ?? numbered(scope, context) ?? grouped(scope, context);
    const group = facts.columnAt(need?.group);
    if (!need?.group || !group || !sources.includes(group.source) || group.source.isOptional)
      return;
    // A subquery in FROM could choose among a group's rows unseen.
    if (sources.some(({ table, isOptional }) => !table && !isOptional)) return;
    const all = facts.conditionsOf(scope);
    if (!scope.isChain || !facts.isNeverNull(group, all) || !facts.columnsIn(select, scope)) return;
    const isOwn = (tree: Node): boolean =>
      facts.sourcesIn(tree, scope).every((source) => source === group.source);
    // A join may keep or drop a group, but must not choose among its rows.
    const sparesRows = (condition: Node): boolean =>
      !!facts
        .columnsIn(condition, scope)
        ?.every((each) =>
          each.source === group.source ? isSameColumn(each, group) : !each.source.isOptional,
        );
    const [own, joining] = partition(all, isOwn);
    const isOrderOwn = need.order.every(
      (key) => facts.columnAt(key.expression)?.source === group.source,
    );
    const groups = isOrderOwn && joining.every(sparesRows) && groupsOf(group, context);
    if (!groups) return;

    const conditions = [expression`${need.group} = ${groups.key}`, ...own];
    const rows = firstRowsOf(
      group.source,
      conditions,
      need.order,
      expression`${String(need.count)}`,
      context,
    );
    const fromClause = [groups.item, rows];
    const alias = quoteIdentifier(group.source.alias);
    const latest = from`${{ SelectStmt: { ...query`SELECT ${alias}.*`, fromClause } }} AS ${alias}`;
    const to =
      sources.length === 1
        ? { ...select, targetList: pinnedOutputs(scope), fromClause, whereClause: undefined }
        : {
            ...select,
            fromClause: mapTree(select.fromClause, (node) =>
              node === group.source.item ? latest : undefined,
            ),
          };
    yield { from: select, to, reason: `${START} ${groups.proof}` };
  },
};

function distinctOn(scope: Scope, { facts }: Context): Need | undefined {
  const [on, ...more] = facts.sortKeysOf(scope, scope.select.distinctClause ?? []) ?? [];
  const [first, ...order] = facts.sortKeysOf(scope) ?? [];
  const isByGroup = isSameColumn(facts.columnAt(on?.expression), facts.columnAt(first?.expression));
  if (more.length > 0 || !isByGroup || !facts.keepsRows(scope)) return undefined;
  return { group: on?.expression, order, count: 1 };
}

function numbered(scope: Scope, { facts }: Context): Need | undefined {
  const { select } = scope;
  const [call, ...others] = facts.specialCallsIn(select);
  const [group, ...more] = call?.over?.partitionClause ?? [];
  const output = select.targetList?.find((each) =>
    isSameTree(nodeAs(each, 'ResTarget')?.val, { FuncCall: call }),
  );
  const { groupClause, havingClause, distinctClause, limitCount, limitOffset } = select;
  // Where no rows tie, a rank is the row's number.
  const isRank =
    /^(dense_)?rank$/.test(functionName(call)) && !!call && isCallSettled(call, scope, facts);
  if (
    (functionName(call) !== 'row_number' && !isRank) ||
    !output ||
    others.length + more.length > 0
  )
    return undefined;
  if (groupClause || havingClause || distinctClause || limitCount || limitOffset) return undefined;

  const isNumber = ({ source, name }: Reference): boolean =>
    nodeAs(nodeAs(source.item, 'RangeSubselect')?.subquery, 'SelectStmt') === select &&
    !!source.columns &&
    name === outputName(output);
  const [count] = facts.scopes
    .filter(({ sources }) =>
      sources.some(({ item }) => findNodes(item, 'SelectStmt')[0] === select),
    )
    .flatMap((outer) => facts.conditionsOf(outer).flatMap(readingsOf))
    .flatMap(({ left, operator, right }) => {
      const [number, bound] = [facts.columnAt(left), nodeAs(right, 'A_Const')?.ival?.ival ?? 0];
      return number && isNumber(number) && /^(=|<=?)$/.test(operator) && bound > 0 ? bound : [];
    });
  const order = (call?.over?.orderClause ?? []).map((each) => nodeAs(each, 'SortBy') ?? {});
  const keys = order.flatMap((sortBy) => (sortBy.node ? { sortBy, expression: sortBy.node } : []));
  return count ? { group, order: keys, count } : undefined;
}

function grouped(scope: Scope, { facts }: Context): Need | undefined {
  const [group, ...more] = scope.select.groupClause ?? [];
  const [call, ...others] = facts.specialCallsIn(scope.select);
  const [argument] = call?.args ?? [];
  const extreme = facts.columnAt(argument);
  if (!argument || !extreme?.column?.isScalar || call?.over || call?.agg_filter || more.length > 0)
    return undefined;
  if (!/^(min|max)$/.test(functionName(call)) || !others.every((each) => isSameTree(each, call)))
    return undefined;
  // An aggregate in a subquery could be one more of this query's.
  if (
    findNodes(
      [scope.select.targetList, scope.select.havingClause, scope.select.sortClause],
      'SubLink',
    ).length > 0
  )
    return undefined;
  const isMax = functionName(call) === 'max';
  const sortBy: SortKey['sortBy'] = {
    sortby_dir: isMax ? 'SORTBY_DESC' : 'SORTBY_DEFAULT',
    sortby_nulls:
      isMax && !facts.isNeverNull(extreme) ? 'SORTBY_NULLS_LAST' : 'SORTBY_NULLS_DEFAULT',
  };
  return { group, order: [{ expression: argument, sortBy }], count: 1 };
}

/** `at = (SELECT max(at) … WHERE other.group = own.group)` is asked once for each group. */
function* comparedWithExtreme(scope: Scope, context: Context): Iterable<Replacement> {
  const { facts, expression, query } = context;
  for (const condition of conjunctsOf(scope.select.whereClause)) {
    for (const { left, operator, right } of readingsOf(condition)) {
      const inner = facts.scopeOf(subselectOf(right, 'EXPR_SUBLINK'));
      const [group, ...more] = facts.columnsIn(right, scope) ?? [];
      if (operator !== '=' || !inner || !group || more.length > 0 || !facts.columnAt(left))
        continue;
      const isGroup = (node: Node): boolean => isSameColumn(facts.columnAt(node), group);
      // Then a row without a group has no partners, and passes neither form.
      const isTied = facts
        .conditionsOf(inner)
        .flatMap(readingsOf)
        .some(({ left }) => isGroup(left));
      const isExtreme = /^(min|max)$/.test(
        functionName(nodeAs(targetsOf(inner.select)[0], 'FuncCall')),
      );
      const groups = isTied && isExtreme && groupsOf(group, context);
      if (!groups) continue;

      const ofGroup = mapTree(right, (node) => (isGroup(node as Node) ? groups.key : undefined));
      const extremes = { ...query`SELECT ${groups.key}, ${ofGroup}`, fromClause: [groups.item] };
      const to = expression`(${column(group.source.alias, group.name)}, ${left}) IN ${{ SelectStmt: extremes }}`;
      yield { from: condition, to, reason: `${START} ${groups.proof}` };
    }
  }
}

/** A FROM item that has each value of a column once, NULL aside. */
function groupsOf(
  { source, name, column: facts }: Reference,
  { from, query, freshName }: Context,
): { item: Node; key: Node; proof: string } | undefined {
  const [groups, key] = [freshName('each_group'), freshName('group_key')];
  const own = quoteIdentifier(name);
  const { parent, distinct, isScalar } = facts ?? {};
  if (!isScalar) return undefined;
  if (parent) {
    return {
      item: from`(SELECT ${quoteIdentifier(parent.column)} AS ${key} FROM ${parent.table}) AS ${groups}`,
      key: column(groups, key),
      proof: `A foreign key puts every ${own} in ${parent.table}.`,
    };
  }
  if (!distinct || distinct > MOST_SKIPS) return undefined;
  const inTable = (select: ReturnType<typeof query>): Node => ({
    SelectStmt: { ...select, fromClause: [source.item] },
  });
  const first = inTable(query`SELECT ${own} ORDER BY ${own} LIMIT 1`);
  const next = inTable(
    query`SELECT ${own} WHERE ${own} > ${groups}.${key} ORDER BY ${own} LIMIT 1`,
  );
  return {
    item: from`(WITH RECURSIVE ${groups} (${key}) AS (
        SELECT (${first}) AS ${key} UNION ALL SELECT (${next}) AS ${key} FROM ${groups} WHERE ${key} IS NOT NULL)
      SELECT ${key} FROM ${groups}) AS ${groups}`,
    key: column(groups, key),
    proof: `The recursion steps from each ${own} to the next, so it misses none.`,
  };
}
