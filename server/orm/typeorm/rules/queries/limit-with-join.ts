import type { CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { blameQuery, memberOf, pathTo, relationPath } from '../../../../checks/support/queries';
import type { AliasFacts, ArgumentFacts, CallFacts, QueryFacts } from '../../../../model/facts';
import { ownCalls, renameCalls, sqlTextsOf } from '../support/calls';
import { pagingFault } from '../support/paging';

export const limitWithJoin: Rule = {
  id: 'limit-with-join',
  severity: 'warning',
  summary:
    'Paging does not fit the joins: it cuts rows off, or pays for a query that it can spare.',
  *check(project) {
    for (const [query] of project.queries()) {
      if (!LOADS_ENTITIES.test(query.method ?? '')) continue;
      const report =
        cutsJoinedRows(query, project) ?? ordersByToMany(query) ?? needlessIdQuery(query, project);
      if (report) yield blameQuery(report, query);
    }
  },
};

const LOADS_ENTITIES = /^(getMany|getOne|getRawAndEntities|find)/;

function cutsJoinedRows(query: QueryFacts, project: CheckedProject): Report | undefined {
  const calls = pagingCalls(query, ['limit', 'offset']);
  const [first] = calls;
  const joins = query.aliases.filter(({ join }) => join?.toMany);
  const selected = joins.find((alias) => alias.selected);
  const joined = selected ?? joins.find(({ join }) => !join?.hasCondition);
  if (!first || !joined) return undefined;
  const isCollapsed = ownCalls(query).some(({ method }) => /^(groupBy|distinct)/.test(method));
  if (isCollapsed || (!selected && query.method?.startsWith('getOne'))) return undefined;

  const path = relationPath(joined, query.aliases);
  const edits = renameCalls(calls, { limit: 'take', offset: 'skip' }, query, project);
  return {
    message:
      `${first.method}() counts joined rows, and "${path}" gives many for one entity: the page ` +
      `comes out short${selected ? `, and "${path}" incomplete` : ''}. Use take() and skip().`,
    span: first.span,
    fix: edits && {
      title: 'Use take() and skip()',
      edits,
      intent: { call: first, holds: isPagedByIds },
    },
    mild: !selected || selected.join?.hasCondition,
  };
}

function ordersByToMany(query: QueryFacts): Report | undefined {
  const { aliases } = query;
  const [find] = query.method?.startsWith('find') ? query.calls : [];
  const options = find?.arguments.findLast(({ kind }) => kind === 'object');
  const isPaged = find
    ? isGiven(memberOf(options, 'take')) || isGiven(memberOf(options, 'skip'))
    : pagingCalls(query, ['take', 'skip']).length > 0;
  if (!isPaged) return undefined;

  for (const alias of aliases) {
    if (!pathTo(alias, aliases).some(({ join }) => join?.toMany && !join.hasCondition)) continue;
    const path = relationPath(alias, aliases);
    const isInFindOrder = path.split('.').reduce(memberOf, memberOf(options, 'order'));
    const call = isInFindOrder ? find : ownCalls(query).find((each) => ordersBy(each, alias));
    if (!call) continue;
    const message =
      `The page is ordered by a column of "${path}", which has many rows for one entity. Each of ` +
      'them takes a place in the page, so pages come out short and repeat entities.';
    return { message, span: call.span };
  }
  return undefined;
}

function needlessIdQuery(query: QueryFacts, project: CheckedProject): Report | undefined {
  const calls = pagingCalls(query, ['take', 'skip']);
  const [first] = calls;
  if (!first || query.aliases.length < 2 || !joinsOnlyToOne(query) || !query.complete)
    return undefined;

  const edits = renameCalls(calls, { take: 'limit', skip: 'offset' }, query, project);
  return {
    message:
      `With a join, ${first.method}() sends a DISTINCT query for the page's ids first. These joins ` +
      'are all to-one, so limit() and offset() give the same page in one statement.',
    span: first.span,
    fix: edits && {
      title: 'Use limit() and offset()',
      edits,
      intent: { call: first, holds: isPagedAlike },
    },
    mild: true,
  };
}

/** Raw reads ignore take() and skip(), and a builder that is left unexecuted may be read raw. */
function isPagedByIds(before: QueryFacts, after: QueryFacts): boolean {
  if (!after.complete || pagingCalls(after, ['limit', 'offset']).length) return false;
  if (!LOADS_ENTITIES.test(after.method ?? '')) return isSameCount(before, after);
  return !pagingFault(after) && !ordersByToMany(after);
}

function isPagedAlike(before: QueryFacts, after: QueryFacts): boolean {
  if (!after.complete || pagingCalls(after, ['take', 'skip']).length) return false;
  if (!LOADS_ENTITIES.test(after.method ?? '')) return isSameCount(before, after);
  return joinsOnlyToOne(after);
}

function isSameCount(before: QueryFacts, after: QueryFacts): boolean {
  return after.method === 'getCount' && before.sql.join() === after.sql.join();
}

function joinsOnlyToOne({ aliases }: QueryFacts): boolean {
  return aliases.slice(1).every(({ join }) => join && !join.toMany);
}

/** The calls that set a value. A later `limit(undefined)` takes an earlier one back. */
function pagingCalls(query: QueryFacts, methods: readonly string[]): CallFacts[] {
  const calls = ownCalls(query).filter(({ method }) => methods.includes(method));
  return calls.filter((call) =>
    isGiven(calls.findLast(({ method }) => method === call.method)?.arguments[0]),
  );
}

function ordersBy(call: CallFacts, alias: AliasFacts): boolean {
  return (
    /^(orderBy|addOrderBy)$/.test(call.method) &&
    sqlTextsOf(call).some(({ text }) => text.startsWith(`${alias.name}.`))
  );
}

function isGiven(argument: ArgumentFacts | undefined): boolean {
  return argument !== undefined && (argument.kind !== 'literal' || Boolean(argument.value));
}
