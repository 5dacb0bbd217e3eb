import { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { bindParameters } from '../../evaluator/syntax/calls';
import { scopeAround } from '../../evaluator/syntax/modules';
import { writtenType } from '../../evaluator/types/type-resolver';
import { parameterStandIn } from '../../evaluator/values/embodiment';
import { Scope } from '../../evaluator/values/scope';
import { Unknown } from '../../evaluator/values/unknown';
import type { FunctionNode, Value } from '../../evaluator/values/values';
import { declarationsOf } from '../../workspace/declarations';

const scopes = new WeakMap<Evaluator, Map<ts.Node, Scope>>();

/**
 * Evaluates an expression of start-up code without running the function around it. Its constants
 * are evaluated as they are needed, and its parameters and other variables are unknown.
 */
export function evaluateInPlace(evaluator: Evaluator, node: ts.Expression): Value {
  return evaluator.evaluate(node, scopeAt(evaluator, node));
}

function scopeAt(evaluator: Evaluator, inner: ts.Node): Scope {
  const node = ts.findAncestor(
    inner.parent,
    (outer) =>
      ts.isBlock(outer) ||
      ts.isFunctionLike(outer) ||
      ts.isClassLike(outer) ||
      ts.isDecorator(outer),
  );
  // A decorator sees neither the parameters nor the instance of what it is on.
  if (node && ts.isDecorator(node))
    return scopeAt(evaluator, ts.findAncestor(node, ts.isClassLike) ?? node);
  if (!node) return scopeAround(evaluator, inner);
  const known = scopes.get(evaluator) ?? new Map<ts.Node, Scope>();
  const scope = known.get(node) ?? openScope(evaluator, node);
  scopes.set(evaluator, known.set(node, scope));
  return scope;
}

function openScope(evaluator: Evaluator, node: ts.Node): Scope {
  const scope = new Scope(scopeAt(evaluator, node), ts.isBlock(node) ? node : undefined);
  if (ts.isClassLike(node)) {
    const type = { kind: 'object', node, typeArguments: scope.typeArguments } as const;
    scope.self = new Unknown('this', node.name, { resolve: () => type });
  } else if (ts.isBlock(node)) {
    for (const [name, declaration] of declarationsOf(node).value) {
      if (!ts.isVariableDeclaration(declaration)) continue;
      if (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) continue;
      const type = writtenType(evaluator, declaration.type, scope.typeArguments);
      scope.variables.set(name, new Unknown(name, declaration.name, type));
    }
  } else {
    const standIns = (node as FunctionNode).parameters
      .filter(({ name }) => name.getText() !== 'this')
      .map((parameter) => parameterStandIn(parameter, scope, { evaluator, node }));
    bindParameters(evaluator, node as FunctionNode, standIns, scope);
  }
  return scope;
}
