import { declarationOf, nameSpanOf, type Description } from '../../../adapter/classes/description';
import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import {
  ENTITY_SCHEMA,
  isOptions,
  optionsOf,
  Reference,
  Special,
  type Argument,
  type Decoration,
  type Mapping,
} from '../../../adapter/classes/mapping';
import { placeOf, problemAt } from '../../../adapter/source-places';
import type { DeclaredRelation, EntityFacts } from '../../../model/facts';
import type { Problem } from '../../../model/source';
import { RELATION_DECORATORS, tableDecorationOf, targetOf } from './decorations';

/** How an entity is declared, for the rules. Unlike the schema, it keeps what TypeORM rejects. */
export function entityFacts(
  entity: Mapping,
  description: Description | undefined,
  graph: EntityGraph,
  schemaId: string,
): EntityFacts {
  const decorator = tableDecorationOf(entity)?.decorator;
  const parts = graph.partsOf(entity);
  const isView = decorator === 'ViewEntity' || description?.tables[0]?.kind === 'view';
  return {
    schemaId,
    name: entity.name,
    span: nameSpanOf(entity),
    kind: isView ? 'view' : decorator === 'ChildEntity' ? 'child' : 'table',
    fullyResolved:
      description !== undefined &&
      parts.every(({ problems }) => problems.every(({ kind }) => kind === 'assumption')),
    hasPrimaryKey: description?.hasPrimaryKey ?? false,
    relations: parts
      .flatMap((part) => declaredRelations(part, graph))
      .filter(
        (relation, index, all) =>
          all.findIndex(({ property }) => property === relation.property) === index,
      ),
  };
}

/** Says why a relation is missing from the schema, where its target is not among the entities. */
export function missingTargetProblems(mapping: Mapping, graph: EntityGraph): Problem[] {
  const isMissing = (decoration: Decoration): boolean =>
    decoration.decorator === ENTITY_SCHEMA ||
    (RELATION_DECORATORS.has(decoration.decorator) &&
      !graph.resolve(targetOf(decoration), mapping));
  if (!mapping.decorations.some(isMissing)) return [];
  return declaredRelations(mapping, graph).flatMap(({ property, target }) => {
    if (target.kind !== 'not-an-entity') return [];
    return problemAt(
      declarationOf(mapping, property)?.name ?? mapping.node,
      `The relation ${mapping.name}.${property} is left out: its target ${target.name} is not an entity in this workspace.`,
    );
  });
}

function declaredRelations(mapping: Mapping, graph: EntityGraph): DeclaredRelation[] {
  const describe = (
    property: string,
    target: Argument,
    inverse: Argument,
  ): Pick<DeclaredRelation, 'property' | 'span' | 'target' | 'inverse'> => {
    const entity = graph.resolve(target, mapping);
    const named = target instanceof Special ? target.result : target;
    const name = named instanceof Reference ? named.name : named;
    return {
      property,
      span: placeOf(declarationOf(mapping, property)?.name) ?? nameSpanOf(mapping),
      target: entity
        ? { kind: 'entity', name: entity.name }
        : typeof name === 'string'
          ? { kind: 'not-an-entity', name }
          : { kind: 'unresolved' },
      inverse: typeof inverse === 'string' ? inverse : undefined,
    };
  };
  return mapping.decorations.flatMap((decoration): DeclaredRelation[] => {
    const { decorator, property = '', args } = decoration;
    const options = optionsOf(decoration);
    if (decorator === ENTITY_SCHEMA) {
      return Object.entries(isOptions(options.relations) ? options.relations : {}).flatMap(
        ([name, relation]) => {
          const kind = [...RELATION_DECORATORS.values()].find(
            (candidate) => isOptions(relation) && relation.type === candidate,
          );
          if (!kind || !isOptions(relation)) return [];
          const { target, inverseSide, joinColumn, joinTable, persistence } = relation;
          return {
            ...describe(name, target, inverseSide),
            kind,
            hasJoinColumn: Boolean(joinColumn),
            hasJoinTable: Boolean(joinTable),
            persisted: persistence !== false,
          };
        },
      );
    }
    const kind = RELATION_DECORATORS.get(decorator);
    const has = (name: string): boolean =>
      mapping.decorations.some((other) => other.property === property && other.decorator === name);
    return kind
      ? [
          {
            ...describe(property, targetOf(decoration), args[1]),
            kind,
            hasJoinColumn: has('JoinColumn'),
            hasJoinTable: has('JoinTable'),
            persisted: options.persistence !== false,
          },
        ]
      : [];
  });
}
