import { ts } from 'ts-morph';
import type { Reference } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import { type Span, spanContains } from '../../model/source';
import {
  calleeName,
  descendants,
  nameOf,
  spanBetween,
  spanOf,
  unwrap,
} from '../../workspace/syntax';

const LISTS = /^(?:Index|Unique|indices|uniques)$/;
const RELATIONS = /^(?:One|Many)To(?:One|Many)$/;

/** Where the entities of a file name properties in strings: index lists, inverse sides and the like. */
export function referencesInDeclarations(schema: Schema, source: ts.SourceFile): Reference[] {
  const isIn = (outer: Span, { file, start }: Span): boolean =>
    spanContains(outer, { file, ...start });
  const local = schema.entities.filter((entity) =>
    [entity, ...membersOf(entity)].some(({ span }) => span.file === source.fileName),
  );
  if (local.length === 0) return [];
  const isName = (node: ts.Node): node is ts.StringLiteralLike | ts.Identifier =>
    ts.isStringLiteralLike(node) || (ts.isIdentifier(node) && isSortKey(node));

  return descendants(source, isName).flatMap((node) => {
    const owner = ownerOf(node);
    const holder = ts.findAncestor(
      node,
      (outer) => ts.isClassLike(outer) || ts.isNewExpression(outer),
    );
    if (!owner || !holder) return [];
    const quote = ts.isIdentifier(node) ? 0 : 1;
    const span = spanBetween(source, node.getStart() + quote, node.end - quote);
    const named = (entity: Entity | undefined, property: string): Reference[] =>
      entity && membersOf(entity).some((member) => member.property === property)
        ? [{ span, schemaId: schema.id, entity: entity.name, property }]
        : [];

    return local.flatMap((entity) => {
      if (owner !== 'own') {
        const relation = entity.relations.find((each) => isIn(spanOf(owner), each.span));
        return named(
          schema.entities.find(({ name }) => name === relation?.target),
          node.text,
        );
      }
      if (isIn(entity.extent, span)) return named(entity, node.text);
      // A base class or an embedded, whose paths start where it is held.
      const prefixes = membersOf(entity)
        .filter((member) => isIn(spanOf(holder), member.span))
        .map(({ property }) => property.slice(0, property.lastIndexOf('.') + 1));
      return [...new Set(prefixes)].flatMap((prefix) => named(entity, prefix + node.text));
    });
  });
}

/** Whose property a name is: the declaring class's own, or that of the target of this relation. */
function ownerOf(name: ts.Node): 'own' | ts.Node | undefined {
  const { parent } = name;
  const decorator = ts.findAncestor(name, ts.isDecorator);
  const call = decorator && unwrap(decorator.expression);
  const callee = (call && ts.isCallExpression(call) && calleeName(call)?.text) || '';
  if (isSortKey(name)) return !decorator || /Entity$/.test(callee) ? 'own' : undefined;
  if (ts.isArrayLiteralExpression(parent)) {
    const isListed =
      (parent.parent === call && LISTS.test(callee)) ||
      (nameOf(parent.parent) === 'columns' &&
        LISTS.test(nameOf(parent.parent.parent.parent.parent) ?? ''));
    return isListed ? 'own' : undefined;
  }
  if (parent === call && ts.isCallExpression(call)) {
    if (callee === 'RelationId') return call.arguments[0] === name ? 'own' : undefined;
    return RELATIONS.test(callee) && call.arguments[1] === name ? decorator?.parent : undefined;
  }
  if (nameOf(parent) === 'inverseSide') return parent.parent.parent;
  if (nameOf(parent) !== 'referencedColumnName') return undefined;
  const side = ts.findAncestor(parent, (outer) =>
    /^(inverseJ|j)oinColumns?$/.test(nameOf(outer) ?? ''),
  );
  if (callee === 'JoinTable' && nameOf(side ?? name)?.startsWith('join')) return 'own';
  return /^Join(?:Column|Table)$/.test(callee) ? decorator?.parent : undefined;
}

function isSortKey(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isPropertyAssignment(parent) &&
    parent.name === node &&
    nameOf(parent.parent.parent) === 'orderBy'
  );
}

function membersOf({ fields, relations }: Entity): { property: string; span: Span }[] {
  return [...relations, ...fields];
}
