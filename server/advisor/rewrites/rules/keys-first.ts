import { quoteIdentifier } from '../../../sql/quote';
import { constantText } from '../../../sql/tree';
import { sortClauseOf } from '../lateral';
import { rowKeyOf } from '../proof/dependencies';
import type { Rule } from '../rule';
import { allOf, column, conjunctsOf, target } from '../syntax';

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
