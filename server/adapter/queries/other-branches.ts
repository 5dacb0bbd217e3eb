import { ts } from 'ts-morph';
import type { Decision } from '../../evaluator/routing/assumptions';
import { followRoute } from '../../evaluator/routing/follow-route';
import { decisionsShaping } from '../../evaluator/routing/relevance';
import { groupBy } from '../../model/group-by';
import { calleeName, descendants, nameOf, perNode } from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import type { Session } from './session';

/** For one function. */
const MAX_BRANCHES = 32;
const MAX_STEPS = 20_000;

const PASTES = /(?:'%?|[=<>] ?)(?:\$\{|["`] ?\+)/;

/**
 * Evaluates a function again for each branch that its surveys left out. A switch is flipped once,
 * and only where code that could shape a query has not been seen, so the work is linear in the source.
 */
export function otherBranches(
  application: IndexedApplication,
  surveys: readonly Session[],
): Session[] {
  const sessions = [...surveys];
  const seen = new Set<ts.Node>();
  const flipped = new Set<string>();
  let steps = 0;

  const see = ({ executions, builders }: Session): void => {
    for (const { nodes } of [...executions.map(({ trace }) => trace), ...builders.keys()])
      for (const node of nodes) seen.add(node);
  };
  const hidesCode = ({ node }: Decision, goal: ts.Node): boolean => {
    const { calls, texts } = codeDecidedBy(node);
    const unseen = calls.filter(
      (call) => !seen.has(call) && application.vocabulary.links.test(calleeName(call)?.text ?? ''),
    );
    if (node.getSourceFile() === goal.getSourceFile()) return unseen.length + texts.length > 0;
    // Another file's helper would be gone through again for each of its callers.
    const helper = ts.findAncestor(node, ts.isFunctionLike);
    const replacesConditions = (call: ts.CallExpression): boolean =>
      calleeName(call)?.text === 'where' && ts.findAncestor(call, ts.isFunctionLike) === helper;
    return (
      unseen.some(replacesConditions) ||
      [...unseen, ...texts].some((each) => PASTES.test(each.getText()))
    );
  };

  surveys.forEach(see);
  for (const session of sessions) {
    for (const { name, on, goals } of flipsOf(session, hidesCode)) {
      if (sessions.length - surveys.length === MAX_BRANCHES || steps > MAX_STEPS) break;
      if (flipped.has(name)) continue;
      flipped.add(name);
      const choices = { switches: { ...session.options.choices?.switches, [name]: !on } };
      const branch = application.openSession({ goals, choices, purpose: 'facts' });
      followRoute(branch.evaluator);
      steps += branch.evaluator.budget.steps;
      see(branch);
      sessions.push(branch);
    }
  }
  return sessions.slice(surveys.length);
}

/** The switches that are worth a flip, each with the goals whose queries it shapes. */
function flipsOf(
  session: Session,
  isWorthIt: (decision: Decision, goal: ts.Node) => boolean,
): { name: string; on: boolean; goals: ts.Node[] }[] {
  const { route, assumptions } = session.evaluator;
  const shaping = route.goals.flatMap((goal) => {
    const open = assumptions.decisions.filter((decision) => isWorthIt(decision, goal));
    const executions = open.length && route.hasReached(goal) ? session.executionsFor(goal) : [];
    return executions.flatMap(({ trace, decided }) => {
      const calls = new Set(trace.whole().flatMap(({ nodes }) => [...nodes]));
      const earlier = open.filter((each) => assumptions.decisions.indexOf(each) < decided);
      return decisionsShaping(session.evaluator, calls, earlier).map(({ name, on }) => ({
        name,
        on,
        goal,
      }));
    });
  });
  return [...groupBy(shaping, ({ name }) => name).values()].map((group) => ({
    ...group[0],
    goals: [...new Set(group.map(({ goal }) => goal))],
  }));
}

/** The calls that a condition decides on and, where it has another arm, the pieces of queries. */
const codeDecidedBy = perNode(
  (condition: ts.Node): { calls: ts.CallExpression[]; texts: ts.Node[] } => {
    const construct =
      ts.findAncestor(
        condition,
        (outer) => ts.isConditionalExpression(outer) || ts.isStatement(outer),
      ) ?? condition;
    const arms = armsOf(construct);
    const code = arms.flatMap((arm) => [arm, ...descendants(arm, ts.isExpression)]);
    return {
      calls: code.filter(ts.isCallExpression),
      texts: arms.length > 1 ? code.filter(couldBeInQuery) : [],
    };
  },
);

function armsOf(construct: ts.Node): readonly ts.Node[] {
  if (ts.isConditionalExpression(construct)) return [construct.whenTrue, construct.whenFalse];
  if (ts.isSwitchStatement(construct)) return construct.caseBlock.clauses;
  if (!ts.isIfStatement(construct)) return [construct];
  const { thenStatement, elseStatement, parent } = construct;
  if (elseStatement) return [thenStatement, elseStatement];
  // What follows an early return is its other arm.
  const last = ts.isBlock(thenStatement) ? thenStatement.statements.at(-1) : thenStatement;
  const givesValue = last && ts.isReturnStatement(last) && last.expression;
  const rest = givesValue && ts.isBlock(parent) ? parent.statements : [];
  return [thenStatement, ...rest.filter(({ pos }) => pos >= construct.end)];
}

/** Text with a qualified name, a quote or a comparison in it, or an object of conditions. */
function couldBeInQuery(node: ts.Node): boolean {
  if (ts.isStringLiteralLike(node)) return SQL_LIKE.test(node.text);
  if (ts.isTemplateExpression(node))
    return [node.head, ...node.templateSpans.map(({ literal }) => literal)].some(({ text }) =>
      SQL_LIKE.test(text),
    );
  const holder = ts.findAncestor(
    node,
    (outer) => ts.isStatement(outer) || nameOf(outer) === 'where',
  );
  return (
    ts.isObjectLiteralExpression(node) &&
    /^(?:(?:const|let) )?where\b/.test(holder?.getText() ?? '')
  );
}

const SQL_LIKE = /\w\.\w|['=<>]/;
