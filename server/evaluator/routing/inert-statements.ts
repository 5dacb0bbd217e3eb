import { ts } from 'ts-morph';
import { declarationsOf } from '../../workspace/declarations';
import { chainStart, descendants, isAccess, perNode } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { isAssignment, lookUp } from '../syntax/modules';
import type { Scope } from '../values/scope';
import { Foreign, Instance, isLive } from '../values/values';

/**
 * Whether a statement beside the cursor can be passed over. One that waits for something, assigns
 * nothing and is handed nothing that it could change has no part in the query. If it declares a
 * constant that is needed after all, that is evaluated when it is first read.
 */
export function isInert(evaluator: Evaluator, statement: ts.Statement, scope: Scope): boolean {
  const { route, host, iterations, frames } = evaluator;
  const callee = frames.at(-1)?.callee;
  if (!callee || !route.touches(callee) || route.touches(statement)) return false;
  const handed = handedOverIn(statement);
  if (!handed) return false;
  if (host.watchesLoops && iterations.length) return false;
  const holdsBuilder =
    scope.self instanceof Instance &&
    [...scope.self.members.values()].some((member) => member instanceof Foreign && member.escaped);
  return (
    !holdsBuilder &&
    !handed.some(
      (name) => isLocal(name.text, scope) && isLive(lookUp(evaluator, name.text, scope, name)),
    )
  );
}

function isLocal(name: string, start: Scope): boolean {
  for (let scope = start; scope.parent; scope = scope.parent) {
    if (scope.variables.has(name) || (scope.holder && declarationsOf(scope.holder).value.has(name)))
      return true;
  }
  return false;
}

/** The variables that are called, called on or passed. `undefined` for a statement that must run anyway. */
const handedOverIn = perNode((statement: ts.Statement): ts.Identifier[] | undefined => {
  const isConstant =
    ts.isVariableStatement(statement) && statement.declarationList.flags & ts.NodeFlags.Const;
  if (
    (ts.isVariableStatement(statement) && !isConstant) ||
    ts.isReturnStatement(statement) ||
    ts.isBlock(statement)
  )
    return undefined;
  const nodes = descendants(statement, (node): node is ts.Node => node !== statement);
  const changes = (node: ts.Node): boolean =>
    ts.isDeleteExpression(node) ||
    (ts.isBinaryExpression(node) && isAssignment(node.operatorToken.kind));
  if (!nodes.some(ts.isAwaitExpression) || nodes.some(changes)) return undefined;

  const declared = new Set(
    nodes.flatMap((node) =>
      ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)
        ? node.name.getText()
        : [],
    ),
  );
  const bare = (node: ts.Node): ts.Node[] =>
    ts.isObjectLiteralExpression(node)
      ? node.properties.map((property) =>
          ts.isPropertyAssignment(property) ? property.initializer : (property.name ?? property),
        )
      : [node];
  return nodes
    .filter(ts.isCallExpression)
    .flatMap((call) => [
      isAccess(call.expression) ? chainStart(call.expression) : call.expression,
      ...call.arguments.flatMap(bare),
    ])
    .filter(ts.isIdentifier)
    .filter(({ text }) => !declared.has(text));
});
