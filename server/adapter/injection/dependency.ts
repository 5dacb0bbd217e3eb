import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import { isInjection } from '../../evaluator/values/embodiment';
import type { Unknown } from '../../evaluator/values/unknown';
import { calleeName, decoratorsOf, descendants, nameOf, perNode } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { filesMentioning } from './searches';

/** A constructor's parameter, or a field that a container fills. */
export interface Dependency {
  readonly node: ts.ParameterDeclaration | ts.PropertyDeclaration;
  readonly owner: ts.ClassLikeDeclaration;
  /** Such as `Inject(TOKEN)`. */
  readonly decorator?: ts.CallExpression;
}

/** The dependency that an unknown stands in for, if it is one. */
export function dependencyOf({ node, parent }: Unknown): Dependency | undefined {
  return node?.parent && !parent ? dependencyAt(node.parent) : undefined;
}

const dependencyAt = perNode((node: ts.Node): Dependency | undefined => {
  if (!ts.isParameter(node) && !ts.isPropertyDeclaration(node)) return undefined;
  const decorator = decoratorsOf(node).find(isInjection)?.expression as ts.CallExpression;
  if (ts.isPropertyDeclaration(node)) return decorator && { node, owner: node.parent, decorator };
  return ts.isConstructorDeclaration(node.parent) && ts.isIdentifier(node.name)
    ? { node, owner: node.parent.parent, decorator }
    : undefined;
});

/** What the application passes for it where it calls the constructor itself. */
export function argumentsFor(workspace: Workspace, { node, owner }: Dependency): ts.Expression[] {
  const name = nameOf(owner);
  if (!name || !ts.isParameter(node)) return [];
  const position = node.parent.parameters.indexOf(node);
  const isOwner = (call: ts.NewExpression): boolean => {
    const resolved =
      calleeName(call)?.text === name && workspace.names.lexical(call, name, 'value');
    return (
      resolved !== false && (resolved?.kind !== 'declaration' || resolved.node.pos === owner.pos)
    );
  };
  return filesMentioning(workspace, name, new RegExp(`\\bnew\\s+${escapeRegExp(name)}\\b`))
    .flatMap((file) => workspace.syntax(file) ?? [])
    .flatMap((source) => constructionsIn(source).filter(isOwner))
    .flatMap((call) => call.arguments?.[position] ?? []);
}

const constructionsIn = perNode((source) => descendants(source, ts.isNewExpression));
