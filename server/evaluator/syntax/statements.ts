import { ts } from 'ts-morph';
import type { StatementHolder } from '../../workspace/declarations';
import { nameOf } from '../../workspace/syntax';
import { LIMITS, OutOfBudget } from '../budget';
import type { Evaluator } from '../evaluator';
import { chooseBranch, constructLeftBy, isTrue } from '../routing/conditions';
import { isInert } from '../routing/inert-statements';
import { forEachItem } from '../values/lists';
import { keysOf } from '../values/members';
import { Scope } from '../values/scope';
import { Closure, type Value } from '../values/values';
import { compare } from './comparisons';
import { lookUp } from './modules';
import { assign, bind, declareVariable } from './patterns';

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

function declareAll(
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
  if (evaluator.route.isCutOffBy(node, leaves) && !evaluator.route.leadsThrough(node))
    return undefined;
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
  const exit = branch && execute(evaluator, branch, scope);
  const onlyThrows = !taken && !node.elseStatement && startsWithThrow(node.thenStatement);
  // Flipping a branch that only logs or throws gives no other SQL, so it is not worth a switch.
  if (onlyThrows || (taken && !node.elseStatement && evaluator.effects === effectsBefore))
    decisions.length = decided;
  return exit;
}

function startsWithThrow(branch: ts.Statement): boolean {
  return ts.isThrowStatement((ts.isBlock(branch) && branch.statements[0]) || branch);
}

function executeTry(evaluator: Evaluator, node: ts.TryStatement, scope: Scope): Exit | undefined {
  let exit = execute(evaluator, node.tryBlock, scope);
  const { catchClause, finallyBlock } = node;
  if (catchClause && (exit?.kind === 'throw' || evaluator.route.leadsThrough(catchClause))) {
    const inner = new Scope(scope);
    const name = catchClause.variableDeclaration?.name;
    if (name) bind(evaluator, name, evaluator.unknown(name), inner);
    exit = execute(evaluator, catchClause.block, inner);
  }
  return (finallyBlock && execute(evaluator, finallyBlock, scope)) ?? exit;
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
  const start = routed ?? clauses.find(matches) ?? clauses.find(ts.isDefaultClause);

  let scope = outer;
  for (const clause of start ? clauses.slice(clauses.indexOf(start)) : []) {
    scope = new Scope(scope, clause as StatementHolder);
    const exit = executeAll(evaluator, clause.statements, scope);
    if (exit) return 'leaves' in exit && exit.leaves === node ? undefined : exit;
  }
  return undefined;
}

function executeForEach(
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

/** A loop that ends on something unknown is run once. */
function executeLoop(
  evaluator: Evaluator,
  node: ts.ForStatement | ts.WhileStatement | ts.DoStatement,
  outer: Scope,
): Exit | undefined {
  const scope = new Scope(outer);
  const { decisions } = evaluator.assumptions;
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { initializer: undefined, condition: node.expression, incrementor: undefined };
  if (initializer && ts.isVariableDeclarationList(initializer))
    declareAll(evaluator, initializer, scope);
  else if (initializer) evaluator.evaluate(initializer, scope);

  for (let pass = 0; pass < LIMITS.loopIterations; pass++) {
    const decided = decisions.length;
    const mustEnter =
      pass === 0 && (ts.isDoStatement(node) || evaluator.route.leadsThrough(node.statement));
    const holds =
      !condition ||
      (ts.isDoStatement(node) && pass === 0) ||
      isTrue(evaluator, condition, scope, { outcome: pass === 0, because: 'guard' });
    const isUndecided = decisions.length > decided;
    decisions.length = decided;
    if ((!holds && !mustEnter) || (isUndecided && pass > 0)) return undefined;

    const exit = execute(evaluator, node.statement, scope);
    if (exit && !continues(exit, node))
      return 'leaves' in exit && exit.leaves === node ? undefined : exit;
    if (condition && evaluator.route.leadsThrough(condition)) evaluator.evaluate(condition, scope);
    const isCounted = incrementor !== undefined && condition !== undefined;
    if (
      isUndecided ||
      (!isCounted && (decisions.length > decided || evaluator.route.touches(node)))
    )
      return undefined;
    if (incrementor) evaluator.evaluate(incrementor, scope);
  }
  throw new OutOfBudget(`a loop in it runs more than ${LIMITS.loopIterations} times`);
}

function continues(exit: Exit, loop: ts.Node): boolean {
  return exit.kind === 'continue' && (exit.leaves === loop || exit.leaves === loop.parent);
}
