import { ts } from 'ts-morph';
import { insertAt, separatorBefore } from '../../edits/code-style';
import { namedImport } from '../../edits/named-import';
import type { Schema } from '../../model/schema';
import type { SourceChange, Span, TextEdit } from '../../model/source';
import { calleeName, decoratorsOf, spanBetween } from '../../workspace/syntax';
import type { CheckedProject } from '../checked-project';

/** The class property whose name is at `span`. An EntitySchema has none. */
export function propertyAt(
  project: CheckedProject,
  span: Span,
): ts.PropertyDeclaration | undefined {
  const declaration = project.nodeAt(span)?.parent;
  return declaration && ts.isPropertyDeclaration(declaration) ? declaration : undefined;
}

/** The one with a body, where there are overloads. */
export function constructorOf(
  declaration: ts.ClassLikeDeclaration,
): ts.ConstructorDeclaration | undefined {
  return declaration.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
}

export function decoratorNamed(property: ts.Node, name: string): ts.Decorator | undefined {
  return decoratorsOf(property).find(
    ({ expression }) => ts.isCallExpression(expression) && calleeName(expression)?.text === name,
  );
}

/** Puts `@name()` before a property's first decorator, and imports it. */
export function addDecorator(
  property: ts.PropertyDeclaration,
  name: string,
  { importPath, library }: Schema,
): SourceChange {
  const source = property.getSourceFile();
  const { reference, edits } = namedImport(source, {
    name,
    from: importPath ?? library.name,
  });
  const decorator = `@${reference}()${separatorBefore(property)}`;
  return {
    title: `Add @${name}()`,
    edits: [...edits, insertAt(source, property.getStart(), decorator)],
  };
}

/** Takes out a node and the blank space after it, so that what follows moves into its place. */
export function removal(node: ts.Node): TextEdit {
  const source = node.getSourceFile();
  const blank = /\s*/y;
  blank.lastIndex = node.end;
  blank.test(source.text);
  return { span: spanBetween(source, node.getStart(), blank.lastIndex), newText: '' };
}
