import { ts } from 'ts-morph';
import type { Rule } from '../rule';
import { callAt } from '../support/queries';
import { calleeName, descendants, outermostWrapper, readsOf } from '../../workspace/syntax';

export const filterInMemory: Rule = {
  id: 'filter-in-memory',
  severity: 'warning',
  isMildInScripts: true,
  summary: 'Rows are loaded only to be filtered or counted in JavaScript.',
  *check(project) {
    for (const [query] of project.queries()) {
      if (
        !query.complete ||
        !/^(find|findBy|findAll|getMany|getResult|getResultList)$/.test(query.method ?? '')
      )
        continue;
      const call = callAt(project, query);
      const uses = call ? usesOf(call) : [];
      const members = uses.map(memberRead);
      if (!members.length || query.sql.some((sql) => /\bLIMIT \S+( OFFSET \S+)?$/i.test(sql)))
        continue;

      const { span, restricted, method } = query;
      if (members.every((member) => member === 'length')) {
        const instead =
          method === 'findBy' ? 'countBy' : method?.startsWith('get') ? 'getCount' : 'count';
        yield { message: `The rows are loaded only to be counted. Use ${instead}().`, span };
      } else if (!restricted && members.every((member) => member && SEARCHES.has(member))) {
        const message =
          `The whole table is loaded, and then searched with ${members[0]}() in JavaScript. ` +
          'Put the condition in the query, so that Postgres sends only the rows that match.';
        yield { message, span, mild: uses.some(searchesByOwnLogic) };
      }
    }
  },
};

const SEARCHES = new Set(['filter', 'find', 'some', 'every']);

const PLAIN_TEST = /^(includes|has|startsWith|endsWith|toLowerCase|toUpperCase|trim|getTime)$/;

/** The places where a call's result is used: the call itself, or the reads of its constant. */
function usesOf(call: ts.CallExpression): ts.Node[] {
  const { parent } = outermostWrapper(call);
  if (!ts.isVariableDeclaration(parent) || !ts.isIdentifier(parent.name)) return [call];
  const { name } = parent;
  const scope = ts.findAncestor(parent, ts.isBlock);
  const reads = readsOf(name);
  // A search in a loop or a callback is a look-up table, which spares a query for each element.
  const isRepeated = (use: ts.Node): boolean =>
    ts.findAncestor(
      use,
      (node) => node === scope || ts.isFunctionLike(node) || ts.isIterationStatement(node, false),
    ) !== scope;
  return reads.some((use) => isRepeated(use) && !isLoopSubject(use)) ? [] : reads;
}

/** Whether it is in the `rows.filter(…)` of `for (const row of rows.filter(…))`. */
function isLoopSubject(use: ts.Node): boolean {
  const subject = use.parent.parent;
  return ts.isForOfStatement(subject.parent) && subject.parent.expression === subject;
}

/** A test that calls the project's own functions may have no counterpart in SQL. */
function searchesByOwnLogic(use: ts.Node): boolean {
  const search = outermostWrapper(use).parent.parent;
  const [test] = ts.isCallExpression(search) ? search.arguments : [];
  if (!test || !ts.isFunctionLike(test)) return true;
  return descendants(test, ts.isCallExpression).some(
    (call) => !PLAIN_TEST.test(calleeName(call)?.text ?? ''),
  );
}

function memberRead(use: ts.Node): string | undefined {
  const { parent } = outermostWrapper(use);
  return ts.isPropertyAccessExpression(parent) ? parent.name.text : undefined;
}
