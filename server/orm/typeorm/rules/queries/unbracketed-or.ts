import type { CheckedProject } from '../../../../checks/checked-project';
import type { Report, Rule } from '../../../../checks/rule';
import { mayExcludeEachOther } from '../../../../checks/support/control-flow';
import { partingCall, textOf } from '../../../../checks/support/queries';
import type { CallFacts, QueryFacts } from '../../../../model/facts';
import { ANY_WHERE } from '../support/calls';
import { PASTED, withoutLiterals } from '../../../../checks/support/sql-text';
import { bracketEdits, hasBareOr, restricts } from '../support/conditions';

export const unbracketedOr: Rule = {
  id: 'unbracketed-or',
  severity: 'warning',
  summary: 'An OR escapes the conditions beside it.',
  *check(project) {
    for (const [query] of project.queries()) {
      for (const conditions of conditionListsOf(query.calls)) {
        // Parentheses that one call opens and another closes are beyond this rule.
        if (conditions.length < 2 || !conditions.every(isBalanced)) continue;
        yield* bareOrs(conditions, project);
        yield* looseOrWheres(conditions, project);
      }
    }
  },
};

function* bareOrs(conditions: readonly CallFacts[], project: CheckedProject): Generator<Report> {
  for (const [index, call] of conditions.entries()) {
    const [previous, next] = [conditions[index - 1], conditions[index + 1]];
    const escaped = previous && !isOr(call) ? previous : next && !isOr(next) ? next : undefined;
    if (!escaped || !hasBareOr(call.arguments[0])) continue;
    if (mayExcludeEachOther(project.nodeAt(call.span), project.nodeAt(escaped.span))) continue;
    if (project.mentions(/isolateWhereStatements:\s*true/)) return;
    const edits = bracketEdits(call, project);
    const bare = ({ sql }: QueryFacts): string => sql.join().replace(/[()]/g, '');
    const holds = (before: QueryFacts, after: QueryFacts): boolean => bare(before) === bare(after);
    yield {
      message: `TypeORM puts no parentheses around a condition, so this OR lets rows past ${describe(escaped)}.`,
      span: partingCall(call, escaped),
      fix: edits.length
        ? { title: 'Put it in parentheses', edits, intent: { call, holds } }
        : undefined,
    };
  }
}

/** `a AND b OR c` and `a OR b AND c`. With an AND on both sides, the author knows what binds first. */
function* looseOrWheres(
  conditions: readonly CallFacts[],
  project: CheckedProject,
): Generator<Report> {
  const ors = conditions.filter((call, index) => index > 0 && isOr(call));
  const [first, last] = [ors[0], ors.at(-1)];
  if (!first || !last) return;
  const before = conditions.slice(0, conditions.indexOf(first));
  const after = conditions.slice(conditions.indexOf(last) + 1);
  const escaped = before.length > 1 ? before[0] : after[0];
  if (!escaped || (before.length > 1 && after.length > 0)) return;
  if (before.length + ors.length + after.length < conditions.length) return;

  const [loose, sibling] = before.length > 1 ? [first, before.at(-1)] : [before[0], last];
  const text = textOf(loose?.arguments[0]);
  if (text === undefined || /\bAND\b/i.test(text) || sharesName(loose, escaped)) return;
  if (mayExcludeEachOther(project.nodeAt(first.span), project.nodeAt(escaped.span))) return;
  yield {
    message: `AND binds before OR, so this orWhere() lets rows past ${describe(escaped)}. Put the alternatives in Brackets.`,
    span: partingCall(first, escaped),
    mild: !sharesName(loose, sibling) && !SCOPE.test(describe(escaped)),
  };
}

const SCOPE = /tenant|organi[sz]ation|workspace|company|owner|deleted/i;

function isOr({ method }: CallFacts): boolean {
  return method.startsWith('or');
}

function isBalanced({ arguments: [condition] }: CallFacts): boolean {
  const text = withoutLiterals(textOf(condition) ?? '');
  return text.split('(').length === text.split(')').length;
}

/** Whether two conditions have a column or a parameter in common. */
function sharesName(left: CallFacts | undefined, right: CallFacts | undefined): boolean {
  const namesIn = (call: CallFacts | undefined): string[] =>
    withoutLiterals(textOf(call?.arguments[0]) ?? '')
      .replaceAll('"', '')
      .match(/\w+\.\w+|(?<!:):\w+/g) ?? [];
  return namesIn(left).some((name) => namesIn(right).includes(name));
}

function describe({ method, span, arguments: [condition] }: CallFacts): string {
  const text = textOf(condition)?.replaceAll(PASTED, '…').replace(/\s+/g, ' ').trim();
  return text && text.length <= 80 ? `\`${text}\`` : `the ${method}() on line ${span.start.line}`;
}

/** The conditions of the builder, and of each of its Brackets and subqueries. */
function conditionListsOf(calls: readonly CallFacts[]): CallFacts[][] {
  const lists: CallFacts[][] = [];
  const open: (CallFacts[] | undefined)[] = [];
  for (const call of calls) {
    open.length = call.depth + 1;
    const isNewSubquery =
      call.depth > 0 && /^(from|subQuery|createQueryBuilder)$/.test(call.method);
    if (call.method.startsWith('where')) open[call.depth]?.splice(0);
    if (isNewSubquery) open[call.depth] = undefined;
    if (!ANY_WHERE.test(call.method) || !restricts(call)) continue;
    if (!open[call.depth]) lists.push((open[call.depth] = []));
    open[call.depth]?.push(call);
  }
  return lists;
}
