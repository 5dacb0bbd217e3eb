import { ts } from 'ts-morph';
import { contains, descendants, perNode } from '../../workspace/syntax';
import { LIMITS, OutOfBudget } from '../budget';
import { inDoubt } from '../effects/doubt';
import type { Evaluator } from '../evaluator';
import { constructLeftBy, isTrue } from '../routing/conditions';
import { keysOf } from '../values/entries';
import { elementAt, forEachItem, inIteration, SAMPLE_SIZE } from '../values/lists';
import { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import { assign, bind } from './patterns';
import { declareAll, execute, type Exit } from './statements';

/** Of a loop that no counter ends, while its body asks about what is unknown. */
const MAX_OPEN_PASSES = 20;

export function executeForEach(
  evaluator: Evaluator,
  node: ts.ForInOrOfStatement,
  scope: Scope,
): Exit | undefined {
  const source = evaluator.evaluate(node.expression, scope);
  const list = ts.isForInStatement(node) ? keysOf(evaluator, source, node.expression) : source;
  let result: Exit | undefined;
  forEachItem(evaluator, list, node.statement, (item) => {
    const inner = new Scope(scope);
    const { initializer } = node;
    if (!ts.isVariableDeclarationList(initializer)) assign(evaluator, initializer, item, scope);
    else if (initializer.declarations[0])
      bind(evaluator, initializer.declarations[0].name, item, inner);
    const exit = execute(evaluator, node.statement, inner);
    if (!exit || continues(exit, node)) return true;
    result = 'leaves' in exit && exit.leaves === node ? undefined : exit;
    return false;
  });
  return result;
}

/** A loop that ends on something unknown is run once, and what it changes is in doubt. */
export function executeLoop(
  evaluator: Evaluator,
  node: ts.ForStatement | ts.WhileStatement | ts.DoStatement,
  outer: Scope,
): Exit | undefined {
  const {
    route,
    assumptions: { decisions },
  } = evaluator;
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { initializer: undefined, condition: node.expression, incrementor: undefined };
  let scope = new Scope(outer);
  if (initializer && ts.isVariableDeclarationList(initializer))
    declareAll(evaluator, initializer, scope);
  else if (initializer) evaluator.evaluate(initializer, scope);
  const sample =
    condition && !route.touches(node) ? sampleTest(evaluator, condition, scope) : undefined;
  const doubt = {
    node: condition ?? node,
    reason: 'a loop changes it, and how often is not known',
  };

  for (let pass = 0; pass < LIMITS.loopIterations; pass++) {
    const decided = decisions.length;
    const mustEnter = pass === 0 && (ts.isDoStatement(node) || route.leadsThrough(node.statement));
    const holds =
      !condition ||
      (ts.isDoStatement(node) && pass === 0) ||
      (sample?.holds(scope) ??
        isTrue(evaluator, condition, scope, { outcome: true, because: 'guard' }));
    const isUndecided = decisions.length > decided;
    decisions.length = decided;
    if ((!holds && !mustEnter) || (isUndecided && pass > 0 && route.touches(node)))
      return undefined;

    const body = (): Exit | undefined => execute(evaluator, node.statement, scope);
    const exit = sample
      ? inIteration(
          evaluator,
          { element: elementAt(sample.list, pass), body: node.statement },
          body,
        )
      : isUndecided && !route.touches(node)
        ? inDoubt(evaluator, doubt, body)
        : body();
    if (exit && !continues(exit, node))
      return 'leaves' in exit && exit.leaves === node ? undefined : exit;
    if (condition && route.leadsThrough(condition)) evaluator.evaluate(condition, scope);

    const isCounted = incrementor !== undefined && condition !== undefined;
    const mayLeaveAnyTime =
      !isCounted && decisions.length > decided && (hasExit(node) || pass > MAX_OPEN_PASSES);
    if (mayLeaveAnyTime && !isUndecided && !route.touches(node)) inDoubt(evaluator, doubt, body);
    if (isUndecided || mayLeaveAnyTime || (!isCounted && route.touches(node))) return undefined;
    // Each pass has its own `let`, which a callback that was made in it keeps.
    const variables = scope.variables;
    scope = new Scope(outer);
    for (const [name, value] of variables) scope.variables.set(name, value);
    if (incrementor) evaluator.evaluate(incrementor, scope);
  }
  throw new OutOfBudget(`a loop in it runs more than ${LIMITS.loopIterations} times`);
}

/** `index < list.length` goes over the same few elements of an unknown list as `for … of` does. */
function sampleTest(
  evaluator: Evaluator,
  condition: ts.Expression,
  start: Scope,
): { list: Unknown; holds(scope: Scope): boolean | undefined } | undefined {
  if (!ts.isBinaryExpression(condition) || !/^\w+ ?< ?[\w$.!]+\.length$/.test(condition.getText()))
    return undefined;
  const list = evaluator.evaluate(
    (condition.right as ts.PropertyAccessExpression).expression,
    start,
  );
  if (!(list instanceof Unknown)) return undefined;
  return {
    list,
    holds(scope) {
      const index = evaluator.evaluate(condition.left, scope);
      return typeof index === 'number' ? index < SAMPLE_SIZE : undefined;
    },
  };
}

function continues(exit: Exit, loop: ts.Node): boolean {
  return exit.kind === 'continue' && (exit.leaves === loop || exit.leaves === loop.parent);
}

const hasExit = perNode((loop: ts.Node): boolean =>
  descendants(
    loop,
    (node): node is ts.Statement => ts.isReturnStatement(node) || ts.isBreakStatement(node),
  ).some((exit) => contains(constructLeftBy(exit), loop)),
);
