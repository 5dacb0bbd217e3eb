import { ts } from 'ts-morph';
import { hasModifier, nameOf, perNode } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { hasHoles } from '../values/text';
import { Unknown } from '../values/unknown';
import { ClassValue, Foreign, isPrimitive, ObjectValue, type Value } from '../values/values';
import {
  alternativesOf,
  ANY,
  DATE,
  given,
  STRING,
  UNDEFINED,
  unionOf,
  type ObjectType,
  type Type,
  type WrittenType,
} from './type';
import { resolveType, writtenType } from './type-resolver';

const MAX_BASES = 12;

/** The declaration of a member, with the type that declares it. */
export function memberDeclarationOf(
  evaluator: Evaluator,
  type: Type,
  name: string,
): { readonly member: ts.NamedDeclaration; readonly owner: ObjectType } | undefined {
  for (const owner of partsOf(evaluator, type)) {
    if (owner.kind !== 'object' || owner.keeps?.(name) === false) continue;
    const member = declaredMembers(owner.node).find((candidate) => nameOf(candidate) === name);
    if (member) return { member, owner };
  }
  return undefined;
}

export function memberTypeOf(
  evaluator: Evaluator,
  type: Type,
  name: string,
): WrittenType | undefined {
  const found = memberDeclarationOf(evaluator, type, name);
  if (!found) {
    const records = [...partsOf(evaluator, type)].filter((part) => part.kind === 'record');
    const record = records.find(({ keys }) => keys?.includes(name)) ?? records[0];
    return record && given(record.fields?.get(name) ?? record.of);
  }
  const { member, owner } = found;
  const { type: node, questionToken, initializer } = member as ts.PropertyDeclaration;
  if (ts.isMethodSignature(member) || ts.isMethodDeclaration(member)) {
    return given({ kind: 'function', returns: writtenType(evaluator, node, owner.typeArguments) });
  }
  if (!node && initializer)
    return given(widen(typeOfValue(evaluator.evaluateDetached(initializer))));
  const written = writtenType(evaluator, node, owner.typeArguments, questionToken);
  return owner.partial
    ? { ...written, resolve: () => unionOf([written.resolve(), UNDEFINED]) }
    : written;
}

/** The data members of a type, or `undefined` where it may have others that cannot be seen. */
export function memberNamesOf(evaluator: Evaluator, type: Type): string[] | undefined {
  if (type.kind === 'parameter' || alternativesOf(type).length !== 1) return undefined;
  const names = new Set<string>();
  for (const part of partsOf(evaluator, type)) {
    if (part.kind === 'record' && part.keys) {
      for (const key of part.keys) names.add(key);
      continue;
    }
    if (part.kind !== 'object') return undefined;
    for (const member of declaredMembers(part.node)) {
      if (ts.isIndexSignatureDeclaration(member)) return undefined;
      const name = ts.isFunctionLike(member) ? undefined : nameOf(member);
      if (name !== undefined && part.keeps?.(name) !== false) names.add(name);
    }
  }
  return [...names];
}

/** A type's alternatives, the parts of its intersections, and all that they extend. */
export function* partsOf(evaluator: Evaluator, type: Type, depth = 0): Generator<Type> {
  if (depth > MAX_BASES) return;
  for (const part of alternativesOf(type)) {
    if (part.kind === 'intersection') {
      for (const member of part.members) yield* partsOf(evaluator, member, depth + 1);
      continue;
    }
    yield part;
    if (part.kind !== 'object' || ts.isTypeLiteralNode(part.node)) continue;
    const clause = part.node.heritageClauses?.find(
      ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
    );
    for (const node of clause?.types ?? []) {
      const base = resolveType(evaluator, node, part.typeArguments);
      const { partial, keeps } = part;
      const inherited =
        base.kind === 'object'
          ? { ...base, partial: partial ?? base.partial, keeps: keeps ?? base.keeps }
          : base;
      yield* partsOf(evaluator, inherited, depth + 1);
    }
  }
}

const declaredMembers = perNode((node: ObjectType['node']): ts.NamedDeclaration[] =>
  (node.members as readonly ts.NamedDeclaration[]).flatMap((member): ts.NamedDeclaration[] => {
    if (!ts.isConstructorDeclaration(member))
      return hasModifier(member, ts.SyntaxKind.StaticKeyword) ? [] : [member];
    return member.parameters.filter((parameter) =>
      ts.isParameterPropertyDeclaration(parameter, member),
    );
  }),
);

export function instanceTypeOf(klass: ClassValue): ObjectType {
  return { kind: 'object', node: klass.node, typeArguments: klass.scope.typeArguments };
}

/** What `typeof value` means in a type. */
export function typeOfValue(value: Value, depth = 0): Type {
  if (typeof value === 'string' && hasHoles(value)) return STRING;
  if (isPrimitive(value)) return { kind: 'literal', value };
  if (value instanceof Unknown) return value.type;
  if (value instanceof Foreign) return value.asType?.() ?? ANY;
  if (value instanceof Date) return DATE;
  if (value instanceof ClassValue) return { kind: 'constructor', of: instanceTypeOf(value) };
  if (depth > 1) return ANY;
  const inner = (item: Value): Type => typeOfValue(item, depth + 1);
  if (Array.isArray(value)) return { kind: 'tuple', members: value.map(inner) };
  if (!(value instanceof ObjectValue) || !value.members.size) return ANY;
  // Enough for `(typeof Roles)[keyof typeof Roles]`, the usual stand-in for an enum.
  return { kind: 'tuple', members: [...value.members.values()].map(inner) };
}

/** The type that TypeScript infers for a variable that starts with this value. */
export function widen(type: Type): Type {
  if (type.kind === 'tuple') return ANY;
  if (type.kind !== 'literal') return type;
  const kind = typeof type.value;
  return kind === 'string' || kind === 'number' || kind === 'boolean' ? { kind } : ANY;
}
