import { ts } from 'ts-morph';
import {
  insertAt,
  insertIntoList,
  separatorBefore,
  stringLiteral,
  styleOf,
  type CodeStyle,
} from '../../../edits/code-style';
import type { Schema } from '../../../model/schema';
import type { TextEdit } from '../../../model/source';
import { decoratorsOf, descendants, nameOf, offsetOf, unwrap } from '../../../workspace/syntax';
import type { IndexDeclaration } from './index-declaration';
import { typeormImport } from './typeorm-import';

/** Writes a declaration into the source of its entity. */
export function entityEdits(
  source: ts.SourceFile,
  declaration: IndexDeclaration,
  schema: Schema,
): TextEdit[] {
  const { entity } = declaration;
  const start = offsetOf(source, entity.extent.start);
  const end = offsetOf(source, entity.extent.end);
  const isWithin = (node: ts.Node): boolean => node.getStart() >= start && node.end <= end;

  if (entity.declaredBy === 'class') {
    const node = descendants(source, ts.isClassDeclaration).find(isWithin);
    if (node) return addDecorator(node, declaration, schema);
  } else {
    const [options] = descendants(source, ts.isNewExpression).find(isWithin)?.arguments ?? [];
    const literal = options && unwrap(options);
    if (literal && ts.isObjectLiteralExpression(literal)) return [addOption(literal, declaration)];
  }
  throw new Error(
    `The index cannot be added to ${entity.name}: it is not a class declaration or an EntitySchema with its options in place.`,
  );
}

/** Goes after the last decorator, so that `@Entity` stays first. */
function addDecorator(
  node: ts.ClassDeclaration,
  { name, properties, options }: IndexDeclaration,
  schema: Schema,
): TextEdit[] {
  const source = node.getSourceFile();
  const style = styleOf(source);
  const imported = typeormImport(source, 'Index', schema);
  const hasOptions = Object.keys(options).length > 0;
  const args = [name, properties, hasOptions ? options : undefined]
    .filter((value) => value !== undefined)
    .map((value) => toCode(value, style));
  const decorator = `@${imported.reference}(${args.join(', ')})`;

  const last = decoratorsOf(node).at(-1);
  const next = [...(node.modifiers ?? []), ...node.getChildren()].find(
    (child) =>
      child.pos >= (last?.end ?? 0) &&
      child.kind !== ts.SyntaxKind.SyntaxList &&
      !ts.isJSDoc(child),
  );
  const before = last && next ? next : node;
  return [
    ...imported.edits,
    insertAt(source, before.getStart(), decorator + separatorBefore(before)),
  ];
}

function addOption(
  schemaOptions: ts.ObjectLiteralExpression,
  { entity, name, properties, options }: IndexDeclaration,
): TextEdit {
  const source = schemaOptions.getSourceFile();
  const fields = { ...(name && { name }), ...(properties && { columns: properties }), ...options };
  const entry = toCode(fields, styleOf(source));
  const indices = schemaOptions.properties.find((property) => nameOf(property) === 'indices');
  if (!indices && !schemaOptions.properties.some(ts.isSpreadAssignment)) {
    return insertIntoList(source, schemaOptions.properties, `indices: [${entry}]`);
  }
  const list = indices && ts.isPropertyAssignment(indices) && unwrap(indices.initializer);
  if (list && ts.isArrayLiteralExpression(list))
    return insertIntoList(source, list.elements, entry);
  throw new Error(`The indices of ${entity.name} are built elsewhere. Add this to them: ${entry}`);
}

function toCode(value: unknown, style: CodeStyle): string {
  if (typeof value === 'string') return stringLiteral(value, style);
  if (Array.isArray(value)) return `[${value.map((item) => toCode(item, style)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${toCode(field, style)}`);
  return `{ ${fields.join(', ')} }`;
}
