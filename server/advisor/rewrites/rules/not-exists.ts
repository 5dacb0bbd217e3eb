import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { nameParts, nodeAs } from '../../../sql/tree';
import type { Rule } from '../rule';
import { allOf, column, type Select, subselectOf, target, targetsOf, testsIn } from '../syntax';

/** `a NOT IN (SELECT b …)` becomes `NOT EXISTS (SELECT 1 … WHERE b = a)`, with tests for NULLs. */
export const notExists: Rule = {
  kind: 'not-exists',
  *find(scope, { facts, expression, query, freshName }) {
    for (const test of testsIn(scope.select.whereClause)) {
      const { tested, list } = readNotIn(test) ?? {};
      const inner = facts.scopeOf(list);
      const [output] = targetsOf(list ?? {});
      const [own, listed] = [facts.columnAt(tested), facts.columnAt(output)];
      if (!list || !inner || !output || !own?.column?.isScalar || !listed?.column?.isScalar)
        continue;
      // Each copy of a list with a LIMIT could hold other rows.
      if (
        list.limitCount ||
        list.limitOffset ||
        list.distinctClause?.some((on) => Object.keys(on).length)
      )
        continue;

      const isHidden = inner.sources.some(({ alias }) => alias === own.source.alias);
      const isPlain = facts.keepsRows(inner) && !isHidden;
      const name = freshName('listed');
      const rows: Select = isPlain
        ? { ...list, distinctClause: undefined, sortClause: undefined }
        : query`SELECT FROM ${{ SelectStmt: list }} AS ${name} (value)`;
      const value = isPlain ? output : column(name, 'value');
      const noRow = (condition?: Node): Node => {
        const whereClause = allOf([rows.whereClause, condition]);
        return expression`NOT EXISTS ${{ SelectStmt: { ...rows, targetList: [target(expression`1`)], whereClause } }}`;
      };

      const key = column(own.source.alias, own.name);
      const nullable = [
        !facts.isNeverNull(listed, facts.conditionsOf(inner)) &&
          noRow(expression`${value} IS NULL`),
        !facts.isNeverNull(own) && expression`${key} IS NOT NULL OR ${noRow()}`,
      ].filter((each) => each !== false);
      const proof =
        nullable.length === 0
          ? `Neither ${quoteIdentifier(own.name)} nor ${quoteIdentifier(listed.name)} can be NULL.`
          : 'A NULL on either side makes NOT IN unknown, and the further tests keep that so.';
      yield {
        from: test,
        to: allOf([noRow(expression`${key} = ${value}`), ...nullable]) as Node,
        reason: `NOT IN reads its whole list, where NOT EXISTS can be a join or a look-up. ${proof}`,
      };
    }
  },
};

function readNotIn(test: Node): { tested?: Node; list?: Select } | undefined {
  const { boolop, args = [] } = nodeAs(test, 'BoolExpr') ?? {};
  const link = boolop === 'NOT_EXPR' ? args[0] : test;
  const { testexpr, operName } = nodeAs(link, 'SubLink') ?? {};
  const [kind, operator] =
    link === test ? (['ALL_SUBLINK', '<>'] as const) : (['ANY_SUBLINK', '='] as const);
  if ((nameParts(operName).join() || '=') !== operator) return undefined;
  return { tested: testexpr, list: subselectOf(link, kind) };
}
