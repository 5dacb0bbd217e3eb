import { ts } from 'ts-morph';
import {
  insertAt,
  insertIntoList,
  separatorBefore,
  stringLiteral,
  styleOf,
  type CodeStyle,
} from '../../../edits/code-style';
import type { EntityEdit } from '../../../edits/library-edits';
import type { Entity, Schema, Table } from '../../../model/schema';
import type { TextEdit } from '../../../model/source';
import type { IndexDefinition, IndexKey } from '../../../model/suggestion';
import {
  calleeName,
  contains,
  decoratorsOf,
  descendants,
  membersByName,
  nameOf,
  nodeAt,
  offsetOf,
  unwrap,
} from '../../../workspace/syntax';

/** A column is null, true or false, or equals a constant. A `where` object has no other form without operators. */
const CONDITION =
  /^(?<not>NOT )?(?:"(?<quoted>[^"]+)"|(?<bare>\w+))(?: (?<isNull>IS NULL)| = (?<constant>true|false|-?\d+|'[^']*'))?$/i;

/** How a model declares an index in its `indexes`, or why it cannot. */
export function declareIndex(
  schema: Schema,
  table: Table,
  index: IndexDefinition,
): EntityEdit | string {
  const entity = schema.entities.find(({ name }) => name === table.entity);
  if (!entity) return 'no model maps its table';
  if (index.extension) return `it needs the extension ${index.extension}`;
  if (index.include) return '`indexes` has no way to give INCLUDE columns';
  if (index.keys.some(({ expression }) => expression !== undefined))
    return 'it is on an expression';
  if (index.where && !conditionsOf(index.where))
    return 'its predicate is more than constants and nulls';
  // Sequelize takes a dot for that of a schema.
  if (/[."]/.test(index.name)) return 'its name has a dot or a quote';
  return { entity, edits: (source) => addIndex(source, entity, table, index) };
}

function addIndex(
  source: ts.SourceFile,
  entity: Entity,
  table: Table,
  index: IndexDefinition,
): TextEdit[] {
  const refuse = (reason: string): never => {
    throw new Error(`${index.name} needs a migration, since ${reason}.`);
  };
  const text = indexText(index, styleOf(source));
  const name = nodeAt(source, offsetOf(source, entity.span.start));
  const place =
    optionsPlace(name.parent) ?? refuse(`the options of ${entity.name} are not in its file`);
  const given = ts.isCallExpression(place.call) ? place.call.arguments[place.position] : undefined;
  const options = given && unwrap(given);
  if (options && !ts.isObjectLiteralExpression(options))
    return refuse(`the options of ${entity.name} are not written out`);

  const property = options?.properties.find((each) => nameOf(each) === 'indexes');
  if (property) {
    const list = ts.isPropertyAssignment(property) ? unwrap(property.initializer) : undefined;
    if (list && ts.isArrayLiteralExpression(list))
      return [insertIntoList(source, list.elements, text)];
    return refuse(`the indexes of ${entity.name} are not written out`);
  }
  // A new `indexes` would replace those that come from `@Index` or a spread.
  if (table.indexes.some(({ kind, onlyInMigration }) => kind === 'index' && !onlyInMigration))
    return (
      asDecorators(name.parent, index) ??
      refuse(`\`indexes\` would replace those that ${entity.name} declares in another way`)
    );
  const entry = `indexes: [${text}]`;
  if (options?.properties.length) return [insertIntoList(source, options.properties, entry)];
  if (options) return [insertAt(source, options.getStart() + 1, ` ${entry} `)];
  return ts.isCallExpression(place.call)
    ? [insertIntoList(source, place.call.arguments, `{ ${entry} }`)]
    : [insertAt(source, place.call.end, `({ ${entry} })`)];
}

/** The call that takes a model's options, and their position in it. A bare `@Table` is no call yet. */
function optionsPlace(declaration: ts.Node): { call: ts.Expression; position: number } | undefined {
  if (ts.isCallExpression(declaration)) return { call: declaration, position: 2 };
  const table = decoratorsOf(declaration).find(({ expression }) =>
    /^(?:\w+\.)?Table\b/.test(expression.getText()),
  );
  if (table) return { call: table.expression, position: 0 };
  const call = descendants(declaration.getSourceFile(), ts.isCallExpression).find((each) => {
    const receiver = ts.isPropertyAccessExpression(each.expression)
      ? each.expression.expression.getText()
      : '';
    const isOwn =
      receiver === nameOf(declaration) ||
      (/^(?:this|super)$/.test(receiver) && contains(declaration, each));
    return calleeName(each)?.text === 'init' && isOwn && each.arguments.length === 2;
  });
  return call && { call, position: 1 };
}

/** `@Index` names properties, in the order in which the class declares them. */
function asDecorators(klass: ts.Node, index: IndexDefinition): TextEdit[] | undefined {
  if (!ts.isClassLike(klass) || !/@Index\b/.test(klass.getText()) || index.where) return undefined;
  const source = klass.getSourceFile();
  const style = styleOf(source);
  const edits: TextEdit[] = [];
  let last = -1;
  for (const key of index.keys) {
    const [member] = membersByName(klass).get(key.column ?? '') ?? [];
    if (!member || member.pos < last || key.operatorClass) return undefined;
    last = member.pos;
    const options = objectText(
      { name: index.name, using: methodOf(index), order: orderOf(key) },
      style,
    );
    edits.push(insertAt(source, member.getStart(), `@Index(${options})${separatorBefore(member)}`));
  }
  return edits;
}

function indexText(index: IndexDefinition, style: CodeStyle): string {
  const fields = index.keys.map((key) => {
    const details = { operator: key.operatorClass, order: orderOf(key) };
    return details.operator || details.order
      ? objectText({ name: key.column, ...details }, style)
      : stringLiteral(key.column ?? '', style);
  });
  const conditions = index.where && conditionsOf(index.where);
  return objectText({ name: index.name, using: methodOf(index) }, style).replace(
    / }$/,
    () =>
      `, fields: [${fields.join(', ')}]${conditions ? `, where: ${objectText(conditions, style)}` : ''} }`,
  );
}

type Constants = Readonly<Record<string, string | number | boolean | null | undefined>>;

function objectText(members: Constants, style: CodeStyle): string {
  const written = Object.entries(members).flatMap(([key, value]) => {
    const name = /^[A-Za-z_]\w*$/.test(key) ? key : `[${stringLiteral(key, style)}]`;
    return value === undefined
      ? []
      : `${name}: ${typeof value === 'string' ? stringLiteral(value, style) : String(value)}`;
  });
  return `{ ${written.join(', ')} }`;
}

function conditionsOf(predicate: string): Constants | undefined {
  const entries = predicate.split(' AND ').map((condition) => {
    const { not, quoted, bare, isNull, constant } =
      CONDITION.exec(condition.replace(/^\((.*)\)$/, '$1'))?.groups ?? {};
    const column = quoted ?? bare;
    if (!column || (not && (isNull ?? constant))) return undefined;
    const value = constant?.startsWith("'")
      ? constant.slice(1, -1)
      : (JSON.parse(constant?.toLowerCase() ?? String(!not)) as number | boolean);
    return [column, isNull ? null : value] as const;
  });
  return entries.every((entry) => entry !== undefined) ? Object.fromEntries(entries) : undefined;
}

function methodOf({ method }: IndexDefinition): string | undefined {
  return method === 'btree' ? undefined : method;
}

function orderOf({ descending, nulls }: IndexKey): string | undefined {
  const direction = descending ? 'DESC' : 'ASC';
  return nulls ? `${direction} NULLS ${nulls.toUpperCase()}` : descending ? direction : undefined;
}
