import { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { memberDeclarationOf } from '../../evaluator/types/type-members';
import type { Unknown } from '../../evaluator/values/unknown';
import { Closure, Foreign, ObjectValue, type Value } from '../../evaluator/values/values';
import type { Candidate } from './choice';

/** The object that a type is taken from: `typeof users`, or `ReturnType<typeof createUsers>`. */
export function originalOfType(evaluator: Evaluator, unknown: Unknown): Candidate[] {
  const { parent, node } = unknown;
  const declaration = parent?.key
    ? memberDeclarationOf(evaluator, parent.of.type, parent.key)?.member
    : node?.parent;
  const isVariable = declaration !== undefined && !ts.isFunctionLike(declaration);
  const written = isVariable ? (declaration as { type?: ts.TypeNode }).type : undefined;
  const found = written && queryIn(evaluator, written, false, 0);
  if (!found) return [];
  const make: Candidate['make'] = (site) => {
    const value = evaluator.evaluateDetached(found.name);
    const made = found.isResult ? value instanceof Closure && callWithUnknowns(value, site) : value;
    // Plain data of that type may hold any values.
    return hasMethods(made) ? made : undefined;
  };
  return [{ node: found.name, make }];
}

function queryIn(
  evaluator: Evaluator,
  type: ts.TypeNode,
  isResult: boolean,
  depth: number,
): { name: ts.EntityName; isResult: boolean } | undefined {
  if (ts.isTypeQueryNode(type)) return { name: type.exprName, isResult };
  if (!ts.isTypeReferenceNode(type) || depth > 4) return undefined;
  const name = type.typeName.getText();
  const [argument] = type.typeArguments ?? [];
  if (argument && /^(?:ReturnType|Awaited)$/.test(name))
    return queryIn(evaluator, argument, isResult || name === 'ReturnType', depth + 1);
  const alias = evaluator.names.lexical(type, name, 'type');
  return alias?.kind === 'declaration' && ts.isTypeAliasDeclaration(alias.node)
    ? queryIn(evaluator, alias.node.type, isResult, depth + 1)
    : undefined;
}

function hasMethods(value: Value, depth = 0): boolean {
  if (value instanceof Foreign) return true;
  const members = value instanceof ObjectValue && depth < 2 ? [...value.members.values()] : [];
  return (
    members.length > 0 &&
    members.every((member) => member instanceof Closure || hasMethods(member, depth + 1))
  );
}
