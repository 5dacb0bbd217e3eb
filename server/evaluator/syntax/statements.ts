import { ts } from 'ts-morph';
import type { StatementHolder } from '../../workspace/declarations';
import { nameOf } from '../../workspace/syntax';
import { handedIn } from '../effects/handed';
import { Thrown } from '../effects/interruptions';
import { holdsChangeable, valuesHandedIn } from '../effects/reach';
import type { Evaluator } from '../evaluator';
import {
  catchGoesOn,
  chooseBranch,
  constructLeftBy,
  cutsOffGoal,
  exitOf,
} from '../routing/conditions';
import { isInert } from '../routing/inert-statements';
import { offerOtherArms } from '../routing/other-arms';
import { Scope } from '../values/scope';
import { Closure, type Value } from '../values/values';
import { compare } from './comparisons';
import { executeForEach, executeLoop } from './loops';
import { lookUp } from './modules';
import { bind, declareVariable } from './patterns';

/** How a statement ended, where it did not simply run to its end. */
export type Exit =
  | { readonly kind: 'return' | 'throw'; readonly value: Value }
  | { readonly kind: 'break' | 'continue'; readonly leaves: ts.Node };

export function execute(evaluator: Evaluator, node: ts.Statement, scope: Scope): Exit | undefined {
  evaluator.budget.spend();
  if (ts.isExpressionStatement(node)) return void evaluator.evaluate(node.expression, scope);
  if (ts.isVariableStatement(node)) return declareAll(evaluator, node.declarationList, scope);
  if (ts.isIfStatement(node)) return executeIf(evaluator, node, scope);
  if (ts.isBlock(node)) return executeAll(evaluator, node.statements, new Scope(scope, node));
  if (
    ts.isReturnStatement(node) ||
    ts.isThrowStatement(node) ||
    ts.isBreakOrContinueStatement(node)
  ) {
    return executeExit(evaluator, node, scope);
  }
  if (ts.isTryStatement(node)) return executeTry(evaluator, node, scope);
  if (ts.isSwitchStatement(node)) return executeSwitch(evaluator, node, scope);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node))
    return executeForEach(evaluator, node, scope);
  if (ts.isForStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node))
    return executeLoop(evaluator, node, scope);
  if (ts.isLabeledStatement(node)) {
    const exit = execute(evaluator, node.statement, scope);
    return exit && 'leaves' in exit && exit.leaves === node ? undefined : exit;
  }
  if (
    (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) &&
    evaluator.route.leadsThrough(node)
  ) {
    const value = lookUp(evaluator, nameOf(node) ?? '', scope, node);
    if (value instanceof Closure) evaluator.route.entrances.push(value);
  }
  return undefined;
}

export function executeAll(
  evaluator: Evaluator,
  statements: readonly ts.Statement[],
  scope: Scope,
): Exit | undefined {
  for (const statement of statements) {
    if (evaluator.route.isFinished) return { kind: 'return', value: undefined };
    if (isInert(evaluator, statement, scope)) continue;
    const exit = execute(evaluator, statement, scope);
    if (exit) return exit;
  }
  return undefined;
}

export function declareAll(
  evaluator: Evaluator,
  list: ts.VariableDeclarationList,
  scope: Scope,
): undefined {
  for (const declaration of list.declarations) declareVariable(evaluator, declaration, scope);
  if (list.flags & ts.NodeFlags.BlockScoped) return;
  // A `var` outlives its block.
  let outer = scope;
  while (outer.parent && !ts.isFunctionLike(outer.holder?.parent)) outer = outer.parent;
  for (const name of list.declarations.map(nameOf)) {
    if (name !== undefined) outer.variables.set(name, scope.variables.get(name));
  }
}

function executeExit(
  evaluator: Evaluator,
  node: ts.ReturnStatement | ts.ThrowStatement | ts.BreakOrContinueStatement,
  scope: Scope,
): Exit | undefined {
  const leaves = constructLeftBy(node);
  if (cutsOffGoal(evaluator, node) && !evaluator.route.leadsThrough(node)) return undefined;
  evaluator.effects++;
  if (ts.isBreakOrContinueStatement(node))
    return { kind: ts.isBreakStatement(node) ? 'break' : 'continue', leaves };
  if (ts.isReturnStatement(node))
    return { kind: 'return', value: node.expression && evaluator.evaluate(node.expression, scope) };
  if (evaluator.route.leadsThrough(node)) evaluator.evaluate(node.expression, scope);
  return { kind: 'throw', value: undefined };
}

function executeIf(evaluator: Evaluator, node: ts.IfStatement, scope: Scope): Exit | undefined {
  const { decisions } = evaluator.assumptions;
  const [decided, effectsBefore] = [decisions.length, evaluator.effects];
  const taken = chooseBranch(
    evaluator,
    node.expression,
    node.thenStatement,
    node.elseStatement,
    scope,
  );
  const branch = taken ? node.thenStatement : node.elseStatement;
  const decidedOnEntry = decisions.length;
  const exit = branch && execute(evaluator, branch, scope);
  const didNothing = evaluator.effects === effectsBefore && decisions.length === decidedOnEntry;
  const onlyThrows =
    !taken &&
    !evaluator.catchers.length &&
    !node.elseStatement &&
    startsWithThrow(node.thenStatement);
  // Flipping a branch that only logs or throws gives no other SQL, so it is not worth a switch.
  if (onlyThrows || (taken && !node.elseStatement && didNothing)) decisions.length = decided;
  return exit;
}

function startsWithThrow(branch: ts.Statement): boolean {
  return ts.isThrowStatement((ts.isBlock(branch) && branch.statements[0]) || branch);
}

function executeTry(evaluator: Evaluator, node: ts.TryStatement, scope: Scope): Exit | undefined {
  const { catchClause, finallyBlock } = node;
  let exit = executeTryBlock(evaluator, node, scope);
  if (catchClause && (exit?.kind === 'throw' || evaluator.route.leadsThrough(catchClause))) {
    const inner = new Scope(scope);
    const name = catchClause.variableDeclaration?.name;
    if (name) bind(evaluator, name, evaluator.unknown(name), inner);
    exit = execute(evaluator, catchClause.block, inner);
  }
  return (finallyBlock && execute(evaluator, finallyBlock, scope)) ?? exit;
}

/** Where the `catch` goes on and the cursor is not in the block, a throw leads to other SQL. */
function executeTryBlock(
  evaluator: Evaluator,
  node: ts.TryStatement,
  scope: Scope,
): Exit | undefined {
  const { catchers, route, host } = evaluator;
  const { tryBlock, catchClause } = node;
  const leaving = exitOf(catchClause?.block);
  const goesOn = catchClause && catchGoesOn(node) && !(leaving && cutsOffGoal(evaluator, leaving));
  if (!goesOn || !host.doubtsData || route.touches(tryBlock))
    return execute(evaluator, tryBlock, scope);

  const { decisions } = evaluator.assumptions;
  const [decided, effects] = [decisions.length, evaluator.effects];
  catchers.push({ node, isOpen: true });
  try {
    const exit = execute(evaluator, tryBlock, scope);
    const matters =
      evaluator.effects > effects ||
      handedIn(catchClause.block).some(({ isAssigned }) => isAssigned) ||
      holdsChangeable(evaluator, valuesHandedIn(catchClause.block, scope));
    if (!matters) decisions.length = decided;
    return exit;
  } catch (error) {
    if (error instanceof Thrown) return { kind: 'throw', value: undefined };
    throw error;
  } finally {
    catchers.pop();
  }
}

function executeSwitch(
  evaluator: Evaluator,
  node: ts.SwitchStatement,
  outer: Scope,
): Exit | undefined {
  const { clauses } = node.caseBlock;
  const subject = evaluator.evaluate(node.expression, outer);
  const routed = clauses.find((clause) => evaluator.route.leadsThrough(clause));
  const matches = (clause: ts.CaseOrDefaultClause): boolean => {
    if (!ts.isCaseClause(clause)) return false;
    const settled = evaluator.assumptions.settle(subject);
    const equal = compare(
      evaluator,
      '===',
      settled,
      evaluator.evaluate(clause.expression, outer),
      clause.expression,
    );
    return evaluator.assumptions.isTruthy(
      equal,
      clause.expression,
      routed && { outcome: true, because: 'route' },
    );
  };
  if (routed && ts.isCaseClause(routed) && !matches(routed))
    evaluator.route.detours.push(routed.expression);
  const decided = evaluator.assumptions.decisions.length;
  const start = routed ?? clauses.find(matches) ?? clauses.find(ts.isDefaultClause);
  offerOtherArms(evaluator, evaluator.assumptions.decisions.slice(decided), undefined, outer);

  let scope = outer;
  for (const clause of start ? clauses.slice(clauses.indexOf(start)) : []) {
    scope = new Scope(scope, clause as StatementHolder);
    const exit = executeAll(evaluator, clause.statements, scope);
    if (exit) return 'leaves' in exit && exit.leaves === node ? undefined : exit;
  }
  return undefined;
}
