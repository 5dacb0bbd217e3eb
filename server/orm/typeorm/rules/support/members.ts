import { ts } from 'ts-morph';
import type { CheckedProject } from '../../../../checks/checked-project';
import { insertAt, separatorBefore } from '../../../../edits/code-style';
import type { Schema } from '../../../../model/schema';
import type { SourceChange, Span } from '../../../../model/source';
import { calleeName, decoratorsOf } from '../../../../workspace/syntax';
import { typeormImport } from '../../edits/typeorm-import';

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
  schema: Schema,
): SourceChange {
  const source = property.getSourceFile();
  const { reference, edits } = typeormImport(source, name, schema);
  const decorator = `@${reference}()${separatorBefore(property)}`;
  return {
    title: `Add @${name}()`,
    edits: [...edits, insertAt(source, property.getStart(), decorator)],
  };
}
