import { ts } from 'ts-morph';
import type { Entity, Field, Relation, Table } from '../../model/schema';
import type { Span } from '../../model/source';
import { descendants, docOf, membersByName, nameOf, spanOf } from '../../workspace/syntax';
import { placeOf } from '../source-places';
import type { Mapping } from './mapping';

/** A property by the mapping that declares it. Unlike a span, that stays true while lines move. */
export interface Declared {
  readonly key: string | undefined;
  readonly name: string;
}

/** What the library made of one entity, without places in the source. */
export interface Description {
  /** Its own table unless it shares its parent's, then the junction tables that it owns. */
  readonly tables: readonly Table[];
  readonly table: string;
  readonly parentKey?: string;
  readonly hasPrimaryKey: boolean;
  readonly fields: readonly { readonly field: Omit<Field, 'span'>; readonly declared: Declared }[];
  readonly relations: readonly {
    readonly relation: Omit<Relation, 'span'>;
    readonly declared: Declared;
  }[];
}

/** Gives a description its places and doc comments, from the mappings as they are now. */
export function placeEntity(
  entity: Mapping,
  description: Description,
  parts: readonly Mapping[],
): { entity: Entity; tables: Table[] } {
  const span = nameSpanOf(entity);
  const placeOfMember = ({ key, name }: Declared): { span: Span; doc?: string } => {
    const node = declarationOf(parts.find((part) => part.key === key) ?? entity, name);
    return { span: placeOf(node?.name) ?? span, doc: node && docOf(node) };
  };
  const fields = description.fields.map(({ field, declared }): Field =>
    Object.assign(placeOfMember(declared), field),
  );
  const relations = description.relations.map(({ relation, declared }): Relation =>
    Object.assign(placeOfMember(declared), relation),
  );
  const spans = new Map([...relations, ...fields].map((member) => [member.property, member.span]));
  const tables = description.tables.map((table): Table => {
    if (table.id !== description.table) {
      return {
        ...table,
        span:
          relations.find(({ link }) => link?.kind === 'junction' && link.near.table === table.id)
            ?.span ?? span,
      };
    }
    return {
      ...table,
      entity: entity.name,
      span,
      columns: table.columns.map((column) => ({
        ...column,
        span: spans.get(column.property ?? ''),
      })),
    };
  });
  const isClass = ts.isClassLike(entity.node);
  return {
    tables,
    entity: {
      name: entity.name,
      table: description.table,
      span,
      extent: spanOf(entity.node),
      declaredBy: isClass ? 'class' : 'entity-schema',
      doc: docOf(
        isClass ? entity.node : (ts.findAncestor(entity.node, ts.isStatement) ?? entity.node),
      ),
      parent: parts.find(({ key }) => key === description.parentKey)?.name,
      fields,
      relations,
    },
  };
}

export function nameSpanOf({ node }: Mapping): Span {
  const named =
    ts.isClassLike(node) && node.name ? node : ts.findAncestor(node, ts.isVariableDeclaration);
  return spanOf(named?.name ?? node.getFirstToken() ?? node);
}

/** A class's member, or a key under an EntitySchema's `columns`, `relations` or `properties`. */
export function declarationOf(
  { node }: Mapping,
  property: string,
): ts.NamedDeclaration | undefined {
  if (ts.isClassLike(node)) return membersByName(node).get(property)?.[0];
  const isEntry = (entry: ts.PropertyAssignment): boolean =>
    nameOf(entry) === property &&
    /^(?:columns|relations|properties)$/.test(
      nameOf(ts.findAncestor(entry.parent, ts.isPropertyAssignment) ?? entry.parent) ?? '',
    );
  return descendants(node, ts.isPropertyAssignment).find(isEntry);
}
