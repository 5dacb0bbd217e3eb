import { ts } from 'ts-morph';
import type { StatementHolder } from '../../workspace/declarations';
import type { Resolved } from '../../workspace/names';
import { excerpt } from '../../workspace/syntax';
import type { Evaluator } from '../evaluator';
import { valueOfResolved } from '../syntax/modules';
import { once } from '../values/unknown';
import { ObjectValue, own } from '../values/values';
import { GLOBAL_TYPES, narrowed } from './global-types';
import {
  ANY,
  BOOLEAN,
  elementOf,
  literalsOf,
  NUMBER,
  STRING,
  UNDEFINED,
  unionOf,
  type Type,
  type TypeArguments,
  type WrittenType,
} from './type';
import { memberNamesOf, memberTypeOf, typeOfValue } from './type-members';

const MAX_DEPTH = 24;

/** The type in an annotation. `a?: T` passes `optional`'s question token, which adds `undefined`. */
export function writtenType(
  evaluator: Evaluator,
  node: ts.TypeNode | undefined,
  typeArguments: TypeArguments,
  optional?: ts.Node,
): WrittenType {
  return {
    resolve: once(() => {
      const type = node ? resolveType(evaluator, node, typeArguments) : ANY;
      return optional ? unionOf([type, UNDEFINED]) : type;
    }),
    text: () => node && excerpt(node),
  };
}

/** Binds a generic declaration's parameters. */
export function bindTypeArguments(
  evaluator: Evaluator,
  declaration: { readonly typeParameters?: readonly ts.TypeParameterDeclaration[] },
  written: readonly ts.TypeNode[] | undefined,
  outer: TypeArguments,
): Map<ts.TypeParameterDeclaration, WrittenType> {
  const bound = new Map<ts.TypeParameterDeclaration, WrittenType>();
  declaration.typeParameters?.forEach((parameter, index) => {
    const node = written?.[index];
    if (node) bound.set(parameter, writtenType(evaluator, node, outer));
  });
  return bound;
}

export function resolveType(
  evaluator: Evaluator,
  node: ts.TypeNode,
  typeArguments: TypeArguments,
): Type {
  const open = evaluator.openTypes;
  if (open.length > MAX_DEPTH || open.filter((other) => other === node).length > 1) return ANY;
  evaluator.budget.spend();
  open.push(node);
  try {
    return resolveNode(evaluator, node, typeArguments);
  } finally {
    open.pop();
  }
}

const KEYWORDS = new Map<ts.SyntaxKind, Type>([
  [ts.SyntaxKind.StringKeyword, STRING],
  [ts.SyntaxKind.TemplateLiteralType, STRING],
  [ts.SyntaxKind.NumberKeyword, NUMBER],
  [ts.SyntaxKind.BooleanKeyword, BOOLEAN],
  [ts.SyntaxKind.BigIntKeyword, { kind: 'bigint' }],
  [ts.SyntaxKind.UndefinedKeyword, UNDEFINED],
  [ts.SyntaxKind.VoidKeyword, UNDEFINED],
]);

function resolveNode(evaluator: Evaluator, node: ts.TypeNode, typeArguments: TypeArguments): Type {
  const resolve = (inner: ts.TypeNode): Type => resolveType(evaluator, inner, typeArguments);
  const keyword = KEYWORDS.get(node.kind);
  if (keyword) return keyword;
  if (ts.isTypeReferenceNode(node))
    return resolveReference(evaluator, node, node.typeName, typeArguments);
  if (ts.isExpressionWithTypeArguments(node))
    return resolveReference(evaluator, node, node.expression, typeArguments);
  if (ts.isImportTypeNode(node)) return resolveImportType(evaluator, node, typeArguments);
  if (ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node)) return resolve(node.type);
  if (ts.isArrayTypeNode(node)) return { kind: 'list', of: resolve(node.elementType) };
  if (ts.isUnionTypeNode(node)) return unionOf(node.types.map(resolve));
  if (ts.isIntersectionTypeNode(node))
    return { kind: 'intersection', members: node.types.map(resolve) };
  if (ts.isTupleTypeNode(node)) return { kind: 'tuple', members: node.elements.map(resolve) };
  if (ts.isTypeLiteralNode(node)) return { kind: 'object', node, typeArguments };
  if (ts.isConstructorTypeNode(node)) return { kind: 'constructor', of: resolve(node.type) };
  if (ts.isFunctionTypeNode(node))
    return { kind: 'function', returns: writtenType(evaluator, node.type, typeArguments) };
  if (ts.isLiteralTypeNode(node)) return typeOfValue(evaluator.evaluateDetached(node.literal));
  if (ts.isTypeQueryNode(node)) return typeOfValue(evaluator.evaluateDetached(node.exprName));
  if (ts.isTypeOperatorNode(node)) {
    return node.operator === ts.SyntaxKind.KeyOfKeyword
      ? keysOf(evaluator, resolve(node.type))
      : resolve(node.type);
  }
  if (ts.isIndexedAccessTypeNode(node))
    return indexInto(evaluator, resolve(node.objectType), resolve(node.indexType));
  if (ts.isMappedTypeNode(node)) {
    // `{ [K in keyof T]?: … }` is how DeepPartial and its kin are written: the members are T's.
    const { constraint } = node.typeParameter;
    if (constraint && ts.isTypeOperatorNode(constraint))
      return narrowed(
        resolve(constraint.type),
        node.questionToken ? { partial: node.questionToken.kind !== ts.SyntaxKind.MinusToken } : {},
      );
  }
  return ANY;
}

/** `import('./user').User` */
function resolveImportType(
  evaluator: Evaluator,
  node: ts.ImportTypeNode,
  outer: TypeArguments,
): Type {
  const { argument, qualifier } = node;
  if (
    !ts.isLiteralTypeNode(argument) ||
    !ts.isStringLiteral(argument.literal) ||
    !qualifier ||
    !ts.isIdentifier(qualifier)
  )
    return ANY;
  const module = evaluator.names.module(argument.literal.text, node.getSourceFile().fileName);
  return typeOfResolved(
    evaluator,
    evaluator.names.member(module, qualifier.text, 'type'),
    node,
    outer,
  );
}

function keysOf(evaluator: Evaluator, type: Type): Type {
  const names = memberNamesOf(evaluator, type);
  return names?.length ? unionOf(names.map((value) => ({ kind: 'literal', value }))) : STRING;
}

function indexInto(evaluator: Evaluator, object: Type, index: Type): Type {
  const keys = literalsOf(index);
  if (keys?.every((key) => typeof key === 'string')) {
    return unionOf(keys.map((key) => memberTypeOf(evaluator, object, key)?.resolve() ?? ANY));
  }
  return object.kind === 'tuple' && !keys ? unionOf(object.members) : elementOf(object);
}

function resolveReference(
  evaluator: Evaluator,
  node: ts.NodeWithTypeArguments,
  name: ts.EntityName | ts.Expression,
  outer: TypeArguments,
): Type {
  const parameter = ts.isIdentifier(name) ? typeParameterNamed(node, name.text) : undefined;
  if (parameter) {
    const { constraint } = parameter;
    return (
      outer.get(parameter)?.resolve() ?? {
        kind: 'parameter',
        of: constraint ? resolveType(evaluator, constraint, outer) : ANY,
      }
    );
  }
  const resolved = resolveName(evaluator, name);
  if (resolved) return typeOfResolved(evaluator, resolved, node, outer);
  return (
    (ts.isIdentifier(name) &&
      own(GLOBAL_TYPES, name.text)?.(argumentsOf(evaluator, node, outer))) ||
    ANY
  );
}

function argumentsOf(
  evaluator: Evaluator,
  node: ts.NodeWithTypeArguments,
  outer: TypeArguments,
): Type[] {
  return node.typeArguments?.map((inner) => resolveType(evaluator, inner, outer)) ?? [];
}

function typeOfResolved(
  evaluator: Evaluator,
  resolved: Resolved,
  node: ts.NodeWithTypeArguments,
  outer: TypeArguments,
): Type {
  if (resolved.kind === 'package-export') {
    const type = {
      kind: 'package',
      package: resolved.package,
      name: resolved.name,
      typeArguments: argumentsOf(evaluator, node, outer),
    } as const;
    return evaluator.host.packageType?.(type, { evaluator, node }) ?? type;
  }
  if (resolved.kind !== 'declaration') return ANY;
  return resolveDeclaredType(evaluator, resolved.node, node.typeArguments, outer);
}

/** The type that an enum, alias, class or interface declares. */
export function resolveDeclaredType(
  evaluator: Evaluator,
  declaration: ts.Node,
  written?: readonly ts.TypeNode[],
  outer: TypeArguments = new Map(),
): Type {
  if (ts.isEnumDeclaration(declaration) || ts.isEnumMember(declaration)) {
    const whole = ts.isEnumMember(declaration) ? declaration.parent : declaration;
    const object = valueOfResolved(
      evaluator,
      { kind: 'declaration', node: whole, name: whole.name.text },
      declaration,
    );
    const members = object instanceof ObjectValue ? object.members : undefined;
    const wanted = ts.isEnumMember(declaration) ? [declaration] : declaration.members;
    return unionOf(
      wanted.map((member) => typeOfValue(members?.get((member.name as ts.Identifier).text))),
    );
  }
  const isAlias = ts.isTypeAliasDeclaration(declaration);
  if (!isAlias && !ts.isClassLike(declaration) && !ts.isInterfaceDeclaration(declaration))
    return ANY;
  const typeArguments = bindTypeArguments(evaluator, declaration, written, outer);
  return isAlias
    ? resolveType(evaluator, declaration.type, typeArguments)
    : { kind: 'object', node: declaration, typeArguments };
}

function resolveName(
  evaluator: Evaluator,
  name: ts.EntityName | ts.Expression,
): Resolved | undefined {
  if (ts.isIdentifier(name)) return evaluator.names.lexical(name, name.text, 'type');
  if (!ts.isQualifiedName(name) && !ts.isPropertyAccessExpression(name)) return undefined;
  const [left, right] = ts.isQualifiedName(name)
    ? [name.left, name.right.text]
    : [name.expression, name.name.text];
  const holder = resolveName(evaluator, left);
  if (holder?.kind === 'module') return evaluator.names.member(holder.module, right, 'type');
  if (holder?.kind === 'package-export') return { ...holder, name: right };
  if (holder?.kind !== 'declaration') return undefined;
  if (ts.isEnumDeclaration(holder.node)) {
    const node = holder.node.members.find((member) => member.name.getText() === right);
    return node && { kind: 'declaration', node, name: right };
  }
  const { body } = holder.node as ts.ModuleDeclaration;
  return body && 'statements' in body
    ? evaluator.names.local(body as StatementHolder, right, 'type')
    : undefined;
}

function typeParameterNamed(node: ts.Node, name: string): ts.TypeParameterDeclaration | undefined {
  for (let outer: ts.Node | undefined = node; outer; outer = outer.parent) {
    const { typeParameters } = outer as ts.ClassDeclaration;
    const found = typeParameters?.find((parameter) => parameter.name.text === name);
    if (found) return found;
  }
  return undefined;
}
