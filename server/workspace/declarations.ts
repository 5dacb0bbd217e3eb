import { ts } from 'ts-morph';
import { hasModifier, nameOf } from './syntax';

export type Meaning = 'value' | 'type';

/** `name` is `*` for the whole module. */
export interface Import {
  readonly specifier: string;
  readonly name: string;
}

/** The names that a file, namespace or block declares, imports and exports. */
export interface Declarations {
  readonly value: ReadonlyMap<string, ts.Node>;
  readonly type: ReadonlyMap<string, ts.Node>;
  readonly imports: ReadonlyMap<string, Import>;
  /** An export is a local name, a re-export, or a nameless node such as `export default {…}`. */
  readonly exports: ReadonlyMap<string, string | Import | { readonly node: ts.Node }>;
  readonly starExports: readonly string[];
}

export type StatementHolder = ts.Node & { readonly statements: ts.NodeArray<ts.Statement> };

const tables = new WeakMap<ts.Node, DeclarationTable>();

export function declarationsOf(holder: StatementHolder): Declarations {
  let table = tables.get(holder);
  if (!table) {
    table = new DeclarationTable();
    for (const statement of holder.statements) table.add(statement);
    tables.set(holder, table);
  }
  return table;
}

/** The names that `const {a, b: [c]}` or a parameter binds. */
export function boundNames(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) =>
    ts.isBindingElement(element) ? boundNames(element.name) : [],
  );
}

class DeclarationTable implements Declarations {
  readonly value = new Map<string, ts.Node>();
  readonly type = new Map<string, ts.Node>();
  readonly imports = new Map<string, Import>();
  readonly exports = new Map<string, string | Import | { node: ts.Node }>();
  readonly starExports: string[] = [];

  add(statement: ts.Statement): void {
    if (ts.isImportDeclaration(statement)) this.addImport(statement);
    else if (ts.isImportEqualsDeclaration(statement)) this.addImportEquals(statement);
    else if (ts.isExportDeclaration(statement)) this.addExport(statement);
    else if (ts.isExportAssignment(statement))
      this.exportExpression('default', statement.expression);
    else if (ts.isExpressionStatement(statement) && statement.flags & ts.NodeFlags.JsonFile)
      this.addJson(statement.expression);
    else if (ts.isExpressionStatement(statement)) this.addCommonJsExport(statement.expression);
    else if (ts.isVariableStatement(statement)) this.addVariables(statement);
    else this.addNamed(statement);
  }

  private addVariables(statement: ts.VariableStatement): void {
    for (const declaration of statement.declarationList.declarations) {
      for (const name of boundNames(declaration.name)) {
        this.value.set(name, declaration);
        if (hasModifier(statement, ts.SyntaxKind.ExportKeyword)) this.exports.set(name, name);
      }
    }
  }

  private addNamed(statement: ts.Statement): void {
    const isBoth = ts.isClassDeclaration(statement) || ts.isEnumDeclaration(statement);
    const isType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
    const isNamespace = ts.isModuleDeclaration(statement);
    const isFunction = ts.isFunctionDeclaration(statement);
    if (!isBoth && !isType && !isNamespace && !isFunction) return;

    const name = nameOf(statement);
    if (name !== undefined) {
      // A class wins over a namespace or interface that merges with it, a body over its overloads.
      if (isBoth || isFunction || (isNamespace && !this.value.has(name))) {
        this.value.set(name, statement);
      }
      if (isBoth || (!isFunction && !this.type.has(name))) this.type.set(name, statement);
    }
    if (hasModifier(statement, ts.SyntaxKind.DefaultKeyword)) {
      this.exports.set('default', name ?? { node: statement });
    } else if (name !== undefined && hasModifier(statement, ts.SyntaxKind.ExportKeyword)) {
      this.exports.set(name, name);
    }
  }

  private addImport({ importClause, moduleSpecifier }: ts.ImportDeclaration): void {
    if (!importClause || !ts.isStringLiteral(moduleSpecifier)) return;
    const specifier = moduleSpecifier.text;
    const { name, namedBindings } = importClause;
    if (name) this.imports.set(name.text, { specifier, name: 'default' });
    if (!namedBindings) return;
    if (ts.isNamespaceImport(namedBindings)) {
      this.imports.set(namedBindings.name.text, { specifier, name: '*' });
      return;
    }
    for (const element of namedBindings.elements) {
      const imported = (element.propertyName ?? element.name).text;
      this.imports.set(element.name.text, { specifier, name: imported });
    }
  }

  private addImportEquals({ name, moduleReference }: ts.ImportEqualsDeclaration): void {
    if (!ts.isExternalModuleReference(moduleReference)) return;
    const { expression } = moduleReference;
    if (ts.isStringLiteral(expression)) {
      this.imports.set(name.text, { specifier: expression.text, name: '*' });
    }
  }

  private addExport({ exportClause, moduleSpecifier }: ts.ExportDeclaration): void {
    const specifier =
      moduleSpecifier && ts.isStringLiteral(moduleSpecifier) ? moduleSpecifier.text : undefined;
    if (!exportClause) {
      if (specifier) this.starExports.push(specifier);
    } else if (ts.isNamespaceExport(exportClause)) {
      if (specifier) this.exports.set(exportClause.name.text, { specifier, name: '*' });
    } else {
      for (const element of exportClause.elements) {
        const name = (element.propertyName ?? element.name).text;
        this.exports.set(element.name.text, specifier ? { specifier, name } : name);
      }
    }
  }

  private addJson(value: ts.Expression): void {
    for (const member of ts.isObjectLiteralExpression(value) ? value.properties : []) {
      if (ts.isPropertyAssignment(member))
        this.exports.set(nameOf(member) ?? '', { node: member.initializer });
    }
    this.exports.set('default', { node: value });
  }

  private addCommonJsExport(expression: ts.Expression): void {
    if (!ts.isBinaryExpression(expression) || !ts.isPropertyAccessExpression(expression.left))
      return;
    const match = /^(?:module\.)?exports(?:\.(\w+))?$/.exec(expression.left.getText());
    if (match) this.exportExpression(match[1] ?? 'default', expression.right);
  }

  private exportExpression(name: string, expression: ts.Expression): void {
    this.exports.set(name, ts.isIdentifier(expression) ? expression.text : { node: expression });
  }
}
