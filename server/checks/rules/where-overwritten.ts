import path from 'node:path';
import type { Rule } from '../rule';
import { mayExcludeEachOther } from '../support/control-flow';
import { blameQuery, callAt } from '../support/queries';

/** For a library that has no rule of its own by this id, with a fix. */
export const whereOverwritten: Rule = {
  id: 'where-overwritten',
  severity: 'warning',
  summary: 'A second where() discards the conditions before it.',
  *check(project) {
    for (const [query, { idiom }] of project.queries()) {
      // A clone is changed for a new query on purpose.
      const own = query.calls.filter(({ depth }) => !depth);
      const calls = own
        .slice(own.findLastIndex(({ method }) => method === 'clone') + 1)
        .filter(({ method }) => /^(?:w|andW|orW)here$/.test(method));
      for (const [at, call] of calls.entries()) {
        const lost = calls[at - 1];
        if (call.method !== 'where' || !lost || lost.arguments[0]?.kind === 'literal') continue;
        if (mayExcludeEachOther(project.nodeAt(lost.span), project.nodeAt(call.span))) continue;
        const [before = '', after] = [lost, call].map((each) =>
          callAt(project, each)?.arguments[0]?.getText(),
        );
        if (after !== before && after?.includes(before)) continue;
        const file =
          lost.span.file === call.span.file ? '' : ` of ${path.basename(lost.span.file)}`;
        const message = `where() replaces the condition so far, so the ${lost.method}() on line ${lost.span.start.line}${file} has no effect. Join them with ${idiom.allOf ?? 'AND'}.`;
        yield blameQuery({ message, span: call.span }, query);
      }
    }
  },
};
