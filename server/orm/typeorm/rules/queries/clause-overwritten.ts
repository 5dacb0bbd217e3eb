import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Rule } from '../../../../checks/rule';
import { conditionsApart } from '../../../../checks/support/control-flow';
import { isSamePlace } from '../../../../checks/support/places';
import { blameQuery, callAt, loopAround } from '../../../../checks/support/queries';
import type { ArgumentFacts, CallFacts, QueryFacts } from '../../../../model/facts';
import { ownCalls, STARTS_ANEW } from '../support/calls';

export const clauseOverwritten: Rule = {
  id: 'clause-overwritten',
  severity: 'warning',
  summary: 'A second select(), orderBy(), groupBy() or having() discards the first.',
  *check(project) {
    for (const [query] of project.queries()) {
      const calls = ownCalls(query).filter(({ arguments: [first] }) => isGiven(first));
      for (const [index, call] of calls.entries()) {
        const adding = ADDING.get(call.method);
        const lost =
          adding &&
          calls
            .slice(0, index)
            .findLast(({ method }) => method === call.method || method === adding);
        if (!lost || !isAlwaysLost(lost, call, query, project)) continue;
        const earlier = isSamePlace(lost.span, call.span)
          ? 'only the last turn of the loop counts'
          : `the ${lost.method}() on line ${lost.span.start.line} has no effect`;
        const message = `${call.method}() replaces the whole clause, so ${earlier}. Use ${adding}(), or remove one.`;
        yield blameQuery({ message, span: call.span }, query);
      }
    }
  },
};

/** The methods that replace a clause, each with the one that adds to it. */
const ADDING = new Map([
  ['select', 'addSelect'],
  ['orderBy', 'addOrderBy'],
  ['groupBy', 'addGroupBy'],
  ['having', 'andHaving'],
]);

/** To override a default under a condition, or a helper's choice, or after a run, is deliberate. */
function isAlwaysLost(
  lost: CallFacts,
  call: CallFacts,
  query: QueryFacts,
  project: CheckedProject,
): boolean {
  const [first, second] = [callAt(project, lost), callAt(project, call)];
  if (!first || !second) return false;
  const between = query.calls.slice(query.calls.indexOf(lost), query.calls.indexOf(call));
  if (between.some(({ method }) => STARTS_ANEW.test(method))) return false;
  const [was, is] = [lost, call].map(({ arguments: [value] }) =>
    JSON.stringify({ ...value, span: undefined }),
  );
  if (was === is) return false;
  if (first === second) return loopAround(call, query, project) !== undefined;

  const isOneFunction =
    ts.findAncestor(first, ts.isFunctionLike) === ts.findAncestor(second, ts.isFunctionLike);
  const skipped = first.getSourceFile().text.slice(first.end, second.expression.end);
  return (
    isOneFunction &&
    !conditionsApart(second, first).length &&
    !/\b(return|await|clone|get[A-Z]\w*)\b/.test(skipped.replace(/\breturn(?=[^;]*$)/, ''))
  );
}

function isGiven(value: ArgumentFacts | undefined): boolean {
  return (
    value !== undefined &&
    value.kind !== 'literal' &&
    (value.kind !== 'list' || value.items.length > 0)
  );
}
