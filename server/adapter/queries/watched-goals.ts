import { ts } from 'ts-morph';
import {
  calleeName,
  contains,
  decoratorsOf,
  descendants,
  homeOf,
  identifiersIn,
  nameOf,
  unwrap,
} from '../../workspace/syntax';
import { isInvocation } from './goals';

/**
 * The calls that are no queries by their look, but where a helper's query would be a mistake: in a
 * loop, in a GraphQL field resolver, in a transaction, or with what the call hands over.
 */
export function watchedGoalsIn(source: ts.SourceFile, candidates: readonly ts.Node[]): ts.Node[] {
  const isStep = (node: ts.Node): node is ts.Node =>
    isInvocation(node) || ts.isAwaitExpression(node);
  const goals = descendants(source, (node): node is ts.Node => node !== source).flatMap((node) => {
    if (mayRunInTransaction(node))
      return waitedCallsIn(node).filter((call) => !isHandedParameter(call, node));
    if (handsOverRisk(node)) return [node];
    const body = repeatedBodyOf(node);
    const isSurveyed = body && candidates.some((call) => contains(body, call));
    return body && !isSurveyed ? descendants(body, isStep).slice(0, 1) : [];
  });
  return [...new Set(goals)].filter((goal) => !candidates.includes(goal));
}

/** The parameter that NestJS and TypeGraphQL give the object whose field is asked for. */
export function isResolversParent(node: ts.Node): node is ts.ParameterDeclaration {
  const has = (target: ts.Node, name: RegExp): boolean =>
    decoratorsOf(target).some(({ expression }) => name.test(expression.getText()));
  return (
    ts.isParameter(node) &&
    has(node, /^(?:Parent|Root)\(/) &&
    has(node.parent, /^(?:Resolve(?:Field|Property)|FieldResolver)\(/)
  );
}

function repeatedBodyOf(node: ts.Node): ts.Node | undefined {
  if (isResolversParent(node)) return (node.parent as ts.MethodDeclaration).body;
  const isMapping =
    ts.isCallExpression(node) && /^(?:map|forEach|flatMap)$/.test(calleeName(node)?.text ?? '');
  const body = isMapping
    ? node.arguments[0]
    : ts.isIterationStatement(node, false) && node.statement;
  if (!body) return undefined;
  const mayWait =
    /\bawait\b/.test(body.getText()) || /Promise\.all/.test(node.parent.getText().slice(0, 20));
  return mayWait ? body : undefined;
}

function mayRunInTransaction(node: ts.Node): node is ts.SignatureDeclaration {
  if (!ts.isFunctionLike(node)) return false;
  const callee = ts.isCallExpression(node.parent) ? calleeName(node.parent)?.text : undefined;
  return /transaction/i.test(callee ?? '') || node.getText().includes('.startTransaction(');
}

/** A call that is waited for, with an empty list, or with something for a helper to write. */
function handsOverRisk(node: ts.Node): boolean {
  const isWaitedFor = ts.isAwaitExpression(node.parent) || ts.isReturnStatement(node.parent);
  if (!isWaitedFor || !ts.isCallExpression(node)) return false;
  const isOwnHelper = /^(?:this\.)?\w*(?:save|persist|store|update|patch|write)\w*$/i.test(
    node.expression.getText(),
  );
  return (
    (isOwnHelper && node.arguments.some(isRow)) ||
    node.arguments.some((argument) => argument.getText() === '[]')
  );
}

/** An object that is spelt out, or a constant that was loaded with its relations. */
function isRow(argument: ts.Expression): boolean {
  if (!ts.isIdentifier(argument)) return ts.isObjectLiteralExpression(argument);
  return descendants(homeOf(argument), ts.isVariableDeclaration).some(
    (each) => nameOf(each) === argument.text && /JoinAndSelect|relations/.test(each.getText()),
  );
}

function isHandedParameter(
  call: ts.Node,
  { parameters: [first], parent }: ts.SignatureDeclaration,
): boolean {
  return ts.isCallExpression(parent) && identifiersIn(call).has(first?.name.getText() ?? '');
}

function waitedCallsIn(scope: ts.Node): ts.Node[] {
  return descendants(scope, ts.isAwaitExpression).map(unwrap).filter(ts.isCallExpression);
}
