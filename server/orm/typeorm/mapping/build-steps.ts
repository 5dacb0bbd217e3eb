import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import type { Step } from '../../../adapter/classes/faults';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  isOptions,
  type Argument,
  type Decoration,
  type Mapping,
} from '../../../adapter/classes/mapping';
import { buildOrderOf, contextOf } from './build-context';
import { pointsAtEntity, TABLE_DECORATORS, targetOf } from './decorations';

/** These depend on others, so they come last in the search for one that TypeORM rejects. */
const LATE = [
  /^(?:One|Many)To|^Tree(?:Parent|Children)$/,
  /^Join/,
  /^(?:Index|Unique|Check|Exclusion|ForeignKey|Relation\w+)$/,
];

/** The decorators that it takes to build the entities in focus, in the order that TypeScript applies them. */
export function stepsFor(graph: EntityGraph, focus: readonly Mapping[]): Step[] {
  const included = contextOf(graph, focus);
  const inFocus = new Set(
    focus
      .flatMap((entity) => graph.familyOf(entity))
      .flatMap((entity) => graph.partsOf(entity).map(({ key }) => key)),
  );
  const entityKeys = new Set([...included].map(({ key }) => key));
  // Base classes are defined, and so decorated, before the classes that extend them.
  const mappings = new Map(
    [...buildOrderOf(graph)]
      .filter((entity) => included.has(entity))
      .flatMap((entity) => graph.partsOf(entity).toReversed())
      .map((mapping) => [mapping.key, mapping]),
  );
  const ordered = new Map(
    [...mappings.values()]
      .flatMap((mapping) => ancestryOf(mapping).reverse())
      .map(({ key }) => [key, mappings.get(key)]),
  );

  return [...ordered.values()].flatMap((mapping) => {
    if (!mapping) return [];
    const isBuilt = (target: Argument): boolean =>
      included.has(graph.resolve(target, mapping) as Mapping);
    const dropped = new Set(
      mapping.decorations.filter(
        (decoration) => pointsAtEntity(decoration.decorator) && !isBuilt(targetOf(decoration)),
      ),
    );
    const droppedProperties = new Set(
      [...dropped]
        .filter(({ decorator }) => decorator !== 'ForeignKey')
        .map(({ property }) => property),
    );
    return mapping.decorations
      .filter((decoration) => {
        const { decorator, property } = decoration;
        if (TABLE_DECORATORS.has(decorator)) return entityKeys.has(mapping.key);
        if (
          dropped.has(decoration) ||
          (decorator === 'Index' && property !== undefined && droppedProperties.has(property))
        )
          return false;
        return inFocus.has(mapping.key) || !LATE[2]?.test(decorator);
      })
      .map((decoration) => ({
        mapping,
        position: mapping.decorations.indexOf(decoration),
        decoration:
          decoration.decorator === ENTITY_SCHEMA
            ? withoutMissingRelations(decoration, isBuilt)
            : decoration,
      }));
  });
}

function withoutMissingRelations(
  decoration: Decoration,
  isBuilt: (target: Argument) => boolean,
): Decoration {
  const [options] = decoration.args;
  if (!isOptions(options) || !isOptions(options.relations)) return decoration;
  const relations = Object.entries(options.relations).filter(
    ([, relation]) => isOptions(relation) && isBuilt(relation.target),
  );
  return relations.length === Object.keys(options.relations).length
    ? decoration
    : { ...decoration, args: [{ ...options, relations: Object.fromEntries(relations) }] };
}

/** Greater for a step that depends on more. */
export function lateness({ decoration: { decorator } }: Step): number {
  if (TABLE_DECORATORS.has(decorator)) return decorator === 'ChildEntity' ? -1 : -2;
  return decorator === 'TableInheritance'
    ? -2
    : LATE.findIndex((pattern) => pattern.test(decorator)) + 1;
}
