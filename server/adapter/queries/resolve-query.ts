import { ts } from 'ts-morph';
import { followRoute } from '../../evaluator/routing/follow-route';
import { categoriesOf } from '../../evaluator/types/type';
import { isElement } from '../../evaluator/values/lists';
import type { Unknown } from '../../evaluator/values/unknown';
import type { Choices, Query } from '../../model/query';
import type { Cursor } from '../../model/source';
import { relativeTo } from '../../workspace/paths';
import { excerpt, homeOf, offsetOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { IndexedApplication } from '../indexer';
import { problemAt } from '../source-places';
import { approachesAround, type Approach } from './callers';
import { describeQuery, noQuery, presumptionsOf, type Attempt } from './describe-query';
import { goalsAt, isInVocabulary, type Goal } from './goals';
import type { SessionOptions } from './session';
import type { Gap } from './trace';

const MAX_APPROACHES = 24;
const MAX_CALLER_DEPTH = 3;
/** For all callers together. */
const MAX_SEARCH_STEPS = 100_000;

/** What the call under the cursor sends. `applications` are those that it may belong to, likeliest first. */
export async function resolveQuery(
  workspace: Workspace,
  applications: readonly IndexedApplication[],
  cursor: Cursor,
  choices: Choices,
): Promise<Query> {
  const source = workspace.store.syntax(cursor.file);
  if (!source)
    return noQuery({
      message: `${cursor.file} cannot be read: ${workspace.store.refused.get(cursor.file) ?? 'there is no such file'}.`,
    });
  const offset = offsetOf(source, cursor);
  const path = relativeTo(workspace.listing.rootOf(cursor.file) ?? '/', cursor.file);
  let failure: Query | undefined;
  let doubtful: Query | undefined;
  for (const application of applications) {
    for (const goal of goalsAt(source, offset, application.vocabulary)) {
      const attempt = fromTerminal(
        application,
        bestAttempt(workspace, application, goal, choices),
        choices,
      );
      const query = isQuery(attempt)
        ? {
            ...(await describeQuery(attempt, application, path)),
            dependsOnCaller: isOneOfMany(attempt),
          }
        : undefined;
      // Also where the library throws, this call is the answer, whatever those around it would give.
      if (query && attempt.executions.length) {
        if (!gapsOf(attempt).some(({ mayBeElsewhere }) => mayBeElsewhere)) return query;
        doubtful ??= query;
        break;
      }
      failure ??= query ?? notFollowed(goal, application);
    }
  }
  const point = { line: cursor.line, column: cursor.column };
  return (
    doubtful ??
    failure ??
    noQuery({
      message: 'There is no query at the cursor.',
      span: { file: cursor.file, start: point, end: point },
    })
  );
}

function isQuery({ executions, session, stopped }: Attempt): boolean {
  return executions.length > 0 || session.blocked.size > 0 || stopped !== undefined;
}

function isOneOfMany(result: Attempt): boolean {
  const { goals, subclass } = result.approach;
  return (
    goals.length > 1 ||
    subclass !== undefined ||
    !result.executions.length ||
    dependsOnCaller(result)
  );
}

/** Says so where a call has one of the library's names. Any other call is simply no query. */
function notFollowed(goal: Goal, { vocabulary }: IndexedApplication): Query | undefined {
  const message = `\`${excerpt(goal)}\` does not lead to a query that can be followed.`;
  return isInVocabulary(goal, vocabulary) ? noQuery(problemAt(goal, message)) : undefined;
}

/** The call's own function is tried first. Where that leaves too much unknown, real callers are. */
function bestAttempt(
  workspace: Workspace,
  application: IndexedApplication,
  goal: Goal,
  choices: Choices,
): Attempt {
  const own = attempt(application, { goals: [goal] }, { choices });
  const isStuck =
    own.session.blocked.size > 0 ||
    (isInVocabulary(goal, application.vocabulary) && hasUntypedReceiver(own));
  if (isCertain(own) || (!own.executions.length && !isStuck)) return own;

  const tried = [own];
  const queue = isStuck || dependsOnCaller(own) ? approachesAround(workspace, own.approach) : [];
  let steps = 0;
  for (const approach of queue) {
    if (tried.length > MAX_APPROACHES || steps > MAX_SEARCH_STEPS) break;
    const next = attempt(application, approach, { choices });
    steps += next.session.evaluator.budget.steps;
    if (!next.session.evaluator.route.hasReached(goal)) continue;
    if (isCertain(next) && !next.session.evaluator.route.detours.length) return next;
    tried.push(next);
    const mayTellMore = !next.executions.length || dependsOnCaller(next);
    if (
      mayTellMore &&
      approach.goals.length <= MAX_CALLER_DEPTH &&
      queue.length < 2 * MAX_APPROACHES
    )
      queue.push(...approachesAround(workspace, approach));
  }
  const found = tried.filter(({ executions }) => executions.length);
  for (const { approach } of found.slice(0, 8)) {
    const lenient = withoutOptionalArguments(application, approach, choices);
    if (isSettled(lenient)) return lenient;
  }
  return found.find(isSettled) ?? found[0] ?? own;
}

/**
 * With the cursor on an optional filter, the condition around it would be forced. Starting again from
 * the terminal call makes that a switch, so the query is the same wherever the cursor is.
 */
function fromTerminal(application: IndexedApplication, found: Attempt, choices: Choices): Attempt {
  const { approach, executions, session } = found;
  const [goal, terminal] = [approach.goals.at(-1) as ts.Node, executions[0]?.node];
  const isConditional =
    ts.findAncestor(
      goal,
      (outer) =>
        ts.isIfStatement(outer) || ts.isConditionalExpression(outer) || ts.isCaseClause(outer),
    ) !== undefined;
  if (
    !isConditional ||
    executions.length !== 1 ||
    !terminal ||
    terminal === goal ||
    homeOf(terminal) !== homeOf(goal)
  )
    return found;
  const again = attempt(
    application,
    { ...approach, goals: [...approach.goals.slice(0, -1), terminal] },
    session.options,
  );
  const isFlipped = Object.keys(choices.switches ?? {}).length > 0;
  return again.executions.some(({ trace }) => isFlipped || trace.touches(goal)) ? again : found;
}

/** Whether a gap stems from a parameter or a field, which a caller or a subclass would give a value. */
function dependsOnCaller(result: Attempt): boolean {
  const isGiven = ({ node, nameless }: Unknown): boolean =>
    node !== undefined &&
    (ts.isParameter(node.parent) ||
      ts.isClassElement(node.parent) ||
      (nameless && /^this\.\w+\(/.test(node.getText())));
  return (
    presumesArgument(result) ||
    gapsOf(result).some(({ unknown }) => unknown?.sources().some(isGiven))
  );
}

function hasUntypedReceiver({ session, approach }: Attempt): boolean {
  return session.untyped.has(approach.goals.at(-1) as ts.Node);
}

/** Turns off the switches that let in options of unknown shape, and omits those that are optional. */
function withoutOptionalArguments(
  application: IndexedApplication,
  approach: Approach,
  choices: Choices,
): Attempt {
  let switches = choices.switches ?? {};
  for (let round = 0; ; round++) {
    const result = attempt(application, approach, {
      choices: { ...choices, switches },
      unknownOptions: 'omit',
    });
    const { decisions } = result.session.evaluator.assumptions;
    // A piece of SQL text stays a gap: it is what the user needs to be told of.
    const isOptionalStructure = (part: Unknown): boolean =>
      !categoriesOf(part.type).includes('string') &&
      (part.fallback !== undefined || decisions.some(({ subject, on }) => on && subject === part));
    const isText = (unknown: Unknown): boolean =>
      categoriesOf(unknown.type).includes('string') && !unknown.sources().some(isElement);
    const culprits = gapsOf(result).flatMap(
      ({ unknown }) =>
        (unknown && !isText(unknown) && unknown.sources().find(isOptionalStructure)) || [],
    );
    const fresh = culprits.filter(({ name }) => !(name in switches));
    if (!fresh.length || round === 3) return result;
    switches = { ...switches, ...Object.fromEntries(fresh.map(({ name }) => [name, false])) };
  }
}

function attempt(
  application: IndexedApplication,
  approach: Approach,
  options: Omit<SessionOptions, 'goals'>,
): Attempt {
  const session = application.openSession({ ...options, goals: approach.goals });
  const stopped = followRoute(session.evaluator, approach.subclass);
  return {
    approach,
    session,
    stopped,
    executions: session.executionsFor(approach.goals.at(-1) as ts.Node),
  };
}

function gapsOf({ executions }: Attempt): Gap[] {
  return executions.flatMap(({ trace }) => trace.whole().flatMap(({ gaps }) => gaps));
}

/** An argument that is taken for what implements its type may be something else at a real call. */
function presumesArgument(result: Attempt): boolean {
  return presumptionsOf(result).some(({ isArgument }) => isArgument);
}

function isCertain(result: Attempt): boolean {
  return isSettled(result) && !presumesArgument(result);
}

function isSettled(result: Attempt): boolean {
  return result.executions.length > 0 && !gapsOf(result).length;
}
