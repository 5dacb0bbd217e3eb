import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import { memberOf } from '../../../../checks/support/queries';
import type { CallFacts, QueryFacts, TextFacts } from '../../../../model/facts';
import type { TextEdit } from '../../../../model/source';

export const WHERE_METHOD = /^(where|andWhere|orWhere)$/;
export const ANY_WHERE = /^(w|andW|orW)here(InIds|Exists)?$/;
export const JOIN_METHOD = /^(left|inner)Join(AndSelect|AndMapOne|AndMapMany)?$/;
/** After one of these, a builder is changed for a new query on purpose. */
export const STARTS_ANEW = /^(clone|subQuery|createQueryBuilder|execute|stream|get[A-Z]\w*)$/;
const CONDITION_METHOD = /^(where|andWhere|orWhere|having|andHaving|orHaving)$/;
const EXPRESSION_METHOD = /^(select|addSelect|orderBy|addOrderBy|groupBy|addGroupBy|distinctOn)$/;

/** The position of a call's condition, which its parameters follow. */
export function conditionPosition({ method }: CallFacts): number | undefined {
  if (CONDITION_METHOD.test(method)) return 0;
  return JOIN_METHOD.test(method) ? joinTargetPosition(method) + 2 : undefined;
}

/** `leftJoinAndMapOne` and its kin take the property to fill first. */
export function joinTargetPosition(method: string): number {
  return method.includes('AndMap') ? 1 : 0;
}

/** The pieces of SQL that a builder call takes as text. */
export function sqlTextsOf(call: CallFacts): TextFacts[] {
  const position = EXPRESSION_METHOD.test(call.method) ? 0 : conditionPosition(call);
  const argument = position === undefined ? undefined : call.arguments[position];
  if (argument?.kind === 'text') return [argument];
  if (argument?.kind === 'list') {
    const { items, span } = argument;
    return items.flatMap((item) => (item.kind === 'text' ? [{ ...item, span }] : []));
  }
  if (argument?.kind === 'object' && call.method === 'orderBy') {
    const { members, span } = argument;
    return Object.keys(members).map((text) => ({ kind: 'text', text, pasted: [], span }));
  }
  return [];
}

/** The builder's own calls, without those in its callbacks. */
export function ownCalls({ calls }: QueryFacts): CallFacts[] {
  return calls.filter(({ depth }) => depth === 0);
}

/**
 * Edits that rename calls. There are none unless each is written out in the function that runs
 * the query: a call in a helper serves other queries too.
 */
export function renameCalls(
  calls: readonly CallFacts[],
  names: Readonly<Record<string, string>>,
  query: QueryFacts,
  project: CheckedProject,
): TextEdit[] | undefined {
  const home = ts.findAncestor(project.nodeAt(query.span), ts.isFunctionLike);
  const isLocal = ({ span, method }: CallFacts): boolean => {
    const name = project.nodeAt(span);
    return name?.getText() === method && ts.findAncestor(name, ts.isFunctionLike) === home;
  };
  if (!calls.every(isLocal)) return undefined;
  return calls.map(({ span, method }) => ({ span, newText: names[method] ?? method }));
}

/** Whether a call asks for a lock in the database. An optimistic one only compares versions. */
export function locks({ method, arguments: [first] }: CallFacts): boolean {
  if (method === 'query') return first?.kind === 'text' && LOCKING_CLAUSE.test(first.text);
  const mode = method === 'setLock' ? first : memberOf(memberOf(first, 'lock'), 'mode');
  return mode?.kind === 'text' && /^(pessimistic|for)_/.test(mode.text);
}

export const LOCKING_CLAUSE = /\bFOR (NO KEY UPDATE|UPDATE|KEY SHARE|SHARE)\b/i;
