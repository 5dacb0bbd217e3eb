import type { Node } from '../../../sql/parse';
import { findNodes, nodeAs } from '../../../sql/tree';
import { groupKeyOf } from '../proof/dependencies';
import type { Scope } from '../proof/scopes';
import type { Context, Rule } from '../rule';
import {
  allOf,
  functionName,
  mapTree,
  outputName,
  readingsOf,
  subselectOf,
  target,
  targetsOf,
  type Select,
} from '../syntax';

const REASON =
  'A count reads every matching row, and EXISTS stops at the first. The count is only compared with zero.';

const MEANS_SOME: Readonly<Record<string, boolean>> = {
  '> 0': true,
  '>= 1': true,
  '<> 0': true,
  '= 0': false,
  '< 1': false,
  '<= 0': false,
};

/** `(SELECT count(*) …) > 0` and `SELECT count(*) > 0 …` become EXISTS. */
export const countToExists: Rule = {
  kind: 'count-to-exists',
  *find(scope, context) {
    const { facts, query } = context;
    const { select } = scope;
    const [output, ...others] = select.targetList ?? [];
    const own = asExists(targetsOf(select)[0], (count) => [count, scope], context);
    if (own && output && others.length === 0) {
      const to = { ...query`SELECT`, targetList: [target(own, outputName(output) ?? '?column?')] };
      yield { from: select, to, reason: REASON };
    }

    const ungrouped = withoutHaving(scope, context);
    if (ungrouped) yield { from: select, to: ungrouped, reason: REASON };

    for (const comparison of comparisonsIn([select.whereClause, select.targetList])) {
      const counted = (side: Node): [Node | undefined, Scope | undefined] => {
        const subselect = subselectOf(side, 'EXPR_SUBLINK');
        return [targetsOf(subselect ?? {})[0], facts.scopeOf(subselect)];
      };
      const exists = asExists(comparison, counted, context);
      // A comparison gives an output no name, and EXISTS would.
      const isUnnamed = select.targetList?.some(
        (each) => !outputName(each) && comparisonsIn(each).includes(comparison),
      );
      if (exists && !isUnnamed) yield { from: comparison, to: exists, reason: REASON };
    }
  },
};

/** `a JOIN b GROUP BY a.id HAVING count(b.id) > 0` asks of each `a` whether it has a `b`. */
function withoutHaving(scope: Scope, context: Context): Select | undefined {
  const { facts, query } = context;
  const { select, sources } = scope;
  const [own, partner, ...more] = sources;
  const [call, ...others] = facts.specialCallsIn(select);
  if (!own || !partner?.on || !call || more.length + others.length > 0) return undefined;
  const rest = [select.targetList, select.sortClause, select.whereClause];
  if (!groupKeyOf(scope, facts) || facts.sourcesIn(rest, scope).includes(partner)) return undefined;
  // A left join gives a row without a partner, and only a count of the partner's column leaves that out.
  const countsPartner = facts.columnAt(call.args?.[0])?.source === partner;
  if (
    findNodes(rest, 'SubLink').length > 0 ||
    !(countsPartner || (!call.args && !partner.isOptional))
  )
    return undefined;

  const partners = { ...query`SELECT`, fromClause: [partner.item], whereClause: partner.on };
  const exists = asExists(
    select.havingClause,
    (count) => [count, { ...scope, select: partners }],
    context,
  );
  // After an inner join, every group has a partner.
  if (!exists || (!partner.isOptional && 'BoolExpr' in exists)) return undefined;
  const whereClause = allOf([select.whereClause, exists]);
  return {
    ...select,
    fromClause: [own.item],
    whereClause,
    groupClause: undefined,
    havingClause: undefined,
  };
}

function comparisonsIn(tree: unknown): Node[] {
  const found: Node[] = [];
  mapTree(tree, (node) => void ('A_Expr' in node && found.push(node as Node)));
  return found;
}

/** `counted` gives the call and the scope that a side of the comparison stands for. */
function asExists(
  comparison: Node | undefined,
  counted: (side: Node) => [Node | undefined, Scope | undefined],
  { facts, expression }: Context,
): Node | undefined {
  for (const { left, operator, right } of comparison ? readingsOf(comparison) : []) {
    const number = nodeAs(right, 'A_Const')?.ival;
    const meansSome = number && MEANS_SOME[`${operator} ${number.ival ?? 0}`];
    const [count, scope] = counted(left);
    const call = nodeAs(count, 'FuncCall');
    if (meansSome === undefined || !scope || functionName(call) !== 'count' || call?.over) continue;
    const { groupClause, havingClause, limitCount, limitOffset, sortClause, whereClause } =
      scope.select;
    if (groupClause || havingClause || limitCount || limitOffset || sortClause || call?.agg_filter)
      continue;

    const [argument] = call?.args ?? [];
    const countedColumn = facts.columnAt(argument);
    const isOwnColumn =
      countedColumn?.column?.isScalar && scope.sources.includes(countedColumn.source);
    if (argument && !isOwnColumn && !nodeAs(argument, 'A_Const')?.ival) continue;
    const skipsNulls = argument && countedColumn && !facts.isNeverNull(countedColumn);
    const rows = {
      ...scope.select,
      targetList: [target(expression`1`)],
      whereClause: allOf([
        whereClause,
        skipsNulls ? expression`${argument} IS NOT NULL` : undefined,
      ]),
    };
    return expression`${meansSome ? '' : 'NOT'} EXISTS ${{ SelectStmt: rows }}`;
  }
  return undefined;
}
