import { ts } from 'ts-morph';
import { boundNames } from '../../workspace/declarations';
import { contains, descendants, perNode } from '../../workspace/syntax';
import { follow, handedIn, isWritten } from '../effects/handed';
import { holdsChangeable, localScopeOf } from '../effects/reach';
import type { Evaluator } from '../evaluator';
import { lookUp } from '../syntax/modules';
import type { Scope } from '../values/scope';
import { Foreign } from '../values/values';
import { constructLeftBy } from './conditions';

/**
 * Whether a statement beside the cursor can be passed over. One that waits for something, assigns
 * nothing and can reach nothing that it could change has no part in the query. If it declares a
 * constant that is needed after all, that is evaluated when it is first read.
 */
export function isInert(evaluator: Evaluator, statement: ts.Statement, scope: Scope): boolean {
  const { route, host, iterations, frames, changes, catchers, unawaited } = evaluator;
  const callee = frames.at(-1)?.callee;
  if (!callee || !route.touches(callee) || route.touches(statement) || !onlyWaits(statement))
    return false;
  if ((host.watchesLoops && iterations.length) || catchers.at(-1)?.isOpen || unawaited)
    return false;
  if (host.follows === 'all') return false;

  const own = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations.flatMap(({ name }) => boundNames(name))
    : [];
  // What the query takes must be there from the start, for other code to be seen reaching it.
  if (own.some((name) => route.takesWhole(name))) return false;

  const handed = handedIn(statement).map(({ root, path }) => {
    if (!ts.isIdentifier(root)) return follow(scope.self, path);
    const isOwn = own.includes(root.text);
    return !isOwn && localScopeOf(root.text, scope) && isWorthReading(evaluator, root, path, scope)
      ? follow(lookUp(evaluator, root.text, scope, root), path)
      : undefined;
  });
  // What is given a library's object may send a query that the host wants to see.
  return (
    !handed.some((value) => value instanceof Foreign) &&
    !holdsChangeable(evaluator, [...handed, ...changes.global])
  );
}

/** To read a constant that was passed over only for `row.id` would undo the saving. */
function isWorthReading(
  { route }: Evaluator,
  root: ts.Identifier,
  path: readonly string[],
  scope: Scope,
): boolean {
  return (
    !path.length ||
    [root.text, ...path].some((name) => route.takesWhole(name)) ||
    localScopeOf(root.text, scope)?.variables.has(root.text) === true
  );
}

const onlyWaits = perNode((statement: ts.Statement): boolean => {
  const isConstant =
    ts.isVariableStatement(statement) && statement.declarationList.flags & ts.NodeFlags.Const;
  if (
    (ts.isVariableStatement(statement) && !isConstant) ||
    ts.isReturnStatement(statement) ||
    ts.isBlock(statement)
  )
    return false;

  const nodes = descendants(statement, (node): node is ts.Node => node !== statement);
  const changes = (node: ts.Node): boolean =>
    isWritten(node) ||
    (ts.isCallExpression(node) &&
      /\.\w+\.(?:push|unshift|splice)$/.test(node.expression.getText())) ||
    (ts.isBreakOrContinueStatement(node) && !contains(statement, constructLeftBy(node)));
  return nodes.some(ts.isAwaitExpression) && !nodes.some(changes);
});
