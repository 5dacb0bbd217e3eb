import { ts } from 'ts-morph';
import { contains, decoratorsOf, hasModifier, nameOf } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { callWithUnknowns } from '../syntax/calls';
import { classOf, construct, memberScope } from '../syntax/classes';
import { awaited } from '../syntax/expressions';
import { scopeAround, valueOfDeclaration, valueOfResolved } from '../syntax/modules';
import { execute } from '../syntax/statements';
import { given } from '../types/type';
import { instanceTypeOf } from '../types/type-members';
import { assumeInstance, isService } from '../values/embodiment';
import { Unknown } from '../values/unknown';
import { ClassValue, Closure, Instance, type CallSite, type Value } from '../values/values';

/**
 * Evaluates the code around the route's first goal: the top-level statement that holds it, then each
 * function on the way in that nothing called. A method runs on `subclass`, where one is given.
 * Gives the reason if evaluation had to stop.
 */
export function followRoute(
  evaluator: Evaluator,
  subclass?: ts.ClassLikeDeclaration,
): string | undefined {
  const { route } = evaluator;
  const [goal] = route.goals;
  if (!goal) return undefined;
  const stopped = evaluator.attempt(goal, () => {
    enterStatement(evaluator, goal);
    const entered = new Set<ts.Node>();
    while (!route.hasReached(goal)) {
      const entrance = route.entrances.findLast(
        ({ node }) => contains(node, goal) && !entered.has(node),
      );
      if (!entrance) return;
      entered.add(entrance.node);
      const site = { evaluator, node: entrance.node };
      const result =
        entrance instanceof Closure
          ? callWithUnknowns(entrance, {
              ...site,
              self: evaluator.host.wiring?.receiverOf(entrance, site),
            })
          : enterClass(entrance, goal, subclass, site);
      // Whoever gets a returned builder awaits it, which for some libraries is what runs it.
      if (route.hasReached(goal)) awaited(evaluator, result, goal);
    }
  });
  // The library may still call back into the user's code while it writes the SQL.
  route.isFinished = false;
  return stopped?.reason;
}

function enterStatement(evaluator: Evaluator, goal: ts.Node): void {
  const isTopLevel = ({ parent }: ts.Node): boolean =>
    ts.isSourceFile(parent) || ts.isModuleBlock(parent);
  const statement = ts.findAncestor(goal, isTopLevel) as ts.Statement;
  const scope = scopeAround(evaluator, statement);
  if (ts.isFunctionDeclaration(statement))
    evaluator.route.entrances.push(new Closure(statement, scope));
  else if (ts.isClassDeclaration(statement)) classOf(evaluator, statement);
  else if (ts.isExportAssignment(statement))
    valueOfDeclaration(evaluator, statement.expression, scope);
  else {
    const variable =
      ts.isVariableStatement(statement) &&
      statement.declarationList.declarations.find((node) => contains(node, goal));
    const name = variable && nameOf(variable);
    if (variable && name)
      valueOfResolved(evaluator, { kind: 'declaration', node: variable, name }, goal);
    else execute(evaluator, statement, scope);
  }
}

function enterClass(
  klass: ClassValue,
  goal: ts.Node,
  subclass: ts.ClassLikeDeclaration | undefined,
  site: CallSite,
): Value {
  const { evaluator } = site;
  const member = klass.node.members.find((candidate) => contains(candidate, goal));
  const decorator = decoratorsOf(member ?? klass.node).find((candidate) =>
    contains(candidate, goal),
  );
  if (decorator || !member)
    return decorator && evaluator.evaluate(decorator.expression, klass.scope);

  const actual = (subclass && classOf(evaluator, subclass)) ?? klass;
  const unknown = new Unknown('this', member.name, given(instanceTypeOf(actual)));
  if (ts.isConstructorDeclaration(member))
    return void construct(new Instance(actual, unknown), actual, undefined, site);
  const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword);
  const self = isStatic
    ? actual
    : isService(actual, site)
      ? assumeInstance(unknown, actual, site)
      : unknown;
  const scope = memberScope(evaluator, self, klass, actual);
  if (ts.isPropertyDeclaration(member))
    return member.initializer && evaluator.evaluate(member.initializer, scope);
  if (!ts.isMethodDeclaration(member) && !ts.isAccessor(member)) return undefined;
  return callWithUnknowns(new Closure(member, scope), { ...site, self });
}
