import { ts } from 'ts-morph';
import {
  descendants,
  hasModifier,
  isAssignment,
  membersByName,
  nameOf,
  perNode,
} from '../../workspace/syntax';
import { LIMITS, OutOfBudget } from '../budget';
import { asSetUp, expose, setUpDependency } from '../effects/doubt';
import { doubtField } from '../effects/shared-state';
import type { Evaluator } from '../evaluator';
import { ANY, type TypeArguments } from '../types/type';
import { bindTypeArguments, resolveType } from '../types/type-resolver';
import { fieldStandIn, parameterStandIn } from '../values/embodiment';
import { Scope } from '../values/scope';
import { Unknown } from '../values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  Getter,
  Instance,
  NativeFunction,
  type CallSite,
  type Found,
  type Value,
} from '../values/values';
import { bindParameters, nameOfCallee } from './calls';
import { valueOfResolved } from './modules';
import { execute, executeAll } from './statements';

const MAX_ANCESTORS = 30;

export function createClass(
  evaluator: Evaluator,
  node: ts.ClassLikeDeclaration,
  scope: Scope,
): ClassValue {
  const klass = new ClassValue(node, new Scope(scope), node.name?.text ?? '');
  if (node.name) klass.scope.variables.set(node.name.text, klass);
  evaluator.classes.set(node, klass);
  if (evaluator.route.leadsThrough(node)) evaluator.route.entrances.push(klass);
  return klass;
}

/** The value of a class that a type names. */
export function classOf(
  evaluator: Evaluator,
  node: ts.ClassLikeDeclaration,
): ClassValue | undefined {
  const isTopLevel = ts.isSourceFile(node.parent) || ts.isModuleBlock(node.parent);
  if (isTopLevel)
    valueOfResolved(
      evaluator,
      { kind: 'declaration', node, name: node.name?.text ?? 'default' },
      node,
    );
  return evaluator.classes.get(node);
}

export function heritageOf(
  evaluator: Evaluator,
  klass: ClassValue,
): NonNullable<ClassValue['heritage']> {
  if (klass.heritage) return klass.heritage;
  klass.heritage = { parent: undefined };
  const clause = klass.node.heritageClauses?.find(
    ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
  );
  const written = clause?.types[0];
  if (written)
    klass.heritage = {
      parent: evaluator.evaluate(written.expression, klass.scope),
      typeArguments: written.typeArguments,
    };
  return klass.heritage;
}

/** The class, then its ancestors in the user's code. */
export function lineageOf(evaluator: Evaluator, klass: ClassValue): ClassValue[] {
  const lineage = [klass];
  let { parent } = heritageOf(evaluator, klass);
  while (
    parent instanceof ClassValue &&
    !lineage.includes(parent) &&
    lineage.length < MAX_ANCESTORS
  ) {
    lineage.push(parent);
    ({ parent } = heritageOf(evaluator, parent));
  }
  return lineage;
}

/** What the topmost class of the user's extends: nothing, a library's class, or an unknown. */
export function rootBaseOf(evaluator: Evaluator, klass: ClassValue): Value {
  return heritageOf(evaluator, lineageOf(evaluator, klass).at(-1) ?? klass).parent;
}

/** `new Class(…)`. Fields are evaluated when they are first read. */
export function instantiate(klass: ClassValue, args: Value[], site: CallSite): Value {
  const instance = new Instance(klass);
  const { evaluator, node } = site;
  const work = (): Value => (construct(instance, klass, args, site), instance);
  return evaluator.budget.share(LIMITS.sideCallSteps, work, (reason) => {
    expose(args, nameOfCallee(node), site);
    return evaluator.unknown(node, undefined, reason);
  });
}

/** Runs a constructor. Without `args`, each parameter gets a stand-in, as by dependency injection. */
export function construct(
  instance: Instance,
  klass: ClassValue,
  args: Value[] | undefined,
  site: CallSite,
): void {
  const { evaluator } = site;
  const scope = memberScope(evaluator, instance, klass);
  const node = klass.node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  if (evaluator.frames.length >= LIMITS.callDepth)
    throw new OutOfBudget('its calls are nested too deeply');
  if (!node?.body) return void callSuper(args, scope, site);

  const inner = new Scope(scope, node.body);
  evaluator.frames.push({ callee: node, site: site.node });
  try {
    bindParameters(
      evaluator,
      node,
      args ?? node.parameters.map((parameter) => parameterStandIn(parameter, scope, site)),
      inner,
    );
    for (const parameter of node.parameters) {
      const name = ts.isParameterPropertyDeclaration(parameter, node) && nameOf(parameter);
      if (name) instance.members.set(name, inner.variables.get(name));
    }
    const { statements } = node.body;
    if (instance.standsFor && !evaluator.route.touches(node))
      for (const statement of statements) wireUp(evaluator, instance, statement, inner);
    else executeAll(evaluator, statements, inner);
  } finally {
    evaluator.frames.pop();
  }
}

/** Of an assumed instance's constructor only the fields matter, and most of those are never read. */
function wireUp(
  evaluator: Evaluator,
  instance: Instance,
  statement: ts.Statement,
  scope: Scope,
): void {
  const expression = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  const isAssigned =
    expression &&
    ts.isBinaryExpression(expression) &&
    expression.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  if (
    isAssigned &&
    ts.isPropertyAccessExpression(expression.left) &&
    expression.left.expression.kind === ts.SyntaxKind.ThisKeyword
  ) {
    const { left, right } = expression;
    const earlier = instance.members.get(left.name.text);
    const read = (): Value => {
      instance.members.set(left.name.text, earlier);
      const value = setUpDependency(evaluator, () => evaluator.evaluate(right, scope));
      instance.members.set(left.name.text, value);
      return value;
    };
    instance.members.set(left.name.text, new Getter(read));
  } else if (/^super\s*\(/.test(expression?.getText() ?? '') || setsUpFields(statement)) {
    asSetUp(evaluator, () => execute(evaluator, statement, scope));
  }
}

/** Such as `if (…) this.table = …` and `this.steps.push(…)`. */
function setsUpFields(statement: ts.Statement): boolean {
  return /\bthis\.#?[\w$.]+\s*(?:=[^=]|\[|\.(?:push|unshift|set|add)\()|Object\.assign\(this\./.test(
    statement.getText(),
  );
}

export function callSuper(
  args: Value[] | undefined,
  { self, home }: Scope,
  site: CallSite,
): undefined {
  if (!(self instanceof Instance) || !home) return;
  const { evaluator } = site;
  const { parent, typeArguments } = heritageOf(evaluator, home);
  const lineage = lineageOf(evaluator, self.klass);
  if (parent instanceof ClassValue && lineage.indexOf(parent) > lineage.indexOf(home))
    construct(self, parent, args, site);
  if (parent instanceof Unknown && args) expose(args, 'super', site, { only: 'builders' });
  if (!(parent instanceof Foreign)) return;
  const bound = memberScope(evaluator, self, home).typeArguments;
  const types = typeArguments?.map((type) => resolveType(evaluator, type, bound)) ?? [ANY];
  self.base = parent.inherit?.(self, types, args ?? [], site);
}

/** A member that the class of `self`, or `start` and its ancestors, declares. */
export function classMember(self: Value, start: ClassValue, name: string, site: CallSite): Found {
  const { evaluator, node } = site;
  const isStatic = self instanceof ClassValue;
  for (const klass of lineageOf(evaluator, start)) {
    if (isStatic && klass.statics.has(name)) return { value: klass.statics.get(name) };
    const member = membersByName(klass.node)
      .get(name)
      ?.findLast(
        (candidate) =>
          !ts.isSetAccessor(candidate) &&
          hasModifier(candidate, ts.SyntaxKind.StaticKeyword) === isStatic,
      );
    if (!member) continue;
    const scope = memberScope(evaluator, self, klass, start);
    if (ts.isMethodDeclaration(member)) return { value: new Closure(member, scope) };
    if (ts.isGetAccessor(member))
      return { value: evaluator.call(new Closure(member, scope), [], node, self) };
    if (!ts.isPropertyDeclaration(member)) continue;

    const store = self instanceof Instance ? self.members : isStatic ? klass.statics : undefined;
    if (!store) return undefined;
    store.set(name, evaluator.unknown(member.name, undefined, 'its value depends on itself'));
    const isFresh = self instanceof Instance && !self.standsFor;
    const value = isFresh
      ? member.initializer && evaluator.evaluate(member.initializer, scope)
      : fieldStandIn(member, scope, site);
    if (!isFresh) doubtField(evaluator, member, value);
    store.set(name, value);
    return { value };
  }
  return undefined;
}

export function setterOf(evaluator: Evaluator, self: Instance, name: string): Closure | undefined {
  for (const klass of lineageOf(evaluator, self.klass)) {
    const setter = membersByName(klass.node).get(name)?.find(ts.isSetAccessor);
    if (setter) return new Closure(setter, memberScope(evaluator, self, klass));
  }
  return undefined;
}

export function superMember(name: string, scope: Scope, site: CallSite): Value {
  const { evaluator, node } = site;
  const { home } = scope;
  const self = (scope.self instanceof Unknown && scope.self.embodiment?.value) || scope.self;
  const parent = home && heritageOf(evaluator, home).parent;
  const found =
    (parent instanceof ClassValue ? classMember(self, parent, name, site) : undefined) ??
    inheritedMember(self, name, site);
  return found ? found.value : evaluator.unknown(node);
}

/** A member that comes from a library's base class. */
export function inheritedMember(self: Value, name: string, site: CallSite): Found {
  if (self instanceof Instance) {
    const found = self.base?.member?.(name, site);
    const method = found?.value;
    if (!(method instanceof NativeFunction) || !self.base?.escaped) return found;
    // A builder's methods give `this`, which is the subclass's instance.
    const call: NativeFunction['call'] = (args, at) => {
      const result = method.call(args, at);
      return result instanceof Foreign ? (self.base?.asSubclass?.(result, self) ?? result) : result;
    };
    return { value: new NativeFunction(call) };
  }
  const base = self instanceof ClassValue && rootBaseOf(site.evaluator, self);
  return base instanceof Foreign ? base.inheritStatic?.(self as ClassValue, name, site) : undefined;
}

/** The scope in which a member of `home` runs on `self`, with the type arguments that lead there. */
export function memberScope(
  evaluator: Evaluator,
  self: Value,
  home: ClassValue,
  start = home,
): Scope {
  const scope = new Scope(home.scope);
  scope.self = self;
  scope.home = home;
  const bottom = self instanceof Instance ? self.klass : start;
  const declared = self instanceof Instance ? self.typeArguments : undefined;
  let bound: TypeArguments = new Map([...bottom.scope.typeArguments, ...(declared ?? [])]);
  for (const klass of lineageOf(evaluator, bottom)) {
    const { parent, typeArguments } = heritageOf(evaluator, klass);
    if (klass === home || !(parent instanceof ClassValue)) break;
    bound = new Map([
      ...parent.scope.typeArguments,
      ...bindTypeArguments(evaluator, parent.node, typeArguments, bound),
    ]);
  }
  scope.typeArguments = bound;
  return scope;
}

const binaryExpressionsIn = perNode((node) => descendants(node, ts.isBinaryExpression));

/** The assignments to a field that the class's methods make. */
export function assignmentsTo(field: ts.PropertyDeclaration): ts.BinaryExpression[] {
  const name = nameOf(field) ?? '';
  if (hasModifier(field, ts.SyntaxKind.ReadonlyKeyword)) return [];
  return binaryExpressionsIn(field.parent).filter(
    ({ operatorToken, left }) =>
      isAssignment(operatorToken.kind) &&
      ts.isPropertyAccessExpression(left) &&
      left.name.text === name &&
      !ts.isPropertyAccessExpression(left.expression),
  );
}
