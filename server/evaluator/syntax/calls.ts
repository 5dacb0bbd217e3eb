import { ts } from 'ts-morph';
import {
  calleeName,
  hasModifier,
  isAccess,
  outermostWrapper,
  perNode,
  unwrap,
  type Invocation,
} from '../../workspace/syntax';
import { LIMITS } from '../budget';
import { callUnknown } from '../builtins/unknown-calls';
import { expose } from '../effects/doubt';
import { mayThrow, Thrown, withoutWaiting } from '../effects/interruptions';
import { handedTo, mayChangeCaller } from '../effects/reach';
import type { Evaluator } from '../evaluator';
import { alternativesOf, type Type, type WrittenType } from '../types/type';
import { bindTypeArguments, writtenType } from '../types/type-resolver';
import { parameterStandIn } from '../values/embodiment';
import { itemsOf } from '../values/lists';
import { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  Instance,
  isLive,
  type CallSite,
  type FunctionNode,
  type Value,
} from '../values/values';
import { callSuper, instantiate } from './classes';
import { evaluateAccess, evaluateList } from './expressions';
import { ModuleValue } from './modules';
import { orDefault } from './operators';
import { bind } from './patterns';
import { executeAll } from './statements';

/** How far async functions are followed away from the cursor, when they are given no builder. */
const MAX_ASYNC_DEPTH = 2;

export function evaluateCall(evaluator: Evaluator, node: Invocation, scope: Scope): Value {
  const target = ts.isTaggedTemplateExpression(node) ? node.tag : node.expression;
  const access = unwrap(target);
  const isSpecial =
    target.kind === ts.SyntaxKind.SuperKeyword || target.kind === ts.SyntaxKind.ImportKeyword;
  const { receiver, value: callee } = isAccess(access)
    ? evaluateAccess(evaluator, access, scope)
    : { receiver: undefined, value: isSpecial ? undefined : evaluator.evaluate(target, scope) };
  const isSkipped = (callee === undefined || callee === null) && ts.isOptionalChain(node);
  if (isSkipped && !evaluator.route.leadsThrough(node)) return undefined;

  const args = argumentsOf(evaluator, node, scope);
  const site: CallSite = { evaluator, node, self: receiver, typeArguments: scope.typeArguments };
  evaluator.route.arriveAt(node);
  evaluator.scopeOfCall.set(node, scope);
  if (target.kind === ts.SyntaxKind.SuperKeyword) return callSuper(args, scope, site);
  if (target.kind === ts.SyntaxKind.ImportKeyword) return importModule(args, site);
  if (!ts.isNewExpression(node))
    return isBystander(callee, args, site, scope) ? undefined : callValue(callee, args, site);
  return constructValue(callee, args, site);
}

export function constructValue(callee: Value, args: Value[], site: CallSite): Value {
  if (callee instanceof ClassValue) return instantiate(callee, args, site);
  return callee instanceof Foreign && callee.construct
    ? callee.construct(args, site)
    : callUnknown(callee, args, site);
}

function argumentsOf(evaluator: Evaluator, node: Invocation, scope: Scope): Value[] {
  if (!ts.isTaggedTemplateExpression(node))
    return evaluateList(evaluator, node.arguments ?? [], scope);
  const { template } = node;
  if (!ts.isTemplateExpression(template)) return [[template.text]];
  const spans = template.templateSpans;
  return [
    [template.head.text, ...spans.map((span) => span.literal.text)],
    ...spans.map((span) => evaluator.evaluate(span.expression, scope)),
  ];
}

export function importModule([specifier]: Value[], { evaluator, node }: CallSite): Value {
  if (typeof specifier !== 'string') return evaluator.unknown(node);
  return new ModuleValue(evaluator.names.module(specifier, node.getSourceFile().fileName));
}

/** Another service's method, whose result is dropped and which is given nothing that it could change. */
function isBystander(
  callee: Value,
  args: Value[],
  { evaluator, node, self }: CallSite,
  scope: Scope,
): boolean {
  if (
    !isDropped(outermostWrapper(node)) ||
    !(callee instanceof Closure) ||
    args.some(isLive) ||
    evaluator.host.follows === 'all' ||
    (evaluator.host.watchesLoops && evaluator.iterations.length)
  )
    return false;
  const isOtherService =
    self !== scope.self &&
    (self instanceof Unknown || (self instanceof Instance && self.standsFor !== undefined));
  return (
    isOtherService &&
    !evaluator.route.touches(node) &&
    !evaluator.route.touches(callee.node) &&
    !evaluator.catchers.at(-1)?.isOpen &&
    !mayChangeCaller(callee, args, { evaluator, node, self })
  );
}

export function callValue(callee: Value, args: Value[], site: CallSite): Value {
  if (callee instanceof Closure) return callClosure(callee, args, site);
  if (callee instanceof Foreign && callee.call) return callee.call(args, site);
  return callUnknown(callee, args, site);
}

/** Calls a function as its unseen caller would: each parameter is an unknown of its declared type. */
export function callWithUnknowns(closure: Closure, site: CallSite, known: Value[] = []): Value {
  const args = parametersOf(closure.node).flatMap((parameter, index) => {
    if (index < known.length) return [known[index]];
    const standIn = parameterStandIn(parameter, closure.scope, site);
    return parameter.dotDotDotToken ? itemsOf(site.evaluator, standIn, parameter) : [standIn];
  });
  const declaredThis = closure.node.parameters.find(isThisParameter);
  const self =
    site.self ??
    (declaredThis ? parameterStandIn(declaredThis, closure.scope, site) : closure.likelyThis);
  return callClosure(closure, args, { ...site, self });
}

function callClosure(closure: Closure, args: Value[], site: CallSite): Value {
  const { evaluator } = site;
  const { node } = closure;
  const scope = scopeForCall(closure, site);
  const returns = writtenType(evaluator, node.type, scope.typeArguments);
  const giveUp = (reason?: string): Value => {
    const cause = site.self instanceof Unknown ? site.self : undefined;
    expose(handedTo(evaluator, closure, args, site.self), nameOfCallee(site.node), site, { cause });
    return evaluator.unknown(site.node, returns, reason);
  };
  const repeats = evaluator.frames.filter((frame) => frame.callee === node).length;
  if (!node.body || (repeats > 1 && args.some((arg) => arg instanceof Unknown))) return giveUp();
  if (evaluator.frames.length >= LIMITS.callDepth) return giveUp('its calls are nested too deeply');

  const run = (): Value =>
    runBody(
      node,
      evaluator.route.leadsThrough(node) ? withRequiredArguments(closure, args, site) : args,
      scope,
      site,
      () => evaluator.unknown(site.node, returns),
    );
  const isOnRoute = evaluator.route.touches(node) || evaluator.route.goals.includes(site.node);
  if (isOnRoute || evaluator.host.follows === 'all') return run();
  if (evaluator.host.followCall) return evaluator.host.followCall(node, run, site);
  if (onlyFetches(node, args, returns, evaluator) && !mayChangeCaller(closure, args, site)) {
    mayThrow(evaluator, site.node);
    return evaluator.unknown(site.node, returns);
  }

  const {
    assumptions: { decisions },
    changes,
  } = evaluator;
  const [decided, effects, ofThis] = [decisions.length, evaluator.effects, changes.ofThis];
  const isFloating =
    waits(node) &&
    isDropped(site.node) &&
    evaluator.unawaited?.node !== site.node &&
    !(evaluator.host.watchesLoops && evaluator.iterations.length);
  const work = isFloating
    ? (): Value => withoutWaiting(evaluator, { node: site.node, resumes: 'sometime' }, run)
    : run;
  const result = evaluator.budget.share(LIMITS.sideCallSteps, work, giveUp);
  if (result instanceof Unknown && node.type) result.refine(returns);

  const givesNothing =
    isDropped(outermostWrapper(site.node)) ||
    (result instanceof Unknown && !mayGiveStructure(node));
  const reachesCaller = (): boolean =>
    changes.ofThis > ofThis ||
    (evaluator.catchers.length > 0 && /\bthrow\b/.test(node.getText())) ||
    mayChangeCaller(closure, args, site);
  if (
    givesNothing &&
    (decisions.length > decided || evaluator.effects > effects) &&
    !reachesCaller()
  ) {
    // Nothing known came back, so what was decided in there cannot have shaped the caller's query.
    decisions.length = Math.min(decisions.length, decided);
    evaluator.effects = effects;
  }
  return result;
}

/** Whether nothing takes a call's result: it is a statement, or the callback of a `forEach`. */
function isDropped(call: ts.Node): boolean {
  const { parent } = call as { parent?: ts.Node };
  return parent !== undefined && (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent));
}

/**
 * An async function that is given no builder, and is declared to give rows, a number or a flag, gets
 * them from a database or a service. Following it would end in an unknown, after many more files.
 */
function onlyFetches(
  node: FunctionNode,
  args: Value[],
  returns: WrittenType,
  evaluator: Evaluator,
): boolean {
  if (
    !waits(node) ||
    ts.isArrowFunction(node) ||
    args.some((arg) => arg instanceof Foreign || arg instanceof Closure)
  )
    return false;
  const { follows } = evaluator.host;
  const sideCalls = evaluator.frames.filter(
    ({ callee }) => waits(callee) && !evaluator.route.touches(callee),
  ).length;
  if (sideCalls >= MAX_ASYNC_DEPTH + (follows ? 1 : 0)) return true;
  if (!node.type || (evaluator.host.watchesLoops && evaluator.iterations.length)) return false;
  const isData = (type: Type): boolean =>
    type.kind === 'list'
      ? !evaluator.host.watchesLoops && alternativesOf(type.of).every(isData)
      : type.kind === 'object'
        ? ts.isClassLike(type.node) && !follows
        : type.kind === 'number' || type.kind === 'boolean';
  return alternativesOf(returns.resolve()).every(isData);
}

/** Whether a function that gave an unknown could also give what changes the SQL: nothing, an operator, an object. */
const mayGiveStructure = perNode(
  (callee: FunctionNode): boolean =>
    !waits(callee) &&
    /(?:\breturn|=>|\s\?|\s:)\s*(?:;|undefined\b|[A-Z]\w*\(|[{[])/.test(
      callee.body?.getText() ?? '',
    ),
);

const waits = perNode(
  (callee: FunctionNode): boolean =>
    hasModifier(callee, ts.SyntaxKind.AsyncKeyword) ||
    /^Promise</.test(callee.type?.getText() ?? ''),
);

function scopeForCall({ node, scope: outer }: Closure, site: CallSite): Scope {
  const scope = new Scope(outer, node.body && ts.isBlock(node.body) ? node.body : undefined);
  // `require('./user').find()` is called on the class or the instance that the module is.
  const isOfModule = site.self instanceof ModuleValue && outer.self !== undefined;
  if (!ts.isArrowFunction(node) && !isOfModule) scope.self = site.self;
  const written = ts.isCallExpression(site.node) ? site.node.typeArguments : undefined;
  if (written && site.typeArguments && node.typeParameters) {
    scope.typeArguments = new Map([
      ...outer.typeArguments,
      ...bindTypeArguments(site.evaluator, node, written, site.typeArguments),
    ]);
  }
  return scope;
}

function runBody(
  node: FunctionNode,
  args: Value[],
  scope: Scope,
  site: CallSite,
  onThrow: () => Value,
): Value {
  const { evaluator } = site;
  evaluator.frames.push({ callee: node, site: site.node });
  try {
    bindParameters(evaluator, node, args, scope);
    if (node.body && !ts.isBlock(node.body)) return evaluator.evaluate(node.body, scope);
    const exit = executeAll(evaluator, node.body?.statements ?? [], scope);
    if (exit?.kind === 'throw' && evaluator.catchers.length) throw new Thrown();
    if (node.asteriskToken) return startingWith(evaluator.frames.at(-1)?.yielded, onThrow());
    if (exit?.kind === 'throw') return onThrow();
    return exit?.kind === 'return' ? exit.value : undefined;
  } finally {
    evaluator.frames.pop();
  }
}

/** A generator's items stay unknown, but the first keeps its origin, such as the query that gave it. */
function startingWith(first: Value, items: Value): Value {
  if (items instanceof Unknown && first instanceof Unknown) items.elements[0] = first;
  return items;
}

export function bindParameters(
  evaluator: Evaluator,
  node: FunctionNode,
  args: Value[],
  scope: Scope,
): void {
  parametersOf(node).forEach(({ name, type, initializer, dotDotDotToken }, index) => {
    const value = dotDotDotToken ? args.slice(index) : evaluator.assumptions.settle(args[index]);
    if (type && value instanceof Unknown)
      value.refine(writtenType(evaluator, type, scope.typeArguments));
    bind(
      evaluator,
      name,
      initializer ? orDefault(evaluator, value, initializer, scope) : value,
      scope,
    );
  });
}

function parametersOf({ parameters }: FunctionNode): readonly ts.ParameterDeclaration[] {
  return parameters[0] && isThisParameter(parameters[0]) ? parameters.slice(1) : parameters;
}

/** A framework's wrapper, such as a resolver's, passes on fewer arguments here than it would for real. */
function withRequiredArguments(closure: Closure, args: Value[], site: CallSite): Value[] {
  const missing = parametersOf(closure.node).slice(args.length);
  const required = missing.filter(
    ({ questionToken, initializer, dotDotDotToken }) =>
      !questionToken && !initializer && !dotDotDotToken,
  );
  return [
    ...args,
    ...required.map((parameter) => parameterStandIn(parameter, closure.scope, site)),
  ];
}

function isThisParameter({ name }: ts.ParameterDeclaration): boolean {
  return ts.isIdentifier(name) && name.text === 'this';
}

export function nameOfCallee(node: ts.Node): string {
  return (ts.isCallOrNewExpression(node) && calleeName(node)?.text) || 'a function';
}
