import { ts } from 'ts-morph';
import type { QueryStrings } from '../../adapter/queries/references';
import type { QueryFacts } from '../../model/facts';
import type { Completion } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import type { Span } from '../../model/source';
import {
  calleeName,
  descendants,
  homeOf,
  nameOf,
  nodeAt,
  offsetOf,
  spanBetween,
  unwrap,
} from '../../workspace/syntax';

/** A place in a query's options that names an attribute or an association of a model. */
export interface OptionName {
  readonly source: ts.SourceFile;
  readonly start: number;
  readonly text: string;
  readonly entity: Entity;
  readonly kind: 'column' | 'relation';
  /** The option that it is in, such as `where`. */
  readonly option: string;
}

const TAKES_VALUES = /^(?:create|update|upsert)$/;

export const SEQUELIZE_STRINGS: QueryStrings = {
  referencesIn: (query, schema, source) =>
    optionNames(query, schema, source).flatMap((name) => {
      const property = propertyOf(name);
      return property
        ? { span: spanOfName(name), schemaId: schema.id, entity: name.entity.name, property }
        : [];
    }),

  completionsIn(query, schema, source, offset) {
    const name = optionNames(query, schema, source).find(
      ({ start, text }) => start <= offset && offset <= start + text.length,
    );
    if (!name || !ts.isStringLiteralLike(nodeAt(source, name.start))) return undefined;
    const { entity, kind } = name;
    const span = spanOfName(name);
    const { columns = [] } = schema.tables.find(({ id }) => id === entity.table) ?? {};
    return kind === 'relation'
      ? entity.relations.map((each): Completion => ({
          label: each.property,
          kind,
          detail: `${each.kind} ${each.target}`,
          span,
        }))
      : entity.fields.map(({ property, column }) => ({
          label: property,
          kind,
          detail: columns.find((each) => each.name === column)?.sqlType ?? '',
          span,
        }));
  },
};

export function spanOfName({ source, start, text }: OptionName): Span {
  return spanBetween(source, start, start + text.length);
}

/** The property that a name is. The library takes a column's name for its attribute's. */
export function propertyOf({ entity, kind, text }: OptionName): string | undefined {
  const candidates = kind === 'relation' ? entity.relations : entity.fields;
  return (
    candidates.find(({ property }) => property === text) ??
    entity.fields.find(({ column }) => kind === 'column' && column === text)
  )?.property;
}

/** The names in the arguments of a query, as far as they are written out at the call or in a constant beside it. */
export function optionNames(
  { span, method = '', aliases }: QueryFacts,
  schema: Schema,
  source: ts.SourceFile,
): OptionName[] {
  const entity = schema.entities.find(({ name }) => name === aliases[0]?.entity);
  const call =
    span.file === source.fileName &&
    ts.findAncestor(nodeAt(source, offsetOf(source, span.start)), ts.isCallExpression);
  if (!entity || !call || calleeName(call)?.text !== method) return [];
  const finder = new NameFinder(schema, source);
  for (const [position, argument] of call.arguments.entries()) {
    if (position === 0 && TAKES_VALUES.test(method)) finder.inKeys(argument, entity, 'values');
    else finder.inOptions(argument, entity);
  }
  return finder.found;
}

class NameFinder {
  readonly found: OptionName[] = [];

  constructor(
    private readonly schema: Schema,
    private readonly source: ts.SourceFile,
  ) {}

  inOptions(options: ts.Expression, entity: Entity): void {
    for (const [option, value] of membersOf(options)) {
      if (option === 'where' || option === 'defaults') this.inKeys(value, entity, option);
      if (option === 'include') for (const item of itemsOf(value)) this.inInclude(item, entity);
      if (option === 'order')
        for (const item of itemsOf(value)) this.inOrder(itemsOf(item), entity);
      if (/^(?:attributes|fields|group)$/.test(option))
        for (const list of [value, ...membersOf(value).map(([, each]) => each)])
          for (const item of itemsOf(list)) this.add(itemsOf(item)[0], entity, 'column', option);
    }
  }

  inKeys(conditions: ts.Expression, entity: Entity, option: string): void {
    for (const object of itemsOf(conditions).filter(ts.isObjectLiteralExpression))
      for (const property of object.properties) {
        const { name } = property;
        if (name && !ts.isComputedPropertyName(name)) this.add(name, entity, 'column', option);
        else if (
          ts.isPropertyAssignment(property) &&
          /\bOp\.(?:and|or|not)\b/.test(property.name.getText())
        )
          this.inKeys(property.initializer, entity, option);
      }
  }

  private inInclude(item: ts.Expression, entity: Entity): void {
    const members = new Map(membersOf(item));
    const alias = members.get('as') ?? members.get('association') ?? item;
    const model = /\w*$/.exec((members.get('model') ?? item).getText())?.[0];
    const candidates = ts.isStringLiteralLike(alias)
      ? []
      : entity.relations.filter(({ target }) => target === model);
    const target =
      this.add(alias, entity, 'relation', 'include') ??
      (candidates.length === 1 ? this.entity(candidates[0]?.target) : undefined);
    if (target) this.inOptions(item, target);
  }

  /** `['items', 'product', 'name', 'DESC']`. */
  private inOrder(steps: readonly ts.Expression[], entity: Entity): void {
    const [first, ...rest] = steps;
    const isRelation =
      first &&
      ts.isStringLiteralLike(first) &&
      entity.relations.some(({ property }) => property === first.text);
    const target = this.add(first, entity, isRelation ? 'relation' : 'column', 'order');
    if (target) this.inOrder(rest, target);
  }

  /** Gives the model that it leads to, if it is an association. */
  private add(
    node: ts.Node | undefined,
    owner: Entity,
    kind: OptionName['kind'],
    option: string,
  ): Entity | undefined {
    const isKey = node && ts.isIdentifier(node) && /^(?:where|defaults|values)$/.test(option);
    if (!node || !(isKey || ts.isStringLiteralLike(node))) return undefined;
    const { text } = node as ts.Identifier | ts.StringLiteralLike;
    // `$items.product.name$` goes through associations, and `diet.brand` into a JSON column.
    const isNested = /^\$.+\$$/.test(text);
    const parts = isNested ? text.slice(1, -1).split('.') : [text.replace(/[.:].*/, '')];
    let [start, entity] = [
      node.getStart() + Number(!isKey) + Number(isNested),
      owner as Entity | undefined,
    ];
    for (const [position, part] of parts.entries()) {
      if (!entity) break;
      const partKind = position < parts.length - 1 ? 'relation' : kind;
      this.found.push({
        source: this.source,
        start,
        text: part,
        entity,
        kind: partKind,
        option: isNested ? 'nested' : option,
      });
      const relation =
        partKind === 'relation' && entity.relations.find(({ property }) => property === part);
      entity = relation ? this.entity(relation.target) : undefined;
      start += part.length + 1;
    }
    return entity;
  }

  private entity(name: string | undefined): Entity | undefined {
    return this.schema.entities.find((each) => each.name === name);
  }
}

/** An expression, or what the constant that it names is given in the same function. */
function written(expression: ts.Expression): ts.Expression {
  const node = unwrap(expression);
  const declarations = ts.isIdentifier(node)
    ? descendants(homeOf(node), ts.isVariableDeclaration).filter(
        (each) => nameOf(each) === node.text,
      )
    : [];
  const [{ initializer } = { initializer: undefined }] = declarations;
  return declarations.length === 1 && initializer ? unwrap(initializer) : node;
}

function membersOf(expression: ts.Expression): [string, ts.Expression][] {
  const object = written(expression);
  return (ts.isObjectLiteralExpression(object) ? object.properties : []).flatMap(
    (property): [string, ts.Expression][] => {
      const value = ts.isPropertyAssignment(property)
        ? property.initializer
        : ts.isShorthandPropertyAssignment(property) && property.name;
      return value ? [[nameOf(property) ?? '', value]] : [];
    },
  );
}

function itemsOf(expression: ts.Expression): readonly ts.Expression[] {
  const list = written(expression);
  if (ts.isConditionalExpression(list)) return [list.whenTrue, list.whenFalse].flatMap(itemsOf);
  return ts.isArrayLiteralExpression(list) ? list.elements.map(unwrap) : [list];
}
