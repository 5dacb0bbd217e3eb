import type { ts } from 'ts-morph';
import { followRoute } from '../../evaluator/routing/follow-route';
import { groupBy } from '../../model/group-by';
import { homeOf } from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import type { Session, SessionOptions } from './session';

/** A function with many branches would otherwise be evaluated once for each. */
const MAX_PASSES = 16;

/**
 * Evaluates a file until each of the given nodes has been reached, a function at a time. One pass
 * takes in every goal that lies on its way, so most functions need only one.
 */
export function survey(
  application: IndexedApplication,
  goals: readonly ts.Node[],
  purpose: SessionOptions['purpose'] = 'facts',
): Session[] {
  return [...groupBy(goals, homeOf).values()].flatMap((group: ts.Node[]) => {
    const sessions: Session[] = [];
    for (let pending = group; pending.length && sessions.length < MAX_PASSES;) {
      const session = application.openSession({ goals: pending, purpose });
      followRoute(session.evaluator);
      sessions.push(session);
      pending = pending.slice(1).filter((goal) => !session.evaluator.route.hasReached(goal));
    }
    return sessions;
  });
}
