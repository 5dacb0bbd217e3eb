import path from 'node:path';
import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import type { Fix } from '../../../../checks/fix';
import type { Rule } from '../../../../checks/rule';
import { mayExcludeEachOther } from '../../../../checks/support/control-flow';
import { spanKey } from '../../../../checks/support/places';
import { blameQuery, callAt } from '../../../../checks/support/queries';
import type { CallFacts, QueryFacts } from '../../../../model/facts';
import { ANY_WHERE, renameCalls, STARTS_ANEW } from '../support/calls';
import { bracketEdits, hasBareOr, restricts } from '../support/conditions';
import { reboundParameters } from './unknown-property/parameters';

export const whereOverwritten: Rule = {
  id: 'where-overwritten',
  severity: 'warning',
  summary: 'A second where() discards the conditions before it.',
  *check(project) {
    for (const [query] of project.queries()) {
      for (const [call, lost] of overwrites(query.calls)) {
        // A callback gets the builder itself, and its calls are what make up the condition.
        if (callAt(project, lost)?.arguments.some(ts.isFunctionLike)) continue;
        if (mayExcludeEachOther(project.nodeAt(lost.span), project.nodeAt(call.span))) continue;
        const file =
          lost.span.file === call.span.file ? '' : ` of ${path.basename(lost.span.file)}`;
        const report = {
          message:
            `${call.method}() replaces all conditions so far, so the ` +
            `${lost.method}() on line ${lost.span.start.line}${file} has no effect.`,
          span: call.span,
          fix: keepBoth(call, query, project),
        };
        yield blameQuery(report, query);
      }
    }
  },
};

/** The methods that replace the conditions, each with the one that adds to them. */
const ADDING: Readonly<Record<string, string>> = {
  where: 'andWhere',
  whereInIds: 'andWhereInIds',
  whereExists: 'andWhereExists',
};

/** TypeORM puts no parentheses around a condition, so one with an OR gets them here. */
function keepBoth(call: CallFacts, query: QueryFacts, project: CheckedProject): Fix | undefined {
  const renamed = renameCalls([call], ADDING, query, project);
  const brackets = hasBareOr(call.arguments[0]) ? bracketEdits(call, project) : [];
  const areAllRequired = (_: QueryFacts, after: QueryFacts): boolean =>
    after.complete &&
    ![...reboundParameters(after, project)].length &&
    after.calls.every(
      ({ method, depth, arguments: [condition] }) =>
        depth !== call.depth ||
        !ANY_WHERE.test(method) ||
        (!method.startsWith('or') && !hasBareOr(condition)),
    );
  return (
    renamed && {
      title: `Change to ${ADDING[call.method]}()`,
      edits: [...renamed, ...brackets],
      intent: { call, holds: areAllRequired },
    }
  );
}

function* overwrites(calls: readonly CallFacts[]): Generator<[call: CallFacts, lost: CallFacts]> {
  // The first condition of the builder at each depth. A callback's are forgotten when it ends.
  const conditions: (CallFacts | undefined)[] = [];
  for (const call of calls) {
    conditions.length = call.depth + 1;
    const earlier = conditions[call.depth];
    if (STARTS_ANEW.test(call.method) || (call.method === 'from' && call.depth > 0)) {
      conditions[call.depth] = undefined;
    } else if (Object.hasOwn(ADDING, call.method)) {
      const isRepeat = earlier && spanKey(earlier.span) === spanKey(call.span) && call.depth > 0;
      if (earlier && !isRepeat && call.arguments.length) yield [call, earlier];
      conditions[call.depth] = restricts(call) ? call : undefined;
    } else if (ANY_WHERE.test(call.method) && restricts(call)) {
      conditions[call.depth] ??= call;
    }
  }
}
