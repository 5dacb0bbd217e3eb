import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import { sharedDepth } from '../../workspace/paths';
import { calleeName, contains, descendants, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';

const MAX_FILES = 12;

/** A way to evaluate a call: from its own function, from a caller's, or on a subclass. */
export interface Approach {
  /** The outermost caller first, and the call itself last. */
  readonly goals: readonly ts.Node[];
  readonly subclass?: ts.ClassDeclaration;
}

/** The approaches that start one step further out. They are found by name, so evaluation must confirm them. */
export function approachesAround(workspace: Workspace, { goals, subclass }: Approach): Approach[] {
  const [first] = goals;
  if (!first) return [];
  const klass = subclass ?? ts.findAncestor(first, ts.isClassLike);
  const isOpen =
    klass !== undefined &&
    (klass.typeParameters !== undefined || /\babstract\b/.test(klass.getText()));
  const subclasses = isOpen
    ? subclassesOf(workspace, klass).map((found) => ({ goals, subclass: found }))
    : [];
  const callers = subclass
    ? []
    : callersOf(workspace, first).map((call) => ({ goals: [call, ...goals] }));
  return [...callers.slice(0, 6), ...subclasses.slice(0, 3)];
}

/** The calls of the named function around a node, nearest first. */
export function callersOf(workspace: Workspace, node: ts.Node, perFile = 3): ts.Node[] {
  const callee = namedFunctionAround(node);
  const name = callee && nameOfFunction(callee);
  if (!callee || !name) return [];
  const owner = ts.isClassLike(callee.parent) ? nameOf(callee.parent) : undefined;
  const mentionsOwner = (file: string): number =>
    Number(owner !== undefined && workspace.store.text(file)?.includes(owner));
  const files = nearestFirst(
    workspace,
    name,
    new RegExp(`\\b${escapeRegExp(name)}\\s*[(<]`),
    callee,
  ).sort((left, right) => mentionsOwner(right) - mentionsOwner(left));
  return files.slice(0, MAX_FILES).flatMap((file) => {
    const source = workspace.store.syntax(file);
    const calls = source ? descendants(source, ts.isCallOrNewExpression) : [];
    return calls
      .filter((call) => calleeName(call)?.text === name && !contains(callee, call))
      .slice(0, perFile);
  });
}

export function functionNameAround(node: ts.Node): string | undefined {
  const callee = namedFunctionAround(node);
  return callee && nameOfFunction(callee);
}

function namedFunctionAround(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(
    node,
    (outer) => ts.isFunctionLike(outer) && nameOfFunction(outer) !== undefined,
  );
}

function nameOfFunction(node: ts.Node): string | undefined {
  if (ts.isConstructorDeclaration(node)) return nameOf(node.parent);
  const isValue = ts.isArrowFunction(node) || ts.isFunctionExpression(node);
  return isValue
    ? ts.isCallExpression(node.parent)
      ? undefined
      : nameOf(node.parent)
    : nameOf(node);
}

function subclassesOf(workspace: Workspace, klass: ts.ClassLikeDeclaration): ts.ClassDeclaration[] {
  const name = nameOf(klass);
  if (!name) return [];
  const clause = new RegExp(`\\bextends\\s+${escapeRegExp(name)}\\b`);
  return nearestFirst(workspace, name, clause, klass)
    .slice(0, MAX_FILES)
    .flatMap((file) => workspace.store.syntax(file)?.statements.filter(ts.isClassDeclaration) ?? [])
    .filter((candidate) =>
      candidate.heritageClauses?.some((heritage) => clause.test(heritage.getText())),
    )
    .sort(
      (left, right) =>
        Number(left.typeParameters !== undefined) - Number(right.typeParameters !== undefined),
    );
}

function nearestFirst(
  workspace: Workspace,
  name: string,
  pattern: RegExp,
  node: ts.Node,
): string[] {
  const { fileName } = node.getSourceFile();
  const files = workspace
    .filesContaining(name)
    .filter(
      (file) => pattern.test(workspace.store.text(file) ?? '') && !workspace.listing.isTest(file),
    );
  return files.sort((left, right) => sharedDepth(right, fileName) - sharedDepth(left, fileName));
}
