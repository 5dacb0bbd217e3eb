import path from 'node:path';
import { ts } from 'ts-morph';
import type { Rule } from '../../../../checks/rule';
import { spanKey } from '../../../../checks/support/places';
import { blameQuery, callAt } from '../../../../checks/support/queries';
import type { CallFacts } from '../../../../model/facts';
import { renameCalls, WHERE_METHOD } from '../support/calls';

export const whereOverwritten: Rule = {
  id: 'where-overwritten',
  severity: 'warning',
  summary: 'A second where() discards the conditions before it.',
  *check(project) {
    for (const [query] of project.queries()) {
      for (const [call, lost] of overwrites(query.calls)) {
        // A callback gets the builder itself, and its calls are what make up the condition.
        if (callAt(project, lost)?.arguments.some(ts.isFunctionLike)) continue;
        const file =
          lost.span.file === call.span.file ? '' : ` of ${path.basename(lost.span.file)}`;
        const edits = renameCalls([call], { where: 'andWhere' }, query, project);
        const report = {
          message:
            'where() replaces all conditions so far, so the ' +
            `${lost.method}() on line ${lost.span.start.line}${file} has no effect.`,
          span: call.span,
          fix: edits && { title: 'Change to andWhere()', edits },
        };
        yield blameQuery(report, query);
      }
    }
  },
};

/** After one of these, a where() starts a new query on purpose. */
const STARTS_ANEW = /^(clone|subQuery|createQueryBuilder|execute|stream|get[A-Z]\w*)$/;

function* overwrites(calls: readonly CallFacts[]): Generator<[call: CallFacts, lost: CallFacts]> {
  // The first condition of the builder at each depth. A callback's are forgotten when it ends.
  const conditions: (CallFacts | undefined)[] = [];
  for (const call of calls) {
    conditions.length = call.depth + 1;
    const earlier = conditions[call.depth];
    if (STARTS_ANEW.test(call.method) || (call.method === 'from' && call.depth > 0)) {
      conditions[call.depth] = undefined;
    } else if (call.method === 'where') {
      const isRepeat = earlier && spanKey(earlier.span) === spanKey(call.span) && call.depth > 0;
      if (earlier && !isRepeat && call.arguments.length) yield [call, earlier];
      conditions[call.depth] = restricts(call) ? call : undefined;
    } else if (WHERE_METHOD.test(call.method) && restricts(call)) {
      conditions[call.depth] ??= call;
    }
  }
}

/** `where('1 = 1')` only prepares for the andWhere() calls to come. */
function restricts({ arguments: [condition] }: CallFacts): boolean {
  if (condition?.kind === 'text') return !/^\s*(1\s*=\s*1|true)?\s*$/i.test(condition.text);
  if (condition?.kind === 'object') return Object.keys(condition.members).length > 0;
  return condition !== undefined && condition.kind !== 'literal';
}
