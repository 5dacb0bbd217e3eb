import { ts } from 'ts-morph';
import { calleeName, decoratorsOf, nameOf, perNode } from '../../workspace/syntax';
import { LIMITS } from '../budget';
import { assignmentsTo, classOf, construct, lineageOf } from '../syntax/classes';
import { evaluateDecorator } from '../syntax/decorators';
import { alternativesOf, type ObjectType } from '../types/type';
import { partsOf } from '../types/type-members';
import { writtenType } from '../types/type-resolver';
import type { Scope } from './scope';
import { Unknown } from './unknown';
import { Closure, Foreign, Instance, type CallSite, type ClassValue, type Value } from './values';

/** What a decorator such as `@InjectRepository(User)` evaluates to: the value that it injects. */
export class Injection extends Foreign {
  /** Two are one token if their `parts` are the same. It is written with `word`. */
  constructor(
    readonly value: Value,
    readonly token?: { readonly word: string; readonly parts: readonly Value[] },
  ) {
    super();
  }
}

/** How the application's objects are put together, which takes a look beyond the code in hand. */
export interface Wiring {
  /** What a container gives for a dependency. */
  provided(unknown: Unknown, site: CallSite): Value;
  /** Whether the application may register something else for a library's token. */
  isOverridden(injection: Injection): boolean;
  /** The object that an unknown is at run time, where its type alone does not tell. */
  standIn(unknown: Unknown, member: string | undefined, site: CallSite): Value;
  /** What a method of an object literal is called on, where that is another object. */
  receiverOf(method: Closure, site: CallSite): Value;
}

/**
 * An object that can stand in for an unknown because its type says enough: a library's repository,
 * a class, or a service of the project with its dependencies. Plain data has none.
 * `member` is what is asked of it.
 */
export function embody(unknown: Unknown, site: CallSite, member?: string): Value {
  const wired = site.evaluator.host.wiring?.standIn(unknown, member, site);
  if (wired !== undefined) return wired;
  if (unknown.embodiment === undefined) {
    unknown.embodiment = null;
    const value = findEmbodiment(unknown, site);
    if (value !== undefined) unknown.embodiment = { value };
  }
  return unknown.embodiment?.value;
}

function findEmbodiment(unknown: Unknown, site: CallSite): Value {
  const { evaluator } = site;
  const { type } = unknown;
  for (const part of type.kind === 'parameter' ? [] : alternativesOf(type)) {
    if (part.kind === 'constructor' && part.of.kind === 'object' && ts.isClassLike(part.of.node))
      return classOf(evaluator, part.of.node);
    const klass =
      part.kind === 'object' && ts.isClassLike(part.node)
        ? classOf(evaluator, part.node)
        : undefined;
    if (klass)
      return isService(klass, site)
        ? assumeInstance(unknown, klass, site, part as ObjectType)
        : undefined;
  }
  for (const part of partsOf(evaluator, type)) {
    const value =
      part.kind === 'package' ? evaluator.host.embody?.(part, site, unknown) : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}

/** An instance as dependency injection would make it. */
export function assumeInstance(
  unknown: Unknown,
  klass: ClassValue,
  site: CallSite,
  type?: ObjectType,
): Instance {
  const { evaluator } = site;
  const instance = new Instance(klass, unknown);
  instance.typeArguments = type?.typeArguments;
  unknown.embodiment = { value: instance };
  const { decisions } = evaluator.assumptions;
  const [decided, effects] = [decisions.length, evaluator.effects];
  evaluator.budget.share(
    LIMITS.sideCallSteps,
    () => construct(instance, klass, undefined, site),
    () => undefined,
  );
  if (
    !evaluator.route.touches(
      klass.node.members.find(ts.isConstructorDeclaration) ?? klass.node.name ?? klass.node,
    )
  ) {
    decisions.length = Math.min(decisions.length, decided);
  }
  evaluator.effects = effects;
  return instance;
}

/** Entities and DTOs decorate their fields, or have nothing but fields. */
export function isService(klass: ClassValue, { evaluator }: CallSite): boolean {
  const lineage = lineageOf(evaluator, klass);
  if (lineage.some(({ node }) => hasDataField(node))) return false;
  const base = lineage.at(-1)?.heritage?.parent;
  return base instanceof Foreign ? !base.makesRows : lineage.some(({ node }) => hasMethod(node));
}

const hasDataField = perNode(({ members }: ts.ClassLikeDeclaration) =>
  members.some(
    (member) => ts.isPropertyDeclaration(member) && !decoratorsOf(member).every(isInjection),
  ),
);

const hasMethod = perNode(({ members }: ts.ClassLikeDeclaration) =>
  members.some((member) =>
    ts.isFunctionLike(ts.isPropertyDeclaration(member) ? member.initializer : member),
  ),
);

/** What an unseen caller passes for a parameter. */
export function parameterStandIn(
  parameter: ts.ParameterDeclaration,
  scope: Scope,
  site: CallSite,
): Value {
  const { evaluator } = site;
  const { name, type, questionToken, initializer } = parameter;
  const written =
    type && writtenType(evaluator, type, scope.typeArguments, questionToken ?? initializer);
  // The members of a destructured parameter go by their own names.
  const unknown = new Unknown(ts.isIdentifier(name) ? name.text : '', name, written);
  return injected(parameter, scope, site) ?? unknown;
}

/** What a field of an assumed instance, or a static field, holds by the time that it is read. */
export function fieldStandIn(field: ts.PropertyDeclaration, scope: Scope, site: CallSite): Value {
  const { evaluator } = site;
  const initial = field.initializer
    ? evaluator.evaluate(field.initializer, scope)
    : injected(field, scope, site);
  if (initial instanceof Foreign || initial instanceof Closure) return initial;
  const [assignment] = assignmentsTo(field);
  if (initial instanceof Unknown && field.type)
    initial.refine(writtenType(evaluator, field.type, scope.typeArguments));
  if (field.initializer && !assignment) return initial;

  const unknown = new Unknown(
    `this.${nameOf(field)}`,
    field.name,
    writtenType(evaluator, field.type, scope.typeArguments, field.questionToken),
  );
  const isLibraryType =
    !field.type ||
    alternativesOf(unknown.type).some(({ kind }) => kind === 'package' || kind === 'any');
  if (assignment && isLibraryType && embody(unknown, site) === undefined) {
    // Set up in `onModuleInit` or the like, from something that its type does not tell.
    const assigned = evaluator.evaluate(assignment.right, scope);
    if (assigned instanceof Foreign || assigned instanceof Instance) return assigned;
  }
  return initial === undefined || initial === null ? unknown : unknown.withFallback(initial);
}

function injected(node: ts.Node, scope: Scope, { evaluator }: CallSite): Value {
  for (const decorator of decoratorsOf(node).filter(isInjection)) {
    const value = evaluateDecorator(evaluator, decorator, scope);
    if (value instanceof Injection && !evaluator.host.wiring?.isOverridden(value))
      return value.value;
  }
  return undefined;
}

export function isInjection({ expression }: ts.Decorator): boolean {
  return (
    ts.isCallExpression(expression) &&
    /^(?:multi)?inject|^autowired/i.test(calleeName(expression)?.text ?? '')
  );
}
