import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { constantText, nodeAs, type NodeOf } from '../../../sql/tree';
import { sortClauseOf } from '../lateral';
import { findsOneParent, groupKeyOf, rowKeyOf } from '../proof/dependencies';
import type { Facts, SortKey } from '../proof/facts';
import type { Reference, Scope, Source } from '../proof/scopes';
import type { Context, Replacement, Rule } from '../rule';
import { allOf, column, conjunctsOf, functionName, mapTree, target } from '../syntax';

/** A deep OFFSET skips keys, which an index holds, and only the page's own rows are fetched. */
export const keysFirst: Rule = {
  kind: 'keys-first',
  *find(scope, context) {
    const { facts, expression } = context;
    const { select } = scope;
    yield* pageOfGroups(scope, context);
    const { limitCount, limitOffset, distinctClause, whereClause } = select;
    if (!limitCount || !limitOffset || constantText(limitOffset) === '0' || distinctClause) return;
    const order = facts.sortKeysOf(scope);
    const key = rowKeyOf(scope, facts);
    if (!key || !order?.length || !facts.keepsRows(scope)) return;
    if (!order.every((each) => facts.columnAt(each.expression))) return;

    const keyColumn = column(key.source.alias, key.name);
    // Under a name of its own, the key cannot be taken for a sort key.
    const page = {
      ...select,
      targetList: [target(keyColumn, 'page_key')],
      fromClause: withoutJoins(select.fromClause, idleJoins(scope, order, key, facts)),
      sortClause: sortClauseOf(order),
    };
    const joining = conjunctsOf(whereClause).filter((each) =>
      facts.sourcesIn(each, scope).some((source) => source !== key.source),
    );
    yield {
      from: select,
      to: {
        ...select,
        whereClause: allOf([...joining, expression`${keyColumn} IN ${{ SelectStmt: page }}`]),
        limitCount: undefined,
        limitOffset: undefined,
      },
      reason: `OFFSET fetches every row that it skips, where skipping keys needs only an index. No two rows share their ${quoteIdentifier(key.name)}.`,
    };
  },
};

/** Where each group is one row with what is left-joined to it, only the page's own rows need the join. */
function* pageOfGroups(scope: Scope, { facts, expression, query }: Context): Iterable<Replacement> {
  const { select, sources } = scope;
  const { limitCount, limitOffset, limitOption, havingClause, whereClause } = select;
  const [key, order] = [groupKeyOf(scope, facts), facts.sortKeysOf(scope)];
  if (!key || !order?.length || !limitCount || havingClause || sources.length < 2) return;
  const isOwn = (source: Source | undefined): boolean => source === key.source;
  const isAggregate = (call: NodeOf<'FuncCall'>): boolean =>
    !call.over && facts.catalog.functions.get(functionName(call)) === 'aggregate';
  if (
    limitOption === 'LIMIT_OPTION_WITH_TIES' ||
    !sources.every((source) => isOwn(source) || source.isOptional) ||
    !order.every((each) => isOwn(facts.columnAt(each.expression)?.source)) ||
    !facts.sourcesIn(whereClause, scope).every(isOwn) ||
    !facts.specialCallsIn(select).every(isAggregate)
  )
    return;

  const keyColumn = column(key.source.alias, key.name);
  const page = {
    ...query`SELECT ${keyColumn} AS page_key`,
    ...{ fromClause: [key.source.item], sortClause: sortClauseOf(order) },
    ...{ whereClause, limitCount, limitOffset, limitOption },
  };
  const isOnPage = expression`${keyColumn} IN ${{ SelectStmt: page }}`;
  yield {
    from: select,
    to: { ...select, whereClause: isOnPage, limitCount: undefined, limitOffset: undefined },
    reason: `Every group is worked out before a page of them is kept. Each is one ${quoteIdentifier(key.name)}, and a left join drops none, so the page can be chosen first.`,
  };
}

/** The inner joins along a foreign key that the page does not depend on. The planner would keep them. */
function idleJoins(
  scope: Scope,
  order: readonly SortKey[],
  key: Reference,
  facts: Facts,
): Source[] {
  return scope.sources.filter((source) => {
    const others = scope.sources.flatMap((each) => (each === source ? [] : [each.on, each.item]));
    const users = [others, scope.select.whereClause, order.map(({ expression }) => expression)];
    return (
      source !== key.source &&
      !facts.sourcesIn(users, scope).includes(source) &&
      findsOneParent(source, scope, facts)
    );
  });
}

function withoutJoins<Tree>(tree: Tree, sources: readonly Source[]): Tree {
  return mapTree(tree, (node) => {
    const join = nodeAs(node as Node, 'JoinExpr');
    return sources.some(({ item }) => item === join?.rarg)
      ? withoutJoins(join?.larg, sources)
      : undefined;
  });
}
