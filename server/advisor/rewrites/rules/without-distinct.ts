import { partition } from 'es-toolkit';
import type { Node } from '../../../sql/parse';
import { findNodes, nodeAs } from '../../../sql/tree';
import { sortClauseOf } from '../lateral';
import { closureOf, findsOneParent } from '../proof/dependencies';
import type { Reference, Scope, Source } from '../proof/scopes';
import type { Context, Rule } from '../rule';
import {
  allOf,
  column,
  conjunctsOf,
  functionName,
  isSameTree,
  outputName,
  target,
  targetsOf,
  type Select,
} from '../syntax';

const REASON =
  'A join multiplies the rows, and DISTINCT must then go through them all. Without that join a unique key ' +
  'keeps them apart: a left join or a foreign key drops no row, and EXISTS drops the same ones as an inner join.';

/** DISTINCT over a join, around a subquery or in a count, becomes a read of the keys alone. */
export const withoutDistinct: Rule = {
  kind: 'without-distinct',
  *find(scope, context) {
    const to = ofOwnJoin(scope, context) ?? ofSubquery(scope, context) ?? ofCount(scope, context);
    if (to) yield { from: scope.select, to, reason: REASON };
  },
};

function isDistinct(scope: Scope, { facts }: Context): boolean {
  return isSameTree(scope.select.distinctClause, [{}]) && facts.keepsRows(scope);
}

function ofOwnJoin(scope: Scope, context: Context): Select | undefined {
  const rows = isDistinct(scope, context) && unmultiplied(scope, targetsOf(scope.select), context);
  return rows ? { ...rows, distinctClause: undefined } : undefined;
}

/** `SELECT DISTINCT page.id FROM (SELECT … JOIN …) page` */
function ofSubquery(scope: Scope, context: Context): Select | undefined {
  const { facts } = context;
  const { select, sources } = scope;
  const derived = nodeAs(sources[0]?.item, 'RangeSubselect');
  const inner = facts.scopeOf(nodeAs(derived?.subquery, 'SelectStmt'));
  if (!inner || sources.length > 1 || !sources[0]?.columns || !isDistinct(scope, context))
    return undefined;
  const { distinctClause, sortClause, limitCount, limitOffset, targetList = [] } = inner.select;
  if (distinctClause || sortClause || limitCount || limitOffset || !facts.keepsRows(inner))
    return undefined;

  /** The subquery's own column behind one of its outputs. */
  const behind = (node: Node | undefined): Reference | undefined => {
    const { name } = facts.columnAt(node) ?? {};
    const output = targetList.find((each) => name !== undefined && outputName(each) === name);
    return facts.columnAt(nodeAs(output, 'ResTarget')?.val);
  };
  const order = facts.sortKeysOf(scope);
  const keys = order?.map(({ expression }) => expression) ?? [];
  if (!order || select.whereClause || ![...targetsOf(select), ...keys].every(behind))
    return undefined;
  const inlined = (node: Node | undefined): Node => {
    const { source, name } = behind(node) as Reference;
    return column(source.alias, name);
  };
  const names = targetsOf(select).map((each) => facts.columnAt(each)?.name);
  const shown = targetsOf({
    targetList: targetList.filter((each) => names.includes(outputName(each))),
  });
  const rows = unmultiplied(inner, shown, context);
  return (
    rows && {
      ...rows,
      targetList: select.targetList?.map((each) =>
        target(inlined(nodeAs(each, 'ResTarget')?.val), outputName(each)),
      ),
      sortClause:
        select.sortClause &&
        sortClauseOf(order.map((key) => ({ ...key, expression: inlined(key.expression) }))),
      limitCount: select.limitCount,
      limitOffset: select.limitOffset,
      limitOption: select.limitOption,
    }
  );
}

/** `SELECT count(DISTINCT a.id) FROM a JOIN …` */
function ofCount(scope: Scope, context: Context): Select | undefined {
  const { targetList = [], groupClause, havingClause, sortClause } = scope.select;
  const [output, ...others] = targetList;
  const call = nodeAs(targetsOf(scope.select)[0], 'FuncCall');
  const { agg_distinct: isDistinct, agg_filter: filter, over, args = [] } = call ?? {};
  if (!output || others.length > 0 || groupClause || havingClause || sortClause) return undefined;
  if (functionName(call) !== 'count' || !isDistinct || filter || over) return undefined;
  const rows = context.facts.columnAt(args[0]) && unmultiplied(scope, args, context);
  const count = target({ FuncCall: { ...call, agg_distinct: undefined } }, outputName(output));
  return rows && { ...rows, targetList: [count] };
}

/** The select with one row for each distinct value of `outputs`, and no join that could repeat it. */
function unmultiplied(
  scope: Scope,
  outputs: readonly Node[],
  context: Context,
): Select | undefined {
  const { facts, expression, query } = context;
  const { select, isChain } = scope;
  const plain = outputs.filter((each) => 'ColumnRef' in each);
  const given = (facts.columnsIn(plain, scope) ?? []).flatMap(spelledOut);
  const { sources: single } = closureOf(given, scope, facts);
  const isSingle = (source: Source): boolean => single.includes(source);
  const isStored = scope.sources.every(({ item }) => 'RangeVar' in item);
  if (!isChain || !isStored || scope.sources.length < 2) return undefined;
  if (!facts.sourcesIn(outputs, scope).every(isSingle)) return undefined;

  const conditions = facts.conditionsOf(scope);
  const sources = scope.sources.reduceRight<Source[]>((needed, source) => {
    const users = [outputs, select.whereClause, needed.map(({ on }) => on)];
    const mayDropRows = !source.isOptional && !findsOneParent(source, scope, facts);
    return mayDropRows || facts.sourcesIn(users, scope).includes(source)
      ? [source, ...needed]
      : needed;
  }, []);
  // A test that no NULL passes makes a left join an inner one.
  const isOuter = (source: Source): boolean =>
    source.isOptional &&
    !facts
      .columnsIn(conditions, scope)
      ?.some((each) => each.source === source && facts.isNeverNull(each, conditions));
  const [kept, moved] = partition(sources, isSingle);
  const usesMoved = (tree: unknown): boolean => !facts.sourcesIn(tree, scope).every(isSingle);
  const [first, ...joined] = kept;
  if (!first || isOuter(first) || moved.some(isOuter)) return undefined;
  if (kept.some((source) => isOuter(source) && usesMoved(source.on))) return undefined;

  const innerJoins = sources.filter((source) => !isOuter(source)).map(({ on }) => on);
  const [inside, outside] = partition(
    [...innerJoins, select.whereClause].flatMap(conjunctsOf),
    usesMoved,
  );
  const partners = {
    ...query`SELECT 1`,
    fromClause: moved.map(({ item }) => item),
    whereClause: allOf(inside),
  };
  const exists = moved.length > 0 ? expression`EXISTS ${{ SelectStmt: partners }}` : undefined;
  const from = joined.reduce<Node>((larg, source) => {
    const join = isOuter(source)
      ? ({ jointype: 'JOIN_LEFT', quals: source.on } as const)
      : ({ jointype: 'JOIN_INNER' } as const);
    return { JoinExpr: { ...join, larg, rarg: source.item } };
  }, first.item);
  const hasBareStar = findNodes(plain, 'ColumnRef').some(
    ({ fields = [] }) => fields.length === 1 && 'A_Star' in (fields[0] ?? {}),
  );
  return hasBareStar
    ? undefined
    : { ...select, fromClause: [from], whereClause: allOf([...outside, exists]) };
}

function spelledOut(reference: Reference): Reference[] {
  const { source, name } = reference;
  return name === '*'
    ? (source.columns ?? []).map((each) => ({ source, name: each }))
    : [reference];
}
