import type { Node } from '../../../sql/parse';
import { findNodes, nodeAs, type NodeOf } from '../../../sql/tree';
import { conjunctsOf, functionName, isSameTree, readingsOf, targetsOf } from '../syntax';
import { type Facts, isSameColumn } from './facts';
import type { Reference, Scope, Source } from './scopes';

/** What all rows of a scope have in common once they agree on some columns. */
export interface Closure {
  /** Those of which they have the same row. */
  readonly sources: readonly Source[];
  has(reference: Reference): boolean;
}

const ORDER_BLIND = /^(count|sum|avg|min|max|bool_and|bool_or|every)$/;

/** Follows unique keys and equalities from the given columns. */
export function closureOf(given: readonly Reference[], scope: Scope, facts: Facts): Closure {
  const known = [...given];
  const sources: Source[] = [];
  const conditions = facts.conditionsOf(scope);
  const has = (reference: Reference): boolean =>
    sources.includes(reference.source) || known.some((each) => isSameColumn(each, reference));
  const equatedBy = (among: readonly Node[]): Reference[] =>
    among.flatMap(readingsOf).flatMap(({ left, operator, right }) => {
      const column = facts.columnAt(left);
      const isFixed = operator === '=' && facts.columnsIn(right, scope)?.every(has);
      return column && isFixed && facts.isComparable(column, right) ? column : [];
    });
  const hasKey = ({ table }: Source, isFixed: (name: string) => boolean): boolean =>
    !!table?.keys.some((key) => key.every(isFixed));

  const isDetermined = (source: Source): boolean => {
    const isKnown = (name: string): boolean => {
      const column = source.table?.columns.find((each) => each.name === name);
      const reference = { source, name, column };
      return has(reference) && (!!column?.notNull || facts.isNeverNull(reference, conditions));
    };
    if (hasKey(source, isKnown)) return true;
    // A left join finds one row or none, if it fixes a key and depends on nothing that may differ.
    const { on, isOptional } = source;
    const outside = facts.columnsIn(on, scope)?.filter((each) => each.source !== source);
    if (!isOptional || !scope.isChain || !outside?.every(has)) return false;
    const equated = equatedBy(conjunctsOf(on));
    return hasKey(source, (name) => equated.some((each) => isSameColumn(each, { source, name })));
  };

  for (let size = -1; size < known.length + sources.length;) {
    size = known.length + sources.length;
    known.push(...equatedBy(conditions).filter((each) => !has(each)));
    sources.push(...scope.sources.filter((each) => !sources.includes(each) && isDetermined(each)));
  }
  return { sources, has };
}

/** Whether a source is joined along a foreign key that is never NULL, and so neither drops nor repeats a row. */
export function findsOneParent(source: Source, { isChain }: Scope, facts: Facts): boolean {
  return (isChain && source.on ? readingsOf(source.on) : []).some(({ left, operator, right }) => {
    const [child, parent] = [facts.columnAt(left), facts.columnAt(right)];
    const { table, column } = child?.column?.parent ?? {};
    const isToParent =
      parent?.source === source && source.table?.name === table && parent.name === column;
    return (
      operator === '=' &&
      isToParent &&
      !!child &&
      child.source !== source &&
      facts.isNeverNull(child)
    );
  });
}

/** The key of the first source, if each group is one of its rows, whatever is joined to it. */
export function groupKeyOf(scope: Scope, facts: Facts): Reference | undefined {
  const { select, sources, isChain } = scope;
  const grouped = select.groupClause?.map((each) => facts.columnAt(each)) ?? [];
  const isPlain =
    isChain && select.fromClause?.length === 1 && !select.distinctClause && !select.withClause;
  if (!isPlain || !grouped.every((each) => each?.source === sources[0])) return undefined;
  return keyColumnsOf(scope).find((key) => grouped.some((each) => isSameColumn(each, key)));
}

/** A column of a source that is never NULL, and that no two rows of the scope share. */
export function rowKeyOf(scope: Scope, facts: Facts): Reference | undefined {
  return keyColumnsOf(scope).find(
    (key) => closureOf([key], scope, facts).sources.length === scope.sources.length,
  );
}

/** The columns that are a key of their own table, and never NULL. */
export function keyColumnsOf({ sources }: Scope): Reference[] {
  return sources.flatMap((source) =>
    (source.table?.keys ?? []).flatMap(([name = '', ...more]) => {
      const column = source.table?.columns.find((each) => each.name === name);
      return column?.notNull && !source.isOptional && more.length === 0
        ? { source, name, column }
        : [];
    }),
  );
}

/**
 * Whether a statement's result is the same under every plan. It is not where rows that a reader
 * can tell apart tie in an order, under a LIMIT, in a window or in an aggregate.
 */
export function isSettled(facts: Facts): boolean {
  return facts.scopes.every((scope) => {
    const { sortClause, limitCount, limitOffset, distinctClause = [] } = scope.select;
    const picksRows =
      sortClause ||
      limitCount ||
      limitOffset ||
      distinctClause.some((each) => Object.keys(each).length > 0);
    const keys = facts.sortKeysOf(scope)?.map(({ expression }) => expression);
    return (
      (!picksRows || (!!keys && leavesNoTies(keys, scope, facts))) &&
      facts.specialCallsIn(scope.select).every((call) => isCallSettled(call, scope, facts))
    );
  });
}

/** Whether rows that agree on `keys` give the same output. */
export function leavesNoTies(keys: readonly Node[], scope: Scope, facts: Facts): boolean {
  const { select } = scope;
  if (select.op !== 'SETOP_NONE') return false;
  const { has } = closureOf(
    keys.flatMap((key) => facts.columnAt(key) ?? []),
    scope,
    facts,
  );
  const isFixed = (node: Node): boolean =>
    keys.some((key) => isSameTree(key, node)) || !!facts.columnsIn(node, scope)?.every(has);
  const calls = facts.specialCallsIn(select);
  const kindOf = (call: NodeOf<'FuncCall'>): string | undefined =>
    call.over ? 'window' : facts.catalog.functions.get(functionName(call));
  if (calls.some((call) => kindOf(call) !== 'aggregate' && kindOf(call) !== 'window')) return false;
  if (!select.groupClause && !calls.some((call) => kindOf(call) === 'aggregate')) {
    return targetsOf(select).every(isFixed);
  }
  // A group may be given by an output's number, which looks like a constant.
  return (select.groupClause ?? []).every((group) => {
    const number = nodeAs(group, 'A_Const')?.ival?.ival;
    const hasStar = findNodes(targetsOf(select), 'A_Star').length > 0;
    const expression = number === undefined ? group : targetsOf(select)[number - 1];
    return !!expression && !(hasStar && number) && isFixed(expression);
  });
}

export function isCallSettled(call: NodeOf<'FuncCall'>, scope: Scope, facts: Facts): boolean {
  const { over, agg_order: order = [], args } = call;
  const isBlind = ORDER_BLIND.test(functionName(call));
  if (over?.name || over?.refname) return false;
  if (isBlind && !over?.orderClause) return true;
  if (!over && facts.catalog.functions.get(functionName(call)) === 'set') return true;
  const sorted = (over?.orderClause ?? order).flatMap((each) => nodeAs(each, 'SortBy')?.node ?? []);
  const keys = [...(over?.partitionClause ?? scope.select.groupClause ?? []), ...sorted];
  const { has, sources } = closureOf(
    keys.flatMap((key) => facts.columnAt(key) ?? []),
    scope,
    facts,
  );
  return over
    ? sources.length === scope.sources.length
    : !!facts.columnsIn(args, scope)?.every(has);
}
