import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import {
  ENTITY_SCHEMA,
  isOptions,
  optionsOf,
  type Decoration,
} from '../../../adapter/classes/mapping';

const known = new WeakMap<EntityGraph, ReadonlySet<string>>();

/** The names of all lazy relations, which tell without any metadata where a property may send SQL. */
export function lazyPropertiesOf(graph: EntityGraph): ReadonlySet<string> {
  const names =
    known.get(graph) ??
    new Set(
      graph.entities
        .flatMap((entity) => graph.partsOf(entity))
        .flatMap(({ decorations }) => decorations.flatMap(lazyNamesIn)),
    );
  known.set(graph, names);
  return names;
}

function lazyNamesIn(decoration: Decoration): string[] {
  const { decorator, property, designType } = decoration;
  const { lazy, relations } = optionsOf(decoration);
  if (decorator === ENTITY_SCHEMA)
    return Object.entries(isOptions(relations) ? relations : {}).flatMap(([name, relation]) =>
      isOptions(relation) && relation.lazy ? name : [],
    );
  return property !== undefined && (lazy || designType === 'Promise') ? [property] : [];
}
