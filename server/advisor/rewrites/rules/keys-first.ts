import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { constantText, nodeAs } from '../../../sql/tree';
import { sortClauseOf } from '../lateral';
import { findsOneParent, rowKeyOf } from '../proof/dependencies';
import type { Facts, SortKey } from '../proof/facts';
import type { Reference, Scope, Source } from '../proof/scopes';
import type { Rule } from '../rule';
import { allOf, column, conjunctsOf, mapTree, target } from '../syntax';

/** A deep OFFSET skips keys, which an index holds, and only the page's own rows are fetched. */
export const keysFirst: Rule = {
  kind: 'keys-first',
  *find(scope, { facts, expression }) {
    const { select } = scope;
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
