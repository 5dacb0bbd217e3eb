import { ts } from 'ts-morph';
import { boundNames, declarationsOf } from '../../workspace/declarations';
import { descendants, isAssignment, isWrapper, nameOf, perNode } from '../../workspace/syntax';
import { Unknown } from '../values/unknown';
import { ObjectValue, type Value } from '../values/values';

/** A variable, or `this`, and the members that are read from it: `options.where`. */
export interface Chain {
  readonly root: ts.Identifier | ts.ThisExpression;
  readonly path: readonly string[];
  /** Whether it is assigned itself, and not changed within. */
  readonly isAssigned?: boolean;
}

const READS_ONLY =
  /^(?:includes|has|indexOf|join|startsWith|endsWith|toString|toISOString|getTime|hasOwnProperty|trim|split|replace|to\w+Case)$/;

/** What a piece of code may change or pass on, of the names that it does not declare. By syntax alone. */
export const handedIn = perNode((code: ts.Node): readonly Chain[] => {
  const nodes = [code, ...descendants(code, (node): node is ts.Node => node !== code)];
  const declared = new Set(
    nodes.flatMap((node) =>
      ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)
        ? (nameOf(node) ?? [])
        : [],
    ),
  );
  const chains = nodes.filter(isRoot).flatMap((root) => chainFrom(root) ?? []);
  // A name that is declared in there may still mean the outer one in another block.
  return chains.filter(
    ({ root }) => !declared.has(root.getText()) || !isDeclaredWithin(root, code),
  );
});

function isRoot(node: ts.Node): node is Chain['root'] {
  if (node.kind === ts.SyntaxKind.ThisKeyword) return true;
  if (!ts.isIdentifier(node) || ts.isPartOfTypeNode(node)) return false;
  const parent: ts.Node & { name?: ts.Node; propertyName?: ts.Node } = node.parent;
  return (
    parent.kind === ts.SyntaxKind.ShorthandPropertyAssignment ||
    (parent.name !== node && parent.propertyName !== node)
  );
}

function chainFrom(root: Chain['root']): Chain | undefined {
  const path: string[] = [];
  let end: ts.Node = root;
  for (; ; end = end.parent) {
    const { parent } = end;
    if (ts.isPropertyAccessExpression(parent) && parent.expression === end)
      path.push(parent.name.text);
    else if (!isWrapper(parent)) break;
  }
  const { parent } = end;
  if (isWritten(end))
    return path.length ? { root, path: path.slice(0, -1) } : { root, path, isAssigned: true };
  if (ts.isCallExpression(parent) && parent.expression === end)
    return READS_ONLY.test(path.at(-1) ?? '') ? undefined : { root, path: path.slice(0, -1) };
  return isOnlyLookedAt(end) ? undefined : { root, path };
}

export function isWritten(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent))
    return parent.left === node && isAssignment(parent.operatorToken.kind);
  const isCounted =
    (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) &&
    (parent.operator === ts.SyntaxKind.PlusPlusToken ||
      parent.operator === ts.SyntaxKind.MinusMinusToken);
  return isCounted || ts.isDeleteExpression(parent);
}

function isOnlyLookedAt(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent))
    return !/^(?:&&|\|\||\?\?|,)?=?$/.test(parent.operatorToken.getText());
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  return (
    ts.isIfStatement(parent) ||
    ts.isPrefixUnaryExpression(parent) ||
    ts.isTypeOfExpression(parent) ||
    (ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent))
  );
}

function isDeclaredWithin(use: ts.Node, code: ts.Node): boolean {
  const name = use.getText();
  const binds = (declaration: ts.VariableDeclaration | ts.ParameterDeclaration): boolean =>
    boundNames(declaration.name).includes(name);
  const declares = (node: ts.Node): boolean => {
    if (ts.isFunctionLike(node)) return node.parameters.some(binds);
    if (ts.isBlock(node)) return declarationsOf(node).value.has(name);
    const list = (node as ts.ForStatement).initializer;
    return (
      ts.isIterationStatement(node, false) &&
      list !== undefined &&
      ts.isVariableDeclarationList(list) &&
      list.declarations.some(binds)
    );
  };
  return (
    ts.findAncestor(use, (outer) => declares(outer) || (outer === code && 'quit')) !== undefined
  );
}

/** The value of a chain as far as it has been read. Reading on could parse more files. */
export function follow(start: Value, path: readonly string[]): Value {
  let value = start;
  for (const name of path) {
    if (value instanceof ObjectValue || value instanceof Unknown) value = value.members.get(name);
    else return Array.isArray(value) ? undefined : value;
  }
  return value;
}
