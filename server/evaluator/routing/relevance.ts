import { ts } from 'ts-morph';
import { groupBy } from '../../model/group-by';
import { boundNames } from '../../workspace/declarations';
import { contains, descendants, homeOf, identifiersIn, perNode } from '../../workspace/syntax';
import { changeableFrom, valuesHandedIn, valuesReadIn } from '../effects/reach';
import type { Evaluator } from '../evaluator';
import type { Scope } from '../values/scope';
import { once } from '../values/unknown';
import type { FunctionNode } from '../values/values';
import type { Decision } from './assumptions';
import { affectedBy, exitsIn, sliceOf } from './slices';

type Place = Pick<Decision, 'node' | 'path'> & Partial<Pick<Decision, 'scope'>>;

/**
 * The decisions that can have shaped the given calls. A long function decides much that has nothing
 * to do with its query. So each function on the way is sliced backwards from its calls, by name, and
 * a decision counts if it governs a part of a slice, or code that can reach an object that one uses.
 */
export function decisionsShaping<Made extends Place>(
  evaluator: Evaluator,
  calls: ReadonlySet<ts.Node>,
  decisions: readonly Made[],
): Made[] {
  if (!decisions.length) return [];
  const callsByHome = groupBy(
    [...calls].filter((call) => !ts.isClassLike(call)),
    homeOf,
  );
  const slices = new Map([...callsByHome].map(([home, own]) => [home, sliceOf(home, own)]));

  const used = once(() => {
    const values = [...callsByHome].flatMap(([home, own]) => {
      const scopes = new Set(own.flatMap((call) => evaluator.scopeOfCall.get(call) ?? []));
      return [...scopes].flatMap((scope) =>
        (slices.get(home) ?? []).flatMap((step) => valuesReadIn(step, scope)),
      );
    });
    return new Set(changeableFrom(evaluator, values));
  });

  const governsSlice = ({ node, path }: Place): boolean => {
    // In a function that touches no builder, all depends on whether its result is used.
    const place = [...path, node].findLast((candidate) => slices.has(homeOf(candidate)));
    if (!place) return true;
    const governed = governedBy(place).filter(isBranching);
    return (slices.get(homeOf(place)) ?? []).some(
      (step) => contains(step, place) || governed.some((code) => contains(code, step)),
    );
  };
  const verdicts = new Map<ts.Node, boolean>();
  const reaches = (code: ts.Node, scope: Scope | undefined): boolean => {
    const known = verdicts.get(code);
    if (known !== undefined) return known;
    const values = scope
      ? valuesHandedIn(
          ts.isFunctionLike(code) ? ((code as FunctionNode).body ?? code) : code,
          scope,
        )
      : [];
    const verdict = [...changeableFrom(evaluator, values)].some((value) => used().has(value));
    verdicts.set(code, verdict);
    return verdict;
  };
  const reachesUsed = ({ node, path, scope }: Place): boolean => {
    if (!used().size) return false;
    const governed = governedBy(node);
    const exits = exitsIn(homeOf(node)).filter((exit) =>
      governed.some((code) => contains(code, exit)),
    );
    const sideCalls = path.filter((call) => !calls.has(call) && !evaluator.route.touches(call));
    return (
      [...governed, ...exits.map(affectedBy)].some((code) => reaches(code, scope)) ||
      sideCalls.some((call) => reaches(call, evaluator.scopeOfCall.get(call)))
    );
  };
  return decisions.filter((decision) => governsSlice(decision) || reachesUsed(decision));
}

/** The statement around a decision. Where that keeps the outcome in a variable, those that test it too. */
function governedBy(node: ts.Node): ts.Node[] {
  const statement = ts.findAncestor(node, ts.isStatement);
  if (!statement || !ts.isVariableStatement(statement)) return [statement ?? node];
  const names = statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
  const tests = testsIn(statement.parent).filter(({ expression }) =>
    names.some((name) => identifiersIn(expression).has(name) || expression.getText() === name),
  );
  return [statement, ...tests];
}

const testsIn = perNode((block: ts.Node) =>
  descendants(
    block,
    (node): node is ts.IfStatement | ts.SwitchStatement =>
      ts.isIfStatement(node) || ts.isSwitchStatement(node),
  ),
);

function isBranching(node: ts.Node): boolean {
  return (
    ts.isIfStatement(node) ||
    ts.isSwitchStatement(node) ||
    ts.isTryStatement(node) ||
    ts.isIterationStatement(node, false)
  );
}
