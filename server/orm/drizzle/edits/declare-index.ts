import { ts } from 'ts-morph';
import { keySql } from '../../../advisor/index-sql';
import {
  insertAt,
  insertIntoList,
  stringLiteral,
  styleOf,
  type CodeStyle,
} from '../../../edits/code-style';
import type { EntityEdit } from '../../../edits/library-edits';
import { namedImport } from '../../../edits/named-import';
import type { Entity, Schema, Table } from '../../../model/schema';
import type { TextEdit } from '../../../model/source';
import type { IndexDefinition, IndexKey } from '../../../model/suggestion';
import { calleeName, descendants, offsetOf, unwrap } from '../../../workspace/syntax';
import { DRIZZLE } from '../library';

/** Adds `index()` to the table's third argument, or says why it cannot be declared there. */
export function declareIndex(
  { entities }: Schema,
  table: Table,
  index: IndexDefinition,
): EntityEdit | string {
  const entity = entities.find(({ name }) => name === table.entity);
  if (!entity || table.view) return 'no pgTable() declares its table';
  if (table.unmanaged) return "its table is not in drizzle-kit's schema";
  if (index.extension) return `it needs the extension ${index.extension}`;
  if (index.include) return 'index() has no INCLUDE';
  return { entity, edits: (source) => indexEdits(source, entity, index) };
}

function indexEdits(source: ts.SourceFile, entity: Entity, index: IndexDefinition): TextEdit[] {
  const style = styleOf(source);
  const call = tableCall(source, entity);
  const [, , given] = call?.arguments ?? [];
  const callback = given && unwrap(given);
  const list = callback && resultOf(callback);
  const parameter = list && (callback as ts.ArrowFunction).parameters[0]?.name;
  if (!call || (given && !(parameter && ts.isIdentifier(parameter)))) {
    throw new Error(
      `The index cannot be added to ${entity.name}: its indexes are not listed in place, in a callback that takes the table.`,
    );
  }

  const imports = new Map<string, ReturnType<typeof namedImport>>();
  const imported = (name: string, from: string): string => {
    const found = imports.get(name) ?? namedImport(source, { name, from });
    return imports.set(name, found) && found.reference;
  };
  const code = indexCode(index, entity, parameter?.getText() ?? 'table', style, imported);
  const key = stringLiteral(index.name, style);
  const edit = !list
    ? afterColumns(call, `(table) => [${code}]`)
    : ts.isArrayLiteralExpression(list)
      ? insertIntoList(source, list.elements, code)
      : insertIntoList(
          source,
          list.properties,
          `${isName(index.name) ? index.name : key}: ${code}`,
        );
  return [...[...imports.values()].flatMap(({ edits }) => edits), edit];
}

/** A maker of the project's own may take anything, unless it already is given indexes. */
function tableCall(source: ts.SourceFile, { extent }: Entity): ts.CallExpression | undefined {
  const [start, end] = [offsetOf(source, extent.start), offsetOf(source, extent.end)];
  return descendants(source, ts.isCallExpression).find((call) => {
    if (call.getStart() < start || call.end > end || call.arguments.length < 2) return false;
    const name = calleeName(call)?.text ?? '';
    const isCreated = source.text.includes(`${name} = pgTableCreator(`);
    return /^(?:pgTable|table)$/.test(name) || isCreated || call.arguments.length === 3;
  });
}

function resultOf(
  callback: ts.Expression,
): ts.ArrayLiteralExpression | ts.ObjectLiteralExpression | undefined {
  if (!ts.isArrowFunction(callback) && !ts.isFunctionExpression(callback)) return undefined;
  const { body } = callback;
  const [only, other] = ts.isBlock(body) ? descendants(body, ts.isReturnStatement) : [];
  const result = ts.isBlock(body) ? !other && only?.expression : body;
  const list = result ? unwrap(result) : undefined;
  return list && (ts.isArrayLiteralExpression(list) || ts.isObjectLiteralExpression(list))
    ? list
    : undefined;
}

function afterColumns(call: ts.CallExpression, code: string): TextEdit {
  const source = call.getSourceFile();
  return call.arguments.hasTrailingComma
    ? insertIntoList(source, call.arguments, code)
    : insertAt(source, call.arguments.end, `, ${code}`);
}

function indexCode(
  { name, method, keys, where }: IndexDefinition,
  { fields }: Entity,
  table: string,
  style: CodeStyle,
  imported: (name: string, from: string) => string,
): string {
  const text = (value: string): string => stringLiteral(value, style);
  const template = (sql: string): string =>
    `${imported('sql', DRIZZLE)}\`${sql.replace(/[\\`]|\$\{/g, '\\$&')}\``;
  const keyCode = (key: IndexKey): string => {
    const { descending, nulls = descending ? 'first' : 'last', operatorClass } = key;
    const property = fields.find(({ column }) => column === key.column)?.property;
    // drizzle-kit leaves out the order of a key that has an operator class.
    if (!property || (operatorClass && (descending || nulls === 'first')))
      return template(keySql(key));
    return [
      isName(property) ? `${table}.${property}` : `${table}[${text(property)}]`,
      operatorClass && `op(${text(operatorClass)})`,
      descending && 'desc()',
      // Unlike ORDER BY, `desc()` puts nulls last, and such an index does not serve that order.
      nulls === 'first' && 'nullsFirst()',
    ]
      .filter(Boolean)
      .join('.');
  };
  const start = `${imported('index', `${DRIZZLE}/pg-core`)}(${text(name)})`;
  const list = keys.map(keyCode).join(', ');
  const on = method === 'btree' ? `on(${list})` : `using(${text(method)}, ${list})`;
  return `${start}.${on}${where ? `.where(${template(where)})` : ''}`;
}

function isName(text: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(text);
}
