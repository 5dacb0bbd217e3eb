import { ts } from 'ts-morph';
import type { TextEdit } from '../model/source';
import { identifiersIn } from '../workspace/syntax';
import { insertAt, insertIntoList, stringLiteral, styleOf } from './code-style';

export interface NamedImport {
  /** What to write in the file to mean the export: `Index`, `OrmIndex` or `orm.Index`. */
  readonly reference: string;
  /** Empty where the file imports it already. */
  readonly edits: readonly TextEdit[];
}

export interface Export {
  readonly name: string;
  readonly from: string;
  /** Other specifiers that mean the same module. */
  readonly aliases?: RegExp;
}

/** Makes a module's export usable in a file, in the way that the file imports things already. */
export function namedImport(source: ts.SourceFile, { name, from, aliases }: Export): NamedImport {
  const imports = source.statements
    .flatMap(valueImportsOf)
    .filter(({ module }) => module === from || aliases?.test(module));

  const existing = imports
    .flatMap(({ elements }) => [...(elements ?? [])])
    .find((element) => exportedName(element) === name && !isTypeOnly(element));
  if (existing) return { reference: existing.name.getText(), edits: [] };

  const { elements } = imports.find((each) => each.elements) ?? {};
  const { namespace } = imports.find((each) => each.namespace) ?? {};
  if (namespace && !elements) return { reference: `${namespace}.${name}`, edits: [] };

  const reference = freeName(source, name);
  const renaming = elements?.some(ts.isBindingElement) ? ':' : ' as';
  const specifier = reference === name ? name : `${name}${renaming} ${reference}`;
  const edit = elements
    ? insertIntoList(source, elements, specifier, sortedPosition(elements.map(exportedName), name))
    : newImport(source, specifier, from);
  return { reference, edits: [edit] };
}

type Element = ts.ImportSpecifier | ts.BindingElement;

interface ValueImport {
  readonly module: string;
  readonly elements?: ts.NodeArray<Element>;
  readonly namespace?: string;
}

function valueImportsOf(statement: ts.Statement): ValueImport[] {
  if (ts.isImportDeclaration(statement)) {
    const { importClause: clause, moduleSpecifier } = statement;
    if (!clause || clause.isTypeOnly || !ts.isStringLiteral(moduleSpecifier)) return [];
    const { namedBindings: bindings, name } = clause;
    const module = moduleSpecifier.text;
    if (bindings && ts.isNamedImports(bindings)) return [{ module, elements: bindings.elements }];
    return [{ module, namespace: (bindings?.name ?? name)?.text }];
  }
  if (!ts.isVariableStatement(statement)) return [];
  return statement.declarationList.declarations.flatMap(({ name, initializer: call }) => {
    if (!call || !ts.isCallExpression(call) || call.expression.getText() !== 'require') return [];
    const module = call.arguments.find(ts.isStringLiteralLike)?.text ?? '';
    if (ts.isObjectBindingPattern(name)) return { module, elements: name.elements };
    return { module, namespace: name.getText() };
  });
}

function exportedName({ propertyName, name }: Element): string {
  return (propertyName ?? name).getText();
}

function isTypeOnly(element: Element): boolean {
  return ts.isImportSpecifier(element) && element.isTypeOnly;
}

function freeName(source: ts.SourceFile, name: string): string {
  const taken = identifiersIn(source);
  let free = name;
  while (taken.has(free)) free = `Orm${free}`;
  return free;
}

/** The end, unless the list is in alphabetical order. */
function sortedPosition(names: readonly string[], name: string): number {
  const isSorted = names.every((each, i) => (names[i - 1] ?? '').localeCompare(each, 'en') <= 0);
  return isSorted
    ? names.filter((each) => each.localeCompare(name, 'en') < 0).length
    : names.length;
}

function newImport(source: ts.SourceFile, specifier: string, from: string): TextEdit {
  const style = styleOf(source);
  const line = `import { ${specifier} } from ${stringLiteral(from, style)}${style.semicolon}`;
  const last = source.statements.findLast(ts.isImportDeclaration);
  if (!last) return insertAt(source, 0, line + style.newline);
  const end = ts.getTrailingCommentRanges(source.text, last.end)?.at(-1)?.end ?? last.end;
  return insertAt(source, end, style.newline + line);
}
