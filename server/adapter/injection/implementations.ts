import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import type { ObjectType, Type } from '../../evaluator/types/type';
import { resolveType } from '../../evaluator/types/type-resolver';
import {
  descendants,
  hasModifier,
  isWrapper,
  nameOf,
  perNode,
  unwrap,
} from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { filesMentioning } from './searches';

/** Past this, the type is a base of the whole application, and which one is meant is anyone's guess. */
const MAX_FILES = 16;
const MAX_DEPTH = 8;

export type Implementation = ts.ClassDeclaration | ts.ObjectLiteralExpression;

/** The classes and the object literals that are declared to be of a type. `undefined` for too many. */
export function findImplementations(
  workspace: Workspace,
  evaluator: Evaluator,
  wanted: ObjectType,
): Implementation[] | undefined {
  const found = new Set<Implementation>();
  const names = new Set([nameOfType(wanted)]);
  const read = new Set<string>();
  const fits = (written: ts.TypeNode): boolean =>
    isSubtype(evaluator, resolveType(evaluator, written, new Map()), wanted);

  for (const name of names) {
    if (!name) continue;
    const files = filesMentioning(workspace, name, claimOf(name));
    for (const file of files) read.add(file);
    if (read.size > MAX_FILES) return undefined;
    for (const source of files.flatMap((file) => workspace.syntax(file) ?? [])) {
      for (const { node, written } of claimsIn(source)) {
        if (!written.getText().includes(name) || !fits(written)) continue;
        names.add(nameOf(node));
        if (!ts.isInterfaceDeclaration(node) && !isAbstract(node)) found.add(node);
      }
    }
  }
  return [...found];
}

export function nameOfType({ node }: ObjectType): string | undefined {
  return nameOf(ts.isTypeAliasDeclaration(node.parent) ? node.parent : node);
}

export function isAbstract(node: ts.Node): boolean {
  return hasModifier(node, ts.SyntaxKind.AbstractKeyword);
}

/** A heritage clause, an assertion, or the type of a variable or of a function's result. */
function claimOf(name: string): RegExp {
  const type = `${escapeRegExp(name)}\\b`;
  return new RegExp(
    `\\b(?:implements|extends)\\s[^{;]*?\\b${type}|\\}\\s*(?:as|satisfies)\\s+${type}|` +
      `:\\s*(?:Promise<)?${type}(?:<.*?>|>)?\\s*(?:=\\s*\\{|=>|\\{)`,
  );
}

interface Claim {
  readonly node: Implementation | ts.InterfaceDeclaration;
  readonly written: ts.TypeNode;
}

const claimsIn = perNode((source: ts.SourceFile): Claim[] => [
  ...source.statements
    .filter((node) => ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node))
    .flatMap((node) =>
      (node.heritageClauses ?? []).flatMap(({ types }) =>
        types.map((written) => ({ node, written })),
      ),
    ),
  ...descendants(source, ts.isObjectLiteralExpression).flatMap((node) => {
    const written = node.properties.length ? declaredTypeOf(node) : undefined;
    return written ? { node, written } : [];
  }),
]);

function declaredTypeOf(expression: ts.Expression): ts.TypeNode | undefined {
  const { parent } = expression;
  if (ts.isAssertionExpression(parent) || ts.isSatisfiesExpression(parent)) return parent.type;
  if (isWrapper(parent)) return declaredTypeOf(parent);
  if (ts.isReturnStatement(parent)) return ts.findAncestor(parent, ts.isFunctionLike)?.type;
  const isHolder =
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyDeclaration(parent) ||
    (ts.isArrowFunction(parent) && unwrap(parent.body as ts.Expression) === unwrap(expression));
  return isHolder ? parent.type : undefined;
}

function isSubtype(evaluator: Evaluator, type: Type, wanted: ObjectType, depth = 0): boolean {
  if (type.kind === 'promise') return isSubtype(evaluator, type.of, wanted, depth);
  if (type.kind !== 'object' || type.partial || type.keeps || depth > MAX_DEPTH) return false;
  if (type.node === wanted.node) return hasSameArguments(type, wanted);
  const clauses = ts.isTypeLiteralNode(type.node) ? [] : (type.node.heritageClauses ?? []);
  return clauses.some(({ types }) =>
    types.some((base) =>
      isSubtype(evaluator, resolveType(evaluator, base, type.typeArguments), wanted, depth + 1),
    ),
  );
}

/** A `Store<Order>` is no `Store<User>`. */
function hasSameArguments(left: ObjectType, right: ObjectType): boolean {
  return [...left.typeArguments].every(([parameter, written]) => {
    const [own, other] = [written.resolve(), right.typeArguments.get(parameter)?.resolve()];
    return own.kind !== 'object' || other?.kind !== 'object' || own.node === other.node;
  });
}
