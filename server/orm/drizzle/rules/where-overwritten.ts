import path from 'node:path';
import type { Rule } from '../../../checks/rule';
import { mayExcludeEachOther } from '../../../checks/support/control-flow';
import { blameQuery, callAt } from '../../../checks/support/queries';

export const whereOverwritten: Rule = {
  id: 'where-overwritten',
  severity: 'warning',
  summary: 'A second where() discards the conditions before it.',
  *check(project) {
    for (const [query] of project.queries()) {
      const calls = query.calls.filter(({ method, depth }) => method === 'where' && !depth);
      for (const [at, call] of calls.entries()) {
        const lost = calls[at - 1];
        if (!lost || lost.arguments[0]?.kind === 'literal') continue;
        if (mayExcludeEachOther(project.nodeAt(lost.span), project.nodeAt(call.span))) continue;
        const [before = '', after] = [lost, call].map((each) =>
          callAt(project, each)?.arguments[0]?.getText(),
        );
        if (after !== before && after?.includes(before)) continue;
        const file =
          lost.span.file === call.span.file ? '' : ` of ${path.basename(lost.span.file)}`;
        const message = `where() replaces the condition so far, so the where() on line ${lost.span.start.line}${file} has no effect. Join them with and().`;
        yield blameQuery({ message, span: call.span }, query);
      }
    }
  },
};
