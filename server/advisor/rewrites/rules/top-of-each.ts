import { partition } from 'es-toolkit';
import type { Node } from '../../../sql/parse';
import { quoteIdentifier } from '../../../sql/quote';
import { nameParts, nodeAs } from '../../../sql/tree';
import { firstRowsOf, pinnedOutputs } from '../lateral';
import { closureOf } from '../proof/dependencies';
import type { Reference, Scope } from '../proof/scopes';
import type { Context, Rule } from '../rule';
import {
  allOf,
  column,
  conjunctsOf,
  isConstant,
  readingsOf,
  subselectOf,
  target,
  targetsOf,
} from '../syntax';

/** A feed takes the first rows for each followed key, and then the first of those. */
export const topOfEach: Rule = {
  kind: 'top-of-each',
  *find(scope, context) {
    const { facts, expression } = context;
    const { select, sources, isChain } = scope;
    const { limitCount, limitOffset } = select;
    const order = facts.sortKeysOf(scope) ?? [];
    const sorted = facts.columnAt(order[0]?.expression)?.source;
    if (!limitCount || !sorted || !sources.includes(sorted) || select.distinctClause) return;
    if (!facts.keepsRows(scope) || !facts.columnsIn(select, scope)) return;
    if (!isChain || sources.some(({ table, isOptional }) => !table || isOptional)) return;
    if (!order.every((key) => facts.columnAt(key.expression)?.source === sorted)) return;

    const others = sources.filter((source) => source !== sorted);
    const [own, rest] = partition(facts.conditionsOf(scope), (each) =>
      facts.sourcesIn(each, scope).includes(sorted),
    );
    const list =
      others.length === 0
        ? own.flatMap((each) => keysListedIn(each, scope, context) ?? [])[0]
        : undefined;
    const given = others.flatMap((source) =>
      (source.columns ?? []).map((name) => ({ source, name })),
    );
    const isFollowed = rest.length > 0 && others.length > 0;
    if ((!list && !isFollowed) || closureOf(given, scope, facts).sources.includes(sorted)) return;

    const conditions = own.map((each) => (each === list?.condition ? list.equality : each));
    const count = limitOffset
      ? expression`${limitCount}::bigint + ${limitOffset}::bigint`
      : limitCount;
    const fromClause = [
      ...(list ? [list.item] : others.map(({ item }) => item)),
      firstRowsOf(sorted, conditions, order, count, context),
    ];
    yield {
      from: select,
      to: { ...select, targetList: pinnedOutputs(scope), fromClause, whereClause: allOf(rest) },
      reason:
        `No one index has the matching rows of ${quoteIdentifier(sorted.alias)} in order, but each key's own can be read in order. ` +
        'A row of the page is among the first of its key.',
    };
  },
};

/** `key IN (…)`, as a FROM item with each listed value once, and an equality with that. */
function keysListedIn(
  condition: Node,
  scope: Scope,
  context: Context,
): { condition: Node; item: Node; equality: Node } | undefined {
  const { facts, from, expression, freshName } = context;
  const listing = asInSubquery(condition, scope, context) ?? condition;
  const tested = nodeAs(listing, 'SubLink')?.testexpr ?? nodeAs(listing, 'A_Expr')?.lexpr;
  const key = facts.columnAt(tested);
  const values = key && valuesOf(listing, key, scope, context);
  if (!tested || !values) return undefined;
  const [keys, name] = [freshName('each_key'), freshName('listed_key')];
  return {
    condition,
    item: from`(SELECT DISTINCT ${name} FROM ${values} AS listed (${name})) AS ${keys}`,
    equality: expression`${tested} = ${column(keys, name)}`,
  };
}

/** `EXISTS (SELECT … WHERE other = key)` passes the rows that `key IN (SELECT other …)` does. */
function asInSubquery(
  condition: Node,
  scope: Scope,
  { facts, expression }: Context,
): Node | undefined {
  const inner = facts.scopeOf(subselectOf(condition, 'EXISTS_SUBLINK'));
  if (!inner || !facts.keepsRows(inner)) return undefined;
  const { whereClause, limitCount, limitOffset, distinctClause, sortClause } = inner.select;
  if (limitCount || limitOffset || distinctClause || sortClause) return undefined;
  const [[tie, ...more], rest] = partition(
    conjunctsOf(whereClause),
    (each) => facts.sourcesIn(each, scope).length > 0,
  );
  const { left, right } =
    (tie ? readingsOf(tie) : []).find(
      ({ left, operator }) => operator === '=' && facts.sourcesIn(left, scope).length > 0,
    ) ?? {};
  if (!left || !right || more.length > 0) return undefined;
  const list = { ...inner.select, targetList: [target(right)], whereClause: allOf(rest) };
  return expression`${left} IN ${{ SelectStmt: list }}`;
}

function valuesOf(
  condition: Node,
  key: Reference,
  scope: Scope,
  { facts, query }: Context,
): Node | undefined {
  const { kind, name, rexpr } = nodeAs(condition, 'A_Expr') ?? {};
  if ((nameParts(name ?? nodeAs(condition, 'SubLink')?.operName).join() || '=') !== '=')
    return undefined;
  const subselect = subselectOf(condition, 'ANY_SUBLINK');
  if (subselect) {
    const [output] = targetsOf(subselect);
    const isOwn = facts.sourcesIn(subselect, scope).length === 0;
    return output && isOwn && facts.isComparable(key, output)
      ? { SelectStmt: subselect }
      : undefined;
  }

  const { type = '', sqlType = '' } = key.column ?? {};
  const elements = nodeAs(rexpr, 'List')?.items ?? [];
  const isList =
    kind === 'AEXPR_IN' &&
    elements.length > 1 &&
    elements.every((each) => isConstant(each) && facts.isComparable(key, each));
  const isArray =
    kind === 'AEXPR_OP_ANY' &&
    rexpr &&
    facts.typeOf(rexpr) === `_${type.replace('varchar', 'text')}`;
  // The widest type of its kind holds every listed value.
  const hasParameters = elements.some((each) => 'ParamRef' in each) || isArray;
  const cast =
    type === 'varchar' ? 'text' : /^int[24]$/.test(type) && !hasParameters ? 'bigint' : sqlType;
  const array = isList ? { A_ArrayExpr: { elements } } : isArray && rexpr;
  return array ? { SelectStmt: query`SELECT unnest(${array}::${cast}[])` } : undefined;
}
