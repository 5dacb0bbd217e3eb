import { ts } from 'ts-morph';
import type { Entity, Schema } from '../model/schema';
import { spanContains, type TextEdit } from '../model/source';
import { decoratorsOf, descendants, nameOf, offsetOf, unwrap } from '../workspace/syntax';
import {
  insertAt,
  insertIntoList,
  separatorBefore,
  stringLiteral,
  styleOf,
  type CodeStyle,
} from './code-style';
import type { NamedImport } from './named-import';

/** Goes after the last decorator, so that `@Entity` stays first. `args` are plain data. */
export function addClassDecorator(
  source: ts.SourceFile,
  entity: Entity,
  imported: NamedImport,
  args: readonly unknown[],
): TextEdit[] {
  const node = declarationIn(source, entity, ts.isClassDeclaration);
  if (!node) throw notInPlace(entity);
  const style = styleOf(source);
  const decorator = `@${imported.reference}(${args.map((value) => toCode(value, style)).join(', ')})`;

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

/** Adds plain data to a list among the options of a schema, and the list if there is none. */
export function addToSchemaList(
  source: ts.SourceFile,
  entity: Entity,
  key: string,
  item: unknown,
): TextEdit {
  const [argument] = declarationIn(source, entity, ts.isCallOrNewExpression)?.arguments ?? [];
  const options = argument && unwrap(argument);
  if (!options || !ts.isObjectLiteralExpression(options)) throw notInPlace(entity);
  const entry = toCode(item, styleOf(source));
  const option = options.properties.find((property) => nameOf(property) === key);
  if (!option && !options.properties.some(ts.isSpreadAssignment))
    return insertIntoList(source, options.properties, `${key}: [${entry}]`);
  const list = option && ts.isPropertyAssignment(option) && unwrap(option.initializer);
  if (list && ts.isArrayLiteralExpression(list))
    return insertIntoList(source, list.elements, entry);
  throw new Error(`The ${key} of ${entity.name} are built elsewhere. Add this to them: ${entry}`);
}

/** Whether an entity with a table of its own extends it, and so would get the same index name. */
export function hasHeirs(entity: Entity, schema: Schema): boolean {
  return schema.entities.some(
    (other) =>
      other.table !== entity.table &&
      [...other.fields, ...other.relations].some(({ span }) =>
        spanContains(entity.extent, { file: span.file, ...span.start }),
      ),
  );
}

function declarationIn<Found extends ts.Node>(
  source: ts.SourceFile,
  { extent }: Entity,
  isWanted: (node: ts.Node) => node is Found,
): Found | undefined {
  const [start, end] = [offsetOf(source, extent.start), offsetOf(source, extent.end)];
  return descendants(source, isWanted).find((node) => node.getStart() >= start && node.end <= end);
}

function notInPlace({ name }: Entity): Error {
  return new Error(
    `The index cannot be added to ${name}: it is not a class declaration or an EntitySchema with its options in place.`,
  );
}

function toCode(value: unknown, style: CodeStyle): string {
  if (typeof value === 'string') return stringLiteral(value, style);
  if (Array.isArray(value)) return `[${value.map((item) => toCode(item, style)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${toCode(field, style)}`);
  return `{ ${fields.join(', ')} }`;
}
