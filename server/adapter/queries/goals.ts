import { ts } from 'ts-morph';
import type { Route } from '../../evaluator/routing/route';
import type { QuerySite } from '../../model/query';
import {
  calleeName,
  contains,
  descendants,
  homeOf,
  isWrapper,
  nameOf,
  nodeAt,
  spanOf,
  unwrap,
  type Invocation,
} from '../../workspace/syntax';
import type { Vocabulary } from './vocabulary';

export function isInvocation(
  node: ts.Node,
): node is ts.CallExpression | ts.TaggedTemplateExpression {
  return ts.isCallExpression(node) || ts.isTaggedTemplateExpression(node);
}

/** A call, or the reading of a property that sends SQL. */
export type Goal = Invocation | ts.PropertyAccessExpression;

/** The calls that a cursor may mean, likeliest first: those around it, then those in its statement. */
export function goalsAt(source: ts.SourceFile, offset: number, vocabulary: Vocabulary): Goal[] {
  const node = nodeAt(source, offset);
  const around: Invocation[] = [];
  for (let outer = node; !ts.isSourceFile(outer); outer = outer.parent)
    if (isInvocation(outer)) around.push(outer);
  const statement = ts.findAncestor(
    node,
    (outer) => ts.isStatement(outer) || ts.isClassElement(outer),
  );
  const isWholeBody =
    statement === undefined || ts.isBlock(statement) || ts.isClassDeclaration(statement);
  const beside = isWholeBody
    ? []
    : descendants(statement, isInvocation).sort(
        (left, right) => distance(left, offset) - distance(right, offset),
      );

  const isOurs = (call: Invocation): boolean => isInVocabulary(call, vocabulary);
  const inStatement = around.filter((call) => statement !== undefined && call.pos >= statement.pos);
  const ordered = [
    ...inStatement.filter(isOurs),
    ...beside.filter(isOurs),
    ...around.filter(isOurs),
  ].map((call) => endOfChain(call, vocabulary));
  // Any other call may be a helper that builds or sends the query.
  const helpers = [...inStatement.slice(0, 2), ...beside.slice(0, 1)];
  const reads = (
    isWholeBody || !vocabulary.properties?.size
      ? []
      : descendants(statement, ts.isPropertyAccessExpression)
  )
    .filter(({ name }) => vocabulary.properties?.has(name.text))
    .sort((left, right) => distance(left.name, offset) - distance(right.name, offset));
  const onRead = reads.filter(({ name }) => name.pos <= offset && offset <= name.end);
  return [...new Set([...onRead, ...ordered.slice(0, 3), ...helpers, ...reads.slice(0, 1)])];
}

/** The calls of a file that may send SQL or start a builder, each at the end of its chain. */
export function candidatesIn(source: ts.SourceFile, vocabulary: Vocabulary): Invocation[] {
  const calls = descendants(source, isInvocation).filter(
    (call) => isTerminal(call, vocabulary) || isStarter(call, vocabulary),
  );
  return [...new Set(calls.map((call) => endOfChain(call, vocabulary)))].sort(
    (left, right) => left.end - right.end,
  );
}

export function isInVocabulary(call: Goal, vocabulary: Vocabulary): boolean {
  if (ts.isPropertyAccessExpression(call)) return false;
  return (
    isTerminal(call, vocabulary) || isStarter(call, vocabulary) || isNamed(call, vocabulary.links)
  );
}

function isTerminal(call: Invocation, { terminals }: Vocabulary): boolean {
  const first = ts.isCallExpression(call) ? call.arguments[0] : undefined;
  const isArrayMethod =
    first !== undefined && ts.isFunctionLike(first) && calleeName(call)?.text === 'find';
  return isNamed(call, terminals) && !isArrayMethod;
}

export function isStarter(call: Invocation, { starters }: Vocabulary): boolean {
  return isNamed(call, starters);
}

/**
 * The call that stands for a query that runs when it is awaited: the end of its first chain in the
 * function that is being looked at. Later calls come and go with the switches, and an `await` need
 * not be near any. `calls` are those made on it, in order.
 */
export function siteAmong(
  calls: readonly ts.Node[],
  vocabulary: Vocabulary,
  route: Route,
  otherwise?: () => ts.Node,
): ts.Node {
  const first = calls.find(
    (call) => isInvocation(call) && isStarter(call, vocabulary) && route.touches(homeOf(call)),
  );
  if (!first && otherwise) return otherwise();
  const start = first ?? (calls[0] as ts.Node);
  return calls.findLast((call) => contains(call, start)) ?? start;
}

function isNamed(call: Invocation, names: RegExp): boolean {
  return names.test(calleeName(call)?.text ?? '');
}

function endOfChain(call: Invocation, vocabulary: Vocabulary): Invocation {
  for (let end = call; ;) {
    let receiver: ts.Node = end;
    while (isWrapper(receiver.parent) && !ts.isAwaitExpression(receiver.parent))
      receiver = receiver.parent;
    const next = ts.isPropertyAccessExpression(receiver.parent)
      ? receiver.parent.parent
      : undefined;
    const continues =
      next &&
      ts.isCallExpression(next) &&
      unwrap(next.expression) === receiver.parent &&
      isInVocabulary(next, vocabulary);
    if (!continues) return end;
    end = next;
  }
}

function distance(node: ts.Node, offset: number): number {
  return Math.max(node.getStart() - offset, offset - node.end, 0);
}

/** `WordService.page`: the named declarations around a node. */
export function containerNameOf(node: ts.Node): string {
  const names: string[] = [];
  for (let outer = node.parent as ts.Node | undefined; outer; outer = outer.parent) {
    const isFunction = ts.isFunctionLike(outer) || ts.isClassLike(outer);
    const holder =
      ts.isArrowFunction(outer) || ts.isFunctionExpression(outer) ? outer.parent : outer;
    const name =
      isFunction && !ts.isCallExpression(holder)
        ? ts.isConstructorDeclaration(outer)
          ? 'constructor'
          : nameOf(holder)
        : undefined;
    if (name) names.unshift(name);
  }
  return names.join('.');
}

/** `path` is the file's path from its root, so that keys hold wherever the project is checked out. */
export function siteOf(call: Goal, path: string): QuerySite {
  const container = containerNameOf(call);
  const method =
    (ts.isPropertyAccessExpression(call) ? call.name : calleeName(call))?.text ?? 'call';
  const scope =
    ts.findAncestor(
      call,
      (outer) =>
        ts.isClassElement(outer) || ts.isFunctionDeclaration(outer) || ts.isSourceFile(outer),
    ) ?? call;
  const namesakes = descendants(scope, isInvocation).filter(
    (other) =>
      other.end < call.end &&
      calleeName(other)?.text === method &&
      containerNameOf(other) === container,
  );
  return {
    span: spanOf(call),
    title: container ? `${container}: ${method}` : method,
    key: [path, container, method, namesakes.length].join('#'),
  };
}
