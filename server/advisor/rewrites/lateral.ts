import type { Node } from '../../sql/parse';
import { quoteIdentifier } from '../../sql/quote';
import { nodeAs } from '../../sql/tree';
import type { SortKey } from './proof/facts';
import type { Scope, Source } from './proof/scopes';
import type { Context } from './rule';
import { allOf, target } from './syntax';

/** `LATERAL (SELECT * FROM source WHERE … ORDER BY … LIMIT count)`, under the source's own alias. */
export function firstRowsOf(
  { item, alias }: Source,
  conditions: readonly (Node | undefined)[],
  order: readonly SortKey[],
  count: Node,
  { query, from }: Context,
): Node {
  const rows = {
    ...query`SELECT * LIMIT ${count}`,
    fromClause: [item],
    whereClause: allOf(conditions),
    sortClause: order.length > 0 ? sortClauseOf(order) : undefined,
  };
  return from`LATERAL ${{ SelectStmt: rows }} AS ${quoteIdentifier(alias)}`;
}

export function sortClauseOf(order: readonly SortKey[]): Node[] {
  return order.map(({ expression, sortBy }) => ({ SortBy: { ...sortBy, node: expression } }));
}

/** The outputs, with `*` spelled out by source, so that FROM may change. */
export function pinnedOutputs({ select, sources }: Scope): Node[] | undefined {
  return select.targetList?.flatMap((output) => {
    const [only, ...more] = nodeAs(nodeAs(output, 'ResTarget')?.val, 'ColumnRef')?.fields ?? [];
    if (!only || more.length > 0 || !('A_Star' in only)) return output;
    return sources.map(({ alias }) =>
      target({ ColumnRef: { fields: [{ String: { sval: alias } }, only] } }),
    );
  });
}
